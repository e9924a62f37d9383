"""State machines and DMA channels through MicroPython's rp2."""

from array import array

import rp2
from machine import mem32
from uctypes import addressof

from ..runtime import claims, const, cpu_hz, load, mcu
from ..validate import Unavailable, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ...bus import Link
    from . import Program

_DMA_BASE = const(0x50000000)
_PIO_BASE = const(0x50200000)
_PIO_STRIDE = const(0x100000)

# Word indexes into a DMA channel's registers.
_CONTROL = const(4)
COUNT = const(14)
READ_ADDRESS_AND_GO = const(15)


def reserve(link: "Link", programs: "list[Program]", channels_each: int) -> "list[Machine]":
    """A state machine for each program, all in one PIO block, each with its DMA channels."""
    count = len(programs)
    named = _named("state_machines", link.state_machines, count, 8)
    if named and named[0] // 4 != named[-1] // 4:
        raise ValueError("state_machines %r must be all from 0 to 3, or all from 4 to 7" % (named,))
    wanted = _named("dma_channels", link.dma_channels, count * channels_each, 16)
    lease = link.lease
    steps = len(lease.undo)
    # From the top down, as most other code takes state machine 0 without asking.
    for numbers in [named] if named else [(7, 6, 5, 4), (3, 2, 1, 0)]:
        machines: list[Machine] = []
        for number in numbers:
            running = mem32[_PIO_BASE + number // 4 * _PIO_STRIDE] >> number % 4 & 1
            if len(machines) < count and not running and ("sm", number) not in claims:
                try:
                    machines.append(Machine(link, number, programs[len(machines)]))
                except (ValueError, OSError):  # the radio has it, or the block's memory is full
                    pass
        if len(machines) == count:
            for machine in machines:
                for _ in range(channels_each):
                    machine.channels.append(_channel(link, wanted and wanted.pop(0)))
            return machines
        lease.rewind(steps)
    raise Unavailable("needs %d free of state machines %s in one block" % (count, named or "0 to 7"))


def sender(machine: "Machine") -> "Any":
    return load("tlc59.port.pio.send_viper").send


def _named(name: str, numbers: "Any", count: int, limit: int) -> "Any":
    if numbers is None:
        return None
    numbers = [whole(name, n, 0, limit - 1) for n in ((numbers,) if isinstance(numbers, int) else numbers)]
    if len(set(numbers)) != count:
        raise ValueError("%s must be %d different numbers, not %r" % (name, count, numbers))
    return numbers


def _channel(link: "Link", number: "int | None") -> "Any":
    passed = []  # rp2.DMA() gives the lowest free channel, so the way to a named one is through them
    try:
        while True:
            channel: Any = rp2.DMA()
            if number is None or channel.channel == number:
                link.lease.undo.append(channel.close)
                return channel
            passed.append(channel)
    except OSError:
        raise Unavailable("no free DMA channel" if number is None else "DMA channel %d is not free" % number)
    finally:
        for channel in passed:
            channel.close()


def control(channel: "Any", then: "Any", **fields: int) -> "Any":
    """A channel's CTRL word. It starts `then` when it ends, unless that is itself."""
    # Before 1.26 the RP2350 gets the RP2040's default chain_to, which lands in these two fields.
    return channel.pack_ctrl(chain_to=then.channel, ring_size=0, ring_sel=False, **fields)


def _assemble(program: "Program") -> "Any":
    words = program.words

    def body() -> None:
        for instruction in words:
            word(instruction).side(instruction >> 12 & 1)  # type: ignore[name-defined]  # noqa: F821

    low = rp2.PIO.OUT_LOW  # OUT_HIGH is one more
    assemble: Any = rp2.asm_pio
    return assemble(
        out_init=tuple(low + (program.out_levels >> n & 1) for n in range(len(program.out))) or None,
        set_init=low if program.lat else None,
        sideset_init=low + program.side_level,
        autopull=True,
        pull_thresh=program.word_bits,
    )(body)


class Machine:
    def __init__(self, link: "Link", number: int, program: "Program") -> None:
        self.program = program
        self.channels: list[Any] = []
        self._halts: list[tuple[Any, int, int]] = []
        self._streams: dict[int, Any] = {}
        self._number = number
        self._lease = link.lease
        self._sm: Any = rp2.StateMachine(number)  # type: ignore[call-arg]  # the stub wants a program
        self._code = _assemble(program)
        block: Any = rp2.PIO(number // 4)
        block.add_program(self._code)
        link.lease.undo.append(lambda: block.remove_program(self._code))
        link.lease.hold(("sm", number))

    def start(self) -> None:
        """Take the pins, and point the first DMA channel at the FIFO."""
        program, number, feeder = self.program, self._number, self.channels[0]
        self._abort = 0x50000464 if mcu() == "RP2350" else 0x50000444
        self._halts = [
            (dma.registers, control(dma, dma, enable=False), 1 << dma.channel) for dma in self.channels
        ]
        self.stop()  # before 1.27 a soft reset leaves channels armed
        self._lease.undo.append(self.stop)
        hz = cpu_hz() // program.divider
        self._sm.init(
            self._code,
            freq=hz,
            sideset_base=program.side.source,
            out_base=program.out[0].source if program.out else None,
            set_base=program.lat and program.lat.source,
        )
        # Not through `registers`: that would store so large a number byte by byte, which the bus garbles.
        feeder.write = _PIO_BASE + number // 4 * _PIO_STRIDE + 0x10 + number % 4 * 4
        feeder.registers[_CONTROL] = control(
            feeder,
            self.channels[-1],
            size=program.word_bits // 16,
            bswap=program.word_bits == 16,
            inc_write=False,
            treq_sel=number // 4 * 8 + number % 4,
        )
        self.run(program.prelude)

    def job(self, stream: "Any") -> "Any":
        """What `send_viper.send` needs to send this stream."""
        block, number = _PIO_BASE + self._number // 4 * _PIO_STRIDE, self._number % 4
        registers = [_DMA_BASE + 0x40 * self.channels[0].channel, block + 0x04, block + 0xD4 + 0x18 * number]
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
        # An enabled channel could be restarted by its partner's abort.
        for registers, idle, _ in self._halts:
            registers[_CONTROL] = idle
        for _, _, bit in self._halts:
            mem32[self._abort] = bit
