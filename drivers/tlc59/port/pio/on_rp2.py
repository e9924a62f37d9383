"""Reserves and starts state machines and DMA channels through MicroPython's rp2."""

import sys

import rp2
from machine import mem32

from ..runtime import ViperImport, claims, const, cpu_hz, mcu
from ..validate import Unavailable, whole
from .machine_rp2 import CONTROL, Machine, block_address, control

SETUP_ONLY = True
TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ..lease import Lease
    from .program import Program

_PINCTRL = const(0xDC)
_GPIOBASE = const(0x168)


def reserve(
    lease: "Lease",
    programs: "list[Program]",
    state_machines: "int | Sequence[int] | None",
    dma_channels: "int | Sequence[int] | None",
) -> "list[Machine]":
    """A state machine for each program, all in one PIO block. One gets a DMA channel; a pair two each."""
    count = channels_each = len(programs)
    # Before 1.26, MicroPython spoils a program that it loads into an RP2350's third block.
    limit = 12 if mcu() == "RP2350" and sys.implementation.version[:2] > (1, 25) else 8
    named = _named("state_machines", state_machines, count, limit)
    if named and named[0] // 4 != named[-1] // 4:
        raise ValueError("state_machines %r must be in one block of four, such as 4 to 7" % (named,))
    wanted = _named("dma_channels", dma_channels, count * channels_each, 16)
    steps = len(lease.undo)
    # From the top down, as most other code takes state machine 0 without asking.
    for numbers in [named] if named else [(7, 6, 5, 4), (11, 10, 9, 8), (3, 2, 1, 0)]:
        lease.rewind(steps)
        if numbers[0] >= limit or not _reach(lease, numbers[0] // 4, programs):
            continue
        machines: list[Machine] = []
        running = mem32[block_address(numbers[0] // 4)] & 15
        if running and programs[0].out_count > len(programs[0].out) and not named:
            continue
        for number in numbers:
            if len(machines) < count and not running >> number % 4 & 1 and ("sm", number) not in claims:
                try:
                    machines.append(_load(lease, number, programs[len(machines)]))
                except (ValueError, OSError):  # the radio has it, or the block's memory is full
                    pass
        if len(machines) == count:
            for machine in machines:
                for _ in range(channels_each):
                    machine.channels.append(_channel(lease, wanted and wanted.pop(0)))
            if programs[0].out_count > len(programs[0].out):  # it would overwrite a neighbour's pins
                for number in range(numbers[0] & ~3, (numbers[0] | 3) + 1):
                    if ("sm", number) not in claims:
                        lease.hold(("sm", number))
            return machines
    lease.rewind(steps)
    named = named or "0 to %d" % (limit - 1)
    raise Unavailable("needs %d free of state machines %s in one block" % (count, named))


def _reach(lease: "Lease", number: int, programs: "list[Program]") -> bool:
    """Whether that block reaches the pins. It has 32 of 48 GPIOs; an empty one can be given the others."""
    base: Any = getattr(rp2.PIO(number), "gpio_base", None)
    if base:
        old = mem32[block_address(number) + _GPIOBASE]
        for program in programs:
            for pin in [program.side, program.lat] + program.out:
                if pin and not 0 <= (pin.number or 0) - old < 32:
                    lease.undo.append(lambda: _rebase(base, old))
                    return _rebase(base, 16 - old)
    return True


def _rebase(base: "Any", first: int) -> bool:
    try:
        return bool(base(first))
    except OSError:  # it has a program
        return False


def sender(machine: "Machine") -> "Any":
    with ViperImport():
        from .send_viper import send
    return send


def _named(name: str, numbers: "Any", count: int, limit: int) -> "Any":
    if numbers is None:
        return None
    numbers = [whole(name, n, 0, limit - 1) for n in ((numbers,) if isinstance(numbers, int) else numbers)]
    if len(set(numbers)) != count:
        raise ValueError("%s must be %d different numbers, not %r" % (name, count, numbers))
    return numbers


def _channel(lease: "Lease", number: "int | None") -> "Any":
    passed = []  # rp2.DMA() gives the lowest free channel, so the way to a named one is through them
    try:
        while True:
            channel: Any = rp2.DMA()
            if number is None or channel.channel == number:
                lease.undo.append(channel.close)
                return channel
            passed.append(channel)
    except OSError:
        raise Unavailable("no free DMA channel" if number is None else "DMA channel %d is not free" % number)
    finally:
        for channel in passed:
            channel.close()


def _assemble(program: "Program") -> "Any":
    words, side = program.words, program.side

    def body() -> None:
        for instruction in words:
            emitted = word(instruction)  # type: ignore[name-defined]  # noqa: F821
            if side:
                emitted.side(instruction >> 12 & 1)

    low = rp2.PIO.OUT_LOW  # OUT_HIGH is one more
    assemble: Any = rp2.asm_pio
    return assemble(
        out_init=low + program.out_level,
        set_init=low + program.lat.inverted if program.lat else None,
        sideset_init=low + (program.side_level ^ side.inverted) if side else None,
        autopull=True,
        pull_thresh=program.word_bits,
    )(body)


def _load(lease: "Lease", number: int, program: "Program") -> Machine:
    machine, code = Machine(number, program.word_bits), _assemble(program)
    block: Any = rp2.PIO(number // 4)
    block.add_program(code)
    lease.at_close(block.remove_program, code)
    lease.hold(("sm", number))
    machine.start = lambda: _start(machine, lease, program, code)
    return machine


def _start(machine: Machine, lease: "Lease", program: "Program", code: object) -> None:
    """Take the pins, and point the first DMA channel at the FIFO."""
    machine.start = None  # it would keep this module in RAM
    machine.halts = [
        (dma.registers, control(dma, dma, enable=False), 1 << dma.channel) for dma in machine.channels[::-1]
    ]
    machine.stop()  # before 1.27 a soft reset leaves channels armed
    lease.undo.append(machine.stop)
    # One pin at a time and the lowest last, so that those between stay whose they are.
    for pin in program.out[:0:-1]:
        machine.sm.init(code, out_base=pin.source)
    machine.sm.init(
        code,
        freq=cpu_hz() // program.divider,
        sideset_base=program.side and program.side.source,
        out_base=program.out[0].source if program.out else None,
        set_base=program.lat and program.lat.source,
    )
    if program.out_count > 1:
        mem32[machine.base + _PINCTRL + 0x18 * (machine.number % 4)] += program.out_count - 1 << 20
    # Not through `registers`: that would store so large a number byte by byte, which the bus garbles.
    feeder = machine.channels[0]
    feeder.write = machine.fifo
    feeder.registers[CONTROL] = machine.feeding()
    machine.run(program.prelude)
