"""Reserves and starts state machines and DMA channels through MicroPython's rp2."""

import rp2
from machine import mem32
from uctypes import addressof

from ....port.runtime import claims, const, cpu_hz, mcu, version
from ....port.validate import Unavailable, whole
from . import CONTROL, Machine, block_address, control

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ....port.lease import Lease
    from ... import Link
    from ..program_setup import Program

_PINCTRL = const(0xDC)
_GPIOBASE = const(0x168)
_SRAM = const(0x20000000)
# From the top down, as most other code takes state machine 0 without asking.
_BLOCKS = ((7, 6, 5, 4), (11, 10, 9, 8), (3, 2, 1, 0))


class Team:
    """A single state machine gets one DMA channel. A pair, which loop, get two each."""

    COPIES_PIECES = TAKES_GAPS = False
    FREEZES_PINS = True

    def __init__(self, link: "Link", programs: "list[Program]") -> None:
        self._lease, self._programs, count = link.lease, programs, len(programs)
        self._codes = [_assemble(program) for program in programs]
        # Before 1.26, MicroPython spoils a program that it loads into an RP2350's third block.
        limit = 12 if mcu() == "RP2350" and version() > (1, 25) else 8
        named = _named("state_machines", link.state_machines, count, limit)
        if named and named[0] // 4 != named[-1] // 4:
            raise ValueError("state_machines %r must be in one block of four, such as 4 to 7" % (named,))
        channels = _named("dma_channels", link.dma_channels, count * count, 16)
        steps = len(link.lease.undo)
        for numbers in [named] if named else [block for block in _BLOCKS if block[0] < limit]:
            self.machines = self._load_into(numbers, bool(named))
            if len(self.machines) == count:
                break
            link.lease.rewind(steps)
        else:
            allowed = named or "0 to %d" % (limit - 1)
            raise Unavailable("needs %d free of state machines %s in one block" % (count, allowed))
        for machine in self.machines:
            for _ in range(count):
                machine.channels.append(_channel(link.lease, channels.pop(0) if channels else None))

    def _load_into(self, numbers: "Sequence[int]", named: bool) -> "list[Machine]":
        """As many of the programs as these state machines of one block can take."""
        first = numbers[0] & ~3
        if not self._reach(first // 4):
            return []
        # An OUT that spans other pins writes them too, if a machine of this block has them.
        # A Pico W's radio is such a machine, so we take the whole block.
        spans = any(program.out_count > len(program.out) for program in self._programs)
        free = [number for number in (range(first, first + 4) if spans else ()) if _take(number)]
        if spans and len(free) < 4 and not named:
            return []
        machines: list[Machine] = []
        for number in numbers:
            if len(machines) < len(self._programs) and _take(number):
                block: Any = rp2.PIO(number // 4)
                code = self._codes[len(machines)]
                try:
                    block.add_program(code)
                except OSError:  # the block's memory is full
                    break
                self._lease.at_close(block.remove_program, code)
                machines.append(Machine(number, self._programs[len(machines)].word_bits))
        self._lease.hold(*[("sm", number) for number in set(free + [it.number for it in machines])])
        return machines

    def _reach(self, block: int) -> bool:
        """Whether that block reaches the pins. It has 32 of 48 GPIOs; if empty, it can have the others."""
        base: Any = getattr(rp2.PIO(block), "gpio_base", None)
        if not base:
            return True
        old = mem32[block_address(block) + _GPIOBASE]
        if all(0 <= (pin.number or 0) - old < 32 for program in self._programs for pin in program.pins):
            return True
        self._lease.undo.append(lambda: _rebase(base, old))
        return _rebase(base, 16 - old)

    def start(self) -> None:
        for machine, program, code in zip(self.machines, self._programs, self._codes):
            _start(machine, self._lease, program, code)


def refuse_psram(*buffers: "Any") -> None:
    """PSRAM shares the flash's bus, so a flash write would stop a DMA that read these."""
    if min(map(addressof, buffers)) < _SRAM:
        raise Unavailable("its frames are in PSRAM; make the matrix earlier, or give it fewer bits=")


def _take(number: int) -> bool:
    """Whether this state machine is free. If it is, the radio can no longer have it."""
    if ("sm", number) in claims or mem32[block_address(number // 4)] >> number % 4 & 1:
        return False
    try:
        rp2.StateMachine(number)  # type: ignore[call-arg]  # the stub wants a program
    except ValueError:  # the radio has it
        return False
    return True


def _rebase(base: "Any", first: int) -> bool:
    try:
        return bool(base(first))
    except OSError:  # it has a program
        return False


def _named(name: str, given: "int | Sequence[int] | None", count: int, limit: int) -> "list[int]":
    if given is None:
        return []
    numbers = [
        whole(name, number, 0, limit - 1) for number in ((given,) if isinstance(given, int) else given)
    ]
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


def _start(machine: Machine, lease: "Lease", program: "Program", code: object) -> None:
    """Take the pins, and point the first DMA channel at the FIFO."""
    machine.halts = [
        (dma.registers, control(dma, dma, enable=False), 1 << dma.channel) for dma in machine.channels[::-1]
    ]
    machine.stop()  # before 1.27 a soft reset leaves channels armed
    lease.undo.append(machine.stop)
    machine.timing = program.divider, cpu_hz()
    lease.retimers.append(machine.retime)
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
