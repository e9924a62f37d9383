"""A state machine's TX FIFO. It has no depth: a word is fetched from memory when it is needed."""

from typing import Protocol

_DEPTH = 4


class Source(Protocol):
    """What fills a feed: DMA channels, or CircuitPython's background writes."""

    @property
    def loops(self) -> bool: ...
    def refill(self) -> None:
        """The feed is empty: `load()` it, if there is more. Before a new lap, ask `begin_lap()`."""

    def state(self) -> object:
        """All but memory that decides what it sends next."""


class Feed:
    def __init__(self, reads: list[memoryview]) -> None:
        self.source: Source | None = None
        self.view = memoryview(b"")
        self.at, self.width, self.swapped = 0, 4, False
        self.laps = 0
        self.last_lap: int | None = None  # it waits for leave to go beyond this one
        self.waiting = False
        self._reads = reads

    @property
    def loops(self) -> bool:
        return self.source is not None and self.source.loops

    def depends_on(self, view: memoryview) -> None:
        """The program can change what comes by writing to this memory."""
        if self.loops:
            self._reads.append(view)

    def load(self, view: memoryview, width: int, swapped: bool) -> None:
        self.view, self.at, self.width, self.swapped = view, 0, width, swapped
        self.depends_on(view)

    def begin_lap(self) -> bool:
        self.waiting = self.laps == self.last_lap
        self.laps += not self.waiting
        return not self.waiting

    def cut_off(self) -> None:
        """The source stops. What it had put in the FIFO stays there."""
        left = bytes(self.view[self.at : self.at + _DEPTH * self.width])
        self.source, self.waiting, self.view, self.at = None, False, memoryview(left), 0

    def clear(self) -> None:
        """Empty the FIFO, which a running source fills again."""
        self.at = min(len(self.view), self.at + _DEPTH * self.width)

    def words_ready(self) -> int:
        if self.at >= len(self.view) and self.source:
            self.source.refill()
        return (len(self.view) - self.at) // self.width

    def pull(self) -> int | None:
        if not self.words_ready():
            return None
        self.at += self.width
        word = int.from_bytes(self.view[self.at - self.width : self.at], "big" if self.swapped else "little")
        return word * (0xFFFFFFFF // ((1 << 8 * self.width) - 1))  # a narrow write fills the whole bus

    def pull_many(self, count: int) -> int:
        """That many ready words as one number, the first highest."""
        data, width = bytes(self.view[self.at : self.at + count * self.width]), self.width
        self.at += len(data)
        if not self.swapped and width > 1:
            data = memoryview(data).cast("H" if width == 2 else "I")[::-1].tobytes()[::-1]
        return int.from_bytes(data, "big")

    def state(self) -> object:
        return len(self.view) - self.at, self.source and self.source.state()
