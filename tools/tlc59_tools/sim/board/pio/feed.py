"""A state machine's TX FIFO. It has no depth: a word is fetched from memory when it is needed."""

from collections import deque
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
    def __init__(self) -> None:
        self.source: Source | None = None
        self.view = memoryview(b"")
        self.at, self.width, self.swapped = 0, 4, False
        self.laps = 0
        self.last_lap: int | None = None  # it waits for leave to go beyond this one
        self.waiting = self._in_fetched = False
        self.begin_cycle()
        self._fetched: deque[tuple[memoryview, int, bool]] = deque()

    @property
    def loops(self) -> bool:
        return self.source is not None and self.source.loops

    @property
    def ended_early(self) -> bool:
        """Whether the source has stopped in a lap that was fetched ahead of time, and is still to be sent."""
        return not self.loops and bool(self._fetched or (self._in_fetched and self.at < len(self.view)))

    def begin_cycle(self) -> None:
        self.loaded = 0  # the bytes that it has sent in this cycle
        self._data: list[bytes] = []  # and those bytes
        self._reads: list[memoryview] = []  # the memory that its loop has read
        self._as_read: list[bytes] = []
        self._view_as_loaded, self._torn = bytes(self.view), False

    @property
    def bits_pulled(self) -> int:
        """In this cycle."""
        return 8 * (self.loaded - len(self.view) + self.at)

    def data(self) -> bytes:
        """What its loop has sent in this cycle, first bit highest."""
        return b"".join(self._data)

    def notice_writes(self) -> None:
        """The program has had control, and may have written to the memory that is being sent."""
        if self.at < len(self.view) and self.loops:
            self._torn |= self.view.tobytes() != self._view_as_loaded

    def sent(self) -> object:
        """What its loop has read in this cycle. It equals nothing if memory has held something else since."""
        as_read = b"".join(self._as_read)
        return object() if self._torn or as_read != b"".join(self._reads) else as_read

    def depends_on(self, view: memoryview) -> None:
        """The program can change what comes by writing to this memory."""
        if self.loops:
            self._reads.append(view)
            self._as_read.append(view.tobytes())

    def load(self, view: memoryview, width: int, swapped: bool) -> None:
        self.view, self.at, self.width, self.swapped = view, 0, width, swapped
        self.loaded += len(view)
        self._in_fetched = False
        self._view_as_loaded = view.tobytes()
        if self.loops:
            self._data.append(self._in_order(self._view_as_loaded))
        self.depends_on(view)

    def begin_lap(self) -> bool:
        self.waiting = self.laps == self.last_lap
        self.laps += not self.waiting
        return not self.waiting

    def fetch_lap(self) -> None:
        """Take a whole lap from the source ahead of time. The feed must be waiting."""
        self.begin_cycle()
        self.last_lap = self.laps + 1
        while self.source:
            self.source.refill()
            if self.at >= len(self.view):
                break
            self._fetched.append((self.view, self.width, self.swapped))
            self.at = len(self.view)

    def fetched_alike(self) -> bool:
        """Whether the laps that were taken ahead are all in words of one kind."""
        return all((width, swapped) == (self.width, self.swapped) for _, width, swapped in self._fetched)

    def drop_fetched(self) -> None:
        self._fetched.clear()

    def cut_off(self) -> None:
        """The source stops. What it had put in the FIFO stays there."""
        left = bytes(self.view[self.at : self.at + _DEPTH * self.width])
        self.source, self.waiting, self.view, self.at = None, False, memoryview(left), 0
        self._in_fetched = False
        self._fetched.clear()

    def clear(self) -> None:
        """Empty the FIFO, which a running source fills again."""
        self.at = min(len(self.view), self.at + _DEPTH * self.width)

    def words_ready(self) -> int:
        if self.at >= len(self.view) and self._fetched:
            (self.view, self.width, self.swapped), self.at = self._fetched.popleft(), 0
            self._in_fetched = True
        elif self.at >= len(self.view) and self.source:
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
        data = bytes(self.view[self.at : self.at + count * self.width])
        self.at += len(data)
        return int.from_bytes(self._in_order(data), "big")

    def _in_order(self, data: bytes) -> bytes:
        if self.swapped or self.width == 1:
            return data
        return memoryview(data).cast("H" if self.width == 2 else "I")[::-1].tobytes()[::-1]

    def state(self) -> object:
        return len(self.view) - self.at, self.source and self.source.state()
