"""A state machine and its DMA channels, through MicroPython's rp2. team_setup.py reserves them."""

from array import array

import rp2
from machine import mem32
from uctypes import addressof

from ....port.runtime import ViperImport, const, mcu

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from ... import Stream
    from .loop import Loop

_DMA_BASE = const(0x50000000)
CONTROL = const(4)  # a word index into a DMA channel's registers


def block_address(block: int) -> int:
    return 0x50200000 + 0x100000 * block


def control(channel: "Any", then: "Any", ring_size: int = 0, ring_sel: bool = False, **fields: int) -> "Any":
    """A channel's CTRL word. It starts `then` when it ends, unless that is itself."""
    # Before 1.26 the RP2350 gets the RP2040's default chain_to, which lands in these two fields.
    return channel.pack_ctrl(chain_to=then.channel, ring_size=ring_size, ring_sel=ring_sel, **fields)


class Machine:
    halts: "Sequence[tuple[Any, int, int]]" = ()  # each channel's registers, idle CTRL word and bit

    if TYPE_CHECKING:
        timing: tuple[int, int]  # its divider, at the CPU clock that its program was made for

    def __init__(self, number: int, word_bits: int) -> None:
        self.number, self.word_bits, self.base = number, word_bits, block_address(number // 4)
        self.fifo = self.base + 0x10 + number % 4 * 4
        self.sm: Any = rp2.StateMachine(number)  # type: ignore[call-arg]  # the stub wants a program
        self.channels: list[Any] = []
        self._streams: dict[int, Stream] = {}
        self._abort = 0x50000464 if mcu() == "RP2350" else 0x50000444

    def feeding(self) -> "Any":
        """The first channel's CTRL word for sending to the FIFO. It starts the last channel when it ends."""
        bits = self.word_bits
        dreq = self.number // 4 * 8 + self.number % 4
        channels = self.channels
        return control(
            channels[0], channels[-1], size=bits // 16, bswap=bits == 16, inc_write=False, treq_sel=dreq
        )

    def address_of(self, channel: "Any") -> int:
        return int(_DMA_BASE + 0x40 * channel.channel)

    def job(self, stream: "Stream") -> object:
        """What `viper.send` needs to send this stream."""
        block, number = self.base, self.number % 4
        registers = [self.address_of(self.channels[0]), block + 0x04, block + 0xD4 + 0x18 * number]
        busy, empty = 1 << (26 if mcu() == "RP2350" else 24), 1 << 24 + number
        self._streams[addressof(stream)] = stream  # an address alone would not keep it from the collector
        return array("I", registers + [busy, empty, len(stream) // 2, addressof(stream)])

    def sender(self) -> "Callable[[Any], None]":
        with ViperImport():
            from .viper import send
        return send

    def loop(self, frame: "Any", pieces: "Sequence[range]", count: int) -> "Loop":
        from .loop import Loop

        return Loop(self, [frame] + [bytearray(frame) for _ in range(count - 1)], pieces)

    def run(self, instructions: "Sequence[int]") -> None:
        try:
            self.sm.active(0)
            for instruction in instructions:
                self.sm.exec(instruction)
            self.sm.active(1)
        except BaseException:
            self.sm.active(1)  # again if that is what failed
            raise

    def runner(self, instructions: "array[int]") -> "Callable[[], None]":
        from .execute_viper import execute

        registers = array("I", (self.base, self.number % 4))
        return lambda: execute(registers, instructions)  # type: ignore[arg-type]

    def retime(self, hz: int) -> None:
        """By a whole factor, as a fraction would make some cycles short."""
        divider, made_for_hz = self.timing
        mem32[self.base + 0xC8 + 0x18 * (self.number % 4)] = divider * -(-hz // made_for_hz) << 16

    def stop(self) -> None:
        """Allocates nothing, as a soft reset calls it with the heap locked."""
        self.sm.active(0)
        # An enabled channel could be restarted by its partner's abort. The leader, which enables, is first.
        for registers, idle, _ in self.halts:
            registers[CONTROL] = idle
        for _, _, bit in self.halts:
            mem32[self._abort] = bit
