"""State machines and DMA channels through MicroPython's rp2."""

import sys
from array import array

import rp2
from machine import mem32
from uctypes import addressof

from ..runtime import ViperImport, claims, const, cpu_hz, mcu
from ..validate import Unavailable, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ..lease import Lease
    from .program import Program

_DMA_BASE = const(0x50000000)
_PIO_BASE = const(0x50200000)
_PIO_STRIDE = const(0x100000)

_PINCTRL = const(0xDC)
_GPIOBASE = const(0x168)
_CONTROL = const(4)  # a word index into a DMA channel's registers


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
        running = mem32[_PIO_BASE + numbers[0] // 4 * _PIO_STRIDE] & 15
        if running and programs[0].out_count > len(programs[0].out) and not named:
            continue
        for number in numbers:
            if len(machines) < count and not running >> number % 4 & 1 and ("sm", number) not in claims:
                try:
                    machines.append(Machine(lease, number, programs[len(machines)]))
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
    """Whether that block reaches the pins. Of 48 GPIOs it has 32, and an empty one can be given the others."""
    base: Any = getattr(rp2.PIO(number), "gpio_base", None)
    if base:
        old = mem32[_PIO_BASE + number * _PIO_STRIDE + _GPIOBASE]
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


def control(channel: "Any", then: "Any", ring_size: int = 0, ring_sel: bool = False, **fields: int) -> "Any":
    """A channel's CTRL word. It starts `then` when it ends, unless that is itself."""
    # Before 1.26 the RP2350 gets the RP2040's default chain_to, which lands in these two fields.
    return channel.pack_ctrl(chain_to=then.channel, ring_size=ring_size, ring_sel=ring_sel, **fields)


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


class Machine:
    def __init__(self, lease: "Lease", number: int, program: "Program") -> None:
        self.program = program
        self.channels: list[Any] = []
        self._halts: list[tuple[Any, int, int]] = []
        self._streams: dict[int, Any] = {}
        self._number = number
        self._lease = lease
        self._base = _PIO_BASE + number // 4 * _PIO_STRIDE
        self.fifo = self._base + 0x10 + number % 4 * 4
        self._sm: Any = rp2.StateMachine(number)  # type: ignore[call-arg]  # the stub wants a program
        self._code = _assemble(program)
        block: Any = rp2.PIO(number // 4)
        block.add_program(self._code)
        lease.undo.append(lambda: block.remove_program(self._code))
        lease.hold(("sm", number))

    def start(self) -> None:
        """Take the pins, and point the first DMA channel at the FIFO."""
        program, number, feeder = self.program, self._number, self.channels[0]
        self._abort = 0x50000464 if mcu() == "RP2350" else 0x50000444
        self._halts = [
            (dma.registers, control(dma, dma, enable=False), 1 << dma.channel) for dma in self.channels[::-1]
        ]
        self.stop()  # before 1.27 a soft reset leaves channels armed
        self._lease.undo.append(self.stop)
        # One pin at a time and the lowest last, so that those between stay whose they are.
        for pin in program.out[:0:-1]:
            self._sm.init(self._code, out_base=pin.source)
        self._sm.init(
            self._code,
            freq=cpu_hz() // program.divider,
            sideset_base=program.side and program.side.source,
            out_base=program.out[0].source if program.out else None,
            set_base=program.lat and program.lat.source,
        )
        if program.out_count > 1:
            mem32[self._base + _PINCTRL + 0x18 * (number % 4)] += program.out_count - 1 << 20
        # Not through `registers`: that would store so large a number byte by byte, which the bus garbles.
        feeder.write = self.fifo
        feeder.registers[_CONTROL] = self.feeding()
        self.run(program.prelude)

    def feeding(self) -> "Any":
        """The first channel's CTRL word for sending to the FIFO. It starts the last channel when it ends."""
        bits = self.program.word_bits
        dreq = self._number // 4 * 8 + self._number % 4
        channels = self.channels
        return control(
            channels[0], channels[-1], size=bits // 16, bswap=bits == 16, inc_write=False, treq_sel=dreq
        )

    def address_of(self, channel: "Any") -> int:
        return int(_DMA_BASE + 0x40 * channel.channel)

    def job(self, stream: "Any") -> "Any":
        """What `send_viper.send` needs to send this stream."""
        block, number = self._base, self._number % 4
        registers = [self.address_of(self.channels[0]), block + 0x04, block + 0xD4 + 0x18 * number]
        busy, empty = 1 << (26 if mcu() == "RP2350" else 24), 1 << 24 + number
        self._streams[addressof(stream)] = stream  # an address alone would not keep it from the collector
        return array("I", registers + [busy, empty, len(stream) // 2, addressof(stream)])

    def run(self, instructions: "Sequence[int]") -> None:
        """Execute these while the program is paused."""
        try:
            self._sm.active(0)
            for instruction in instructions:
                self._sm.exec(instruction)
            self._sm.active(1)
        except BaseException:
            self._sm.active(1)  # again if that is what failed
            raise

    def stop(self) -> None:
        """Allocates nothing, as a soft reset calls it with the heap locked."""
        self._sm.active(0)
        # An enabled channel could be restarted by its partner's abort. The leader, which enables, is first.
        for registers, idle, _ in self._halts:
            registers[_CONTROL] = idle
        for _, _, bit in self._halts:
            mem32[self._abort] = bit
