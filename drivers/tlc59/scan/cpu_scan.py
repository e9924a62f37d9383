"""Scans that the CPU runs, a whole frame at a time, so that between frames the panel is dark."""

import time

from ..port.runtime import const
from ..port.timer import microseconds, take
from .base import Scan
from .scanner import Scanner, threads

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..bus import Link
    from .request import Request

TICK_US = const(4900)  # 204 Hz
_PATIENCE_US = const(200_000)  # for another thread that was scanning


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
        self._scanner = Scanner(self.lease, self._frame, self._go_dark)
        self._scan = self._scanner.once
        self._saved_us, self._thread, self._thread_at = 0, None, 0
        # A timer could start a frame in the middle of someone else's transfer on a shared SPI bus.
        wanted = link.spi is None if request.background is None else request.background
        self._timer = take(self.lease, request.timer, self._scan) if wanted else None
        if request.background and not self._timer:
            raise ValueError("background=True needs machine.Timer or PIO; call refresh() from your loop")

    def _rate(self) -> float:
        return 1e6 / max(TICK_US, self._busy_us / self._share)

    def measured_rate(self) -> "float | None":
        return (self._timer and self._timer.rate()) or self.rate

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
        try:
            if self._timer:
                self._timer.stop()
            began = microseconds()
            # Another thread may be in a frame. So may this one, under a callback, and that cannot end.
            while self._scanner.scanning and microseconds(began) < _PATIENCE_US:
                self._sleep_us(100)
        finally:
            self._go_dark()

    def _report(self) -> None:
        if self._timer:
            self._timer.report()

    def back(self) -> "Any":
        self._report()
        return self._frames[self._scanner.back()]

    def show(self, frame: bytearray, unit: int) -> None:
        self._saved_us = self._finish(self._scanner.back(), unit)
        self._scanner.swap()
        if self._timer and not self._timer.running:
            self._timer.start(self._period_us)

    def swapped(self) -> bool:
        self._report()
        ticking = self._timer and self._timer.running
        if not (ticking or self._scanner.scanned or self._another_thread_scans()):
            self._scan()
        return self._scanner.scanned

    def _another_thread_scans(self) -> bool:
        if threads and not self._thread_at:  # once, for a thread that has only just been started
            self._thread_at = 1
            time.sleep(0.002)
        thread = self._thread
        return bool(thread and thread != threads.get_ident() and microseconds(self._thread_at) < _PATIENCE_US)

    def _scan_for_the_program(self) -> None:
        if threads:
            self._thread, self._thread_at = threads.get_ident(), microseconds()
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
