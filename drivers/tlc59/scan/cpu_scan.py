"""Scans that the CPU runs, a whole frame at a time, so that between frames the panel is dark."""

import time

from ..port import timer
from ..port.runtime import const, load
from .base import Scan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..bus import Link
    from .request import Request

TICK_US = const(4900)  # 204 Hz
_COUNTED = const(32)  # the frames over which a timer's rate is measured
_PATIENCE_US = const(200_000)  # for another thread that was scanning

_threads = load("_thread")


def microseconds(since: int = 0) -> int:
    """The time, or with an earlier result the time since then: good for eight minutes."""
    clock: Any = time
    now = clock.ticks_us() if hasattr(clock, "ticks_us") else clock.monotonic_ns() // 1000
    return int(now - since & 0x1FFFFFFF)


def _duration(action: "Callable[[], object]") -> int:
    """In microseconds. The first call is slower than those that follow."""
    shortest = 1 << 29
    for _ in range(2):
        began = microseconds()
        action()
        shortest = min(shortest, microseconds(began))
    return shortest


class CpuScan(Scan):
    link: "Link"
    _share = 1.0  # of the CPU's time, at most

    if TYPE_CHECKING:
        _frames: list[Any]  # two
        _busy_us: float  # what a frame is expected to take
        _lit_us: int  # and how much of that is light

        def _start_bus(self) -> None: ...
        def _frame(self, index: int) -> None: ...
        def _go_dark(self) -> None: ...
        def _finish(self, index: int, unit: int) -> int: ...  # returns the microseconds that dimming saves

    def __init__(self, request: "Request", link: "Link", engine: str) -> None:
        from ..bus.setup import open_bus
        from .row_setup import route

        super().__init__(request)
        self.link, self.lease = link, link.lease
        self._bus = open_bus(link, engine)
        self._route = route(self.rows, self.height)
        self._front = self._saved_us = self._ticks = self._counted_at = self._counted_us = 0
        self._failure: BaseException | None = None
        self._ticking = self._scanned = self._scanning = self._waiting = False
        self._lock = _threads and _threads.allocate_lock()
        self._thread, self._thread_at = None, 0
        # A timer could start a frame in the middle of someone else's transfer on a shared SPI bus.
        wanted = link.spi is None if request.background is None else request.background
        self._timer = wanted and timer.take(self.lease, request.timer)
        if request.background and not self._timer:
            raise ValueError("background=True needs machine.Timer or PIO; call refresh() from your loop")
        # Bound here, as a board takes 40 us to find a method of so large an object.
        self._tick, self._scan, self._play = self._on_tick, self._scan_once, self._frame

    def _rate(self) -> float:
        return 1e6 / max(TICK_US, self._busy_us / self._share)

    def measured_rate(self) -> "float | None":
        return _COUNTED * 1e6 / self._counted_us if self._counted_us else self.rate

    def start(self) -> None:
        self.lease.undo.append(self.link.park)
        self._start_bus()
        self.lease.undo.append(self._stop)
        self._retune(_duration(self._scan) - _duration(bool))  # of a dark frame
        self.rate = self._rate()
        self.duty = min(1, self._lit_us * self.rate / 1e6)
        self._period_us = int(1e6 / self.rate)
        self._idle_us = self._period_us - int(self._busy_us)

    def _retune(self, busy_us: int) -> None:
        """Now that a frame is measured and not guessed."""
        self._busy_us = busy_us

    def _stop(self) -> None:
        self._ticking = False
        try:
            if self._timer:
                self._timer.deinit()
            began = microseconds()
            # Another thread may be in a frame. So may this one, under a callback, and that cannot end.
            while self._scanning and microseconds(began) < _PATIENCE_US:
                self._sleep_us(100)
        finally:
            self._go_dark()

    def _scan_once(self) -> None:
        """One frame, unless a callback or another thread is in the middle of one."""
        lock = self._lock
        if self._scanning or (lock and not lock.acquire(0)):
            return
        whole = False
        try:  # with an `except` as well, this call's frame would come from the heap
            self._scanning = True
            if self._waiting:
                self._front, self._waiting = 1 - self._front, False
            if self.lease.open:
                self._play(self._front)
            self._scanned, whole = not self._waiting, True
        finally:
            if lock:
                lock.release()
            self._scanning = False
            if not whole:
                self._go_dark()

    def _on_tick(self, timer: "Any") -> None:
        try:
            if self._ticking:
                if not self._ticks:
                    self._count()
                self._ticks -= 1
                self._scan()
        except BaseException as error:
            # MicroPython would print it and go on, even a Ctrl-C. The program gets it at its next call.
            self._failure, self._ticking = error, False
            timer.deinit()

    def _count(self) -> None:
        if self._counted_at:
            self._counted_us = microseconds(self._counted_at)
        self._ticks, self._counted_at = _COUNTED, microseconds()

    def _report(self) -> None:
        failure, self._failure = self._failure, None
        if failure:
            raise failure

    def back(self) -> "Any":
        self._report()
        self._waiting = False
        return self._frames[1 - self._front]

    def show(self, frame: bytearray, unit: int) -> None:
        self._saved_us = self._finish(1 - self._front, unit)
        if self._scanning:  # the next show() must not paint over the frame that is being sent
            self._waiting = True
        else:
            self._front = 1 - self._front
        self._scanned = False
        if self._timer and not self._ticking:
            self._ticks = self._counted_at = 0
            self._timer.init(period=self._period_us, tick_hz=1_000_000, callback=self._tick)
            self._ticking = True

    def swapped(self) -> bool:
        self._report()
        if not (self._ticking or self._scanned or self._another_thread_scans()):
            self._scan()
        return self._scanned

    def _another_thread_scans(self) -> bool:
        if _threads and not self._thread_at:  # once, for a thread that has only just been started
            self._thread_at = 1
            time.sleep(0.002)
        thread = self._thread
        return bool(
            thread and thread != _threads.get_ident() and microseconds(self._thread_at) < _PATIENCE_US
        )

    def _scan_for_the_program(self) -> None:
        if _threads:
            self._thread, self._thread_at = _threads.get_ident(), microseconds()
        self._scan()

    def refresh(self, seconds: float) -> None:
        if not seconds:
            self._pause(0)
        left = int(seconds * 1_000_000) if seconds else 0
        while left > 0:
            began = microseconds()
            self._pause(min(left, 50_000))
            left -= microseconds(began)

    def _pause(self, us: int) -> None:
        self._report()
        if not self._timer:
            self._scan_for_the_program()
            self._sleep_us(self._idle_us + self._saved_us)
        elif us:
            time.sleep(max(us, 1000) / 1e6)  # sleep_us() would hold the timer off on some ports

    def step(self) -> float:
        self._report()
        if self._timer:
            return super().step()
        self._scan_for_the_program()
        return (self._idle_us + self._saved_us) // 1000 / 1000  # asyncio counts whole milliseconds
