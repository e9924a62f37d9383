"""Shows the frames that xLights, FPP, LedFx and the like send over the network."""

from ..port.heap import Construction
from ..port.runtime import const
from ..port.ticks import elapsed, millisecond_clock
from ..port.udp import NOTHING, REFUSED, Udp
from ..port.validate import number, whole
from .frames import Frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Coroutine, Iterable, Iterator
    from typing import Any

    from ..matrix import Matrix
    from . import ddp, sacn

_PACKETS_PER_POLL = const(32)
_PAUSE_MS = const(2)
_BURST_MS = const(10)


def _parser_class(protocol: str) -> "type[ddp.Ddp | sacn.Sacn]":
    if protocol == "sacn":
        from .sacn import Sacn

        return Sacn
    if protocol != "ddp":
        raise ValueError('protocol must be "ddp" or "sacn", not %r' % (protocol,))
    from .ddp import Ddp

    return Ddp


class Receiver:
    """Listens for "ddp" or "sacn". `frames` counts the frames shown, and `dropped` the packets refused.

    `drop_reason` says why the last of those was.
    """

    def __init__(
        self,
        matrix: "Matrix",
        protocol: str = "ddp",
        *,
        host: str = "0.0.0.0",
        port: "int | None" = None,
        universe: int = 1,
        universe_size: "int | None" = None,
        allow: "Iterable[str] | None" = None,
        timeout: "float | None" = 2.5,
        pool: object = None,
    ) -> None:
        if not (hasattr(matrix, "show") and hasattr(matrix, "width")):
            raise TypeError("matrix must be a Matrix, not %r" % (matrix,))
        self._timeout_ms = None if timeout is None else int(1000 * number("timeout", timeout, 0.001, 86400))
        self._matrix = matrix
        with Construction():
            parser = _parser_class(protocol)
            port = parser.PORT if port is None else whole("port", port, 1, 65535)
            self._udp = Udp(host, port, parser.LARGEST, allow, pool)  # first, as its buffer is the largest
            try:
                self._frames = Frames(3 * matrix.width * matrix.height)
                self._parser = parser(self._frames, universe, universe_size)
                self._udp.listen()
            except BaseException:
                self._udp.close()
                raise
        self.frames = self.dropped = 0
        self.drop_reason: str | None = None
        self._foreign = "a packet was not %s, or was cut short or too long" % (
            "DDP" if protocol == "ddp" else "sACN"
        )
        self._clock = millisecond_clock()
        self._heard: int | None = None  # when a packet was last accepted; None again after a timeout
        self._at = self._end = 0  # what is left of the last read
        self._lost = False  # whether `_at` is only a guess at where a packet starts
        # A board is slow to find a method.
        self._measure, self._take, self._tick = self._parser.measure, self._parser.take, self._parser.tick
        self._read, self._open = self._udp.read, True

    def poll(self) -> bool:
        """Take what has arrived, up to 32 packets, and show the newest whole frame. True if there was one."""
        if not self._open:  # spares every poll a call
            self._require_open()
        now, frames = self._clock(), self._frames
        for _ in range(_PACKETS_PER_POLL):
            if self._at >= self._end:
                size = self._read()
                if size == NOTHING:
                    break
                if size == REFUSED:
                    self._drop("a packet came from an address that allow= does not list")
                    continue
                self._at, self._end, self._lost = 0, size, False
            self._take_packet(now)
        # After the packets: if the program was busy, the sender need not have been quiet.
        self._tick(now)
        shown = frames.fresh
        if shown:
            self.frames += 1
        elif self._heard is not None and self._timeout_ms and elapsed(now, self._heard) >= self._timeout_ms:
            self._heard = None
            frames.clear()
        if frames.fresh:
            frames.fresh = False
            self._matrix.show(frames.whole)
        return shown

    def _take_packet(self, now: int) -> None:
        data, at = self._udp.buffer, self._at  # with more variables, this call's frame would be on the heap
        size = self._measure(data, at, self._end)
        self._at = at + size
        # Where datagrams come joined, the next header is the proof that this one had its stated size.
        if size and (self._at == self._end or (self._udp.joins and self._measure(data, self._at, self._end))):
            self._lost = False
            reason = self._take(data, at, size, now)
            if reason:
                self._drop(reason)
            else:
                self._heard = now
        else:
            self._skip_to_next(at)

    def _drop(self, reason: str) -> None:
        self.dropped += 1
        self.drop_reason = reason

    def _skip_to_next(self, at: int) -> None:
        if not self._lost:
            self._lost = True
            self._drop(self._foreign)
        parser, udp, end = self._parser, self._udp, self._end
        mark = udp.buffer.find(parser.MARK, min(end, at + parser.MARK_AT + 1), end) if udp.joins else -1
        self._at = end if mark < 0 else mark - parser.MARK_AT

    def run(self) -> "Coroutine[Any, Any, None]":
        """`poll()` as an asyncio task, until `deinit()`."""
        from ..port.tasks import pausing

        return pausing(self._running())

    def _running(self) -> "Iterator[int]":
        self._require_open()
        while self._open:
            self.poll()
            # A Pico W keeps few packets waiting, so the rest of a frame's burst must not find us asleep.
            hurry = self._frames.partial and elapsed(self._clock(), self._heard or 0) < _BURST_MS
            yield 0 if hurry else _PAUSE_MS

    def deinit(self) -> None:
        """Stop listening. The matrix keeps its picture. Safe to repeat."""
        if self._open:
            self._open = False
            self._udp.close()

    def __enter__(self) -> "Receiver":
        self._require_open()
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()

    def _require_open(self) -> None:
        if not self._open:
            raise ValueError("used after deinit(); construct a new one")
