"""Where a chain's values lie in the stream that is sent to it.

A *stream* is packets end to end, each a 16-bit header and then its data, high byte first.
"""

from .port.runtime import const
from .port.validate import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MAX_CHIPS = const(256)
_MAX_CLOCKS = const(4096)  # that a header can count


def packet(words: int, overlap: int = 0, width: int = 1) -> bytearray:
    """A header and zeros for 16 clocks a word. Each clock takes `width` bits, which are its *lanes*."""
    header = (16 * words - overlap - 1) << 4 | overlap
    stream = bytearray(2 + 2 * words * width)
    stream[0], stream[1] = header >> 8, header & 255
    return stream


class Format:
    """That of a plain shift register: one packet, with the last channel first, and its top bit first.

    `outputs` is how many of a chip's a packet has, if not all.
    """

    def __init__(self, link: "Any", chips: int, outputs: int = 0) -> None:
        part = link.part
        self.bits: int = part.BITS
        self.width: int = link.width
        self.lanes: list[int] = link.lanes
        self.chip_clocks: int = (outputs or part.OUTPUTS) * self.bits
        self.chips = whole("chips", chips, 1, min(MAX_CHIPS, _MAX_CLOCKS // self.chip_clocks))
        self.channels: int = part.OUTPUTS * self.chips * link.lines
        # Any spare clocks go first, and fall off the end.
        self.words: int = -(-self.chips * self.chip_clocks // 16)
        self.in_planes = self.bits == 1 or self.width == 8  # each bit of a value is in a byte of its own

    def packets(self) -> bytearray:
        """The stream, with every channel off."""
        return packet(self.words, 0, self.width)

    def place(self, channel: int) -> int:
        """Where the channel's first bit is, counted in bits from the end of the first header."""
        on_a_line = self.channels // len(self.lanes)
        earlier_clocks = 16 * self.words - (channel % on_a_line + 1) * self.bits
        return (earlier_clocks + 1) * self.width - 1 - self.lanes[channel // on_a_line]

    def get(self, stream: bytearray, place: int) -> int:
        value = 0
        for _ in range(self.bits):
            value = value << 1 | stream[2 + (place >> 3)] >> (~place & 7) & 1
            place += self.width
        return value

    def put(self, stream: bytearray, place: int, value: int) -> None:
        for bit in range(self.bits - 1, -1, -1):
            at = 2 + (place >> 3)
            stream[at] = stream[at] & ~(128 >> (place & 7)) | (value >> bit & 1) << (~place & 7)
            place += self.width

    def fill(self, stream: bytearray, value: int) -> None:
        if self.bits == 1 or not value:
            stream[2:] = bytes((255 * value,)) * (len(stream) - 2)
        else:
            for channel in range(self.channels):
                self.put(stream, self.place(channel), value)
