"""Reads a stream back as its packets, for the engines that do not play it as it is."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from . import Stream


class Packet:
    """The one whose header is at this byte of a stream. Its data is from `start` to `end`."""

    def __init__(self, stream: "Stream", at: int, width: int) -> None:
        self.overlap = stream[at + 1] & 15
        self.clocks = (stream[at] << 4 | stream[at + 1] >> 4) + 1 + self.overlap
        self.start, self.end = at + 2, at + 2 + self.clocks * width // 8


def packets(stream: "Stream", width: int) -> "Iterator[Packet]":
    at = 0
    while at < len(stream):
        found = Packet(stream, at, width)
        yield found
        at = found.end
