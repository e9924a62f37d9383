"""Scans that the CPU runs, a whole frame at a time, so that between frames the panel is dark."""

import time

from ...port.runtime import const, cpu_hz, load
from ...port.timer import microseconds, take
from ...scan import Scan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...port.lease import Lease
    from ...scan import Fit
    from ...scan.request_setup import Request
    from . import CpuBus

TICK_US = const(4900)  # 204 Hz
_PATIENCE_US = const(200_000)  # for another thread that was scanning

threads = load("_thread")


class Scanner:
    """Plays one of two frames, for whoever asks first: the program, a timer or another thread.

    It has few attributes, as a board is slow to find one among many. A `play` that callbacks can
    interrupt must end its frame early once it is `cut`.
    """

    def __init__(self, lease: "Lease", play: "Callable[[int], None]", go_dark: "Callable[[], None]") -> None:
        self._lease, self.play, self._go_dark = lease, play, go_dark
        self._lock = threads and threads.allocate_lock()
        self._front = 0
        self.scanning = self.scanned = self.resting = self.cut = self._waiting = False

    def once(self) -> None:
        """One frame, unless a callback or another thread is in the middle of one."""
        if self.scanning or (self._lock and not self._lock.acquire(0)):
            return
        whole = False
        try:  # with an `except` or one more variable, this call's frame would come from the heap
            self.scanning, self.cut = True, False
            if self._waiting:
                self._front, self._waiting = 1 - self._front, False
            if self._lease.open and not self.resting:
                self.play(self._front)
            self.scanned, whole = not self._waiting, not self.cut
        finally:
            if self._lock:
                self._lock.release()
            self.scanning = False
            if not whole:
                self._go_dark()

    def back(self) -> int:
        """The frame to paint. It is not played before `swap`."""
        self._waiting = False
        return 1 - self._front

    def swap(self) -> None:
        if self.scanning:  # the next show() must not paint over the frame that is being sent
            self._waiting = True
        else:
            self._front = 1 - self._front
        self.scanned = False


def duration(action: "Callable[[], object]") -> int:
    """In microseconds. The first call is slower than those that follow."""
    shortest = 1 << 29
    for _ in range(2):
        began = microseconds()
        action()
        shortest = min(shortest, microseconds(began))
    return shortest


class CpuScan(Scan):
    if TYPE_CHECKING:
        _frames: list[bytearray]  # two
        _cpu_load: float  # the share of the CPU's time that it may take

        def _prepare(self, request: Request) -> Fit:
            """Choose the depth, and make the frames."""

        def _start_bus(self) -> None: ...
        def _frame(self, index: int) -> None: ...
        def _go_dark(self) -> None: ...
        def _retune(self, busy_us: int) -> int:
            """Now that a frame's time is measured and not guessed. Gives the time that it will take."""

        def _slowed(self, factor: float) -> int:
            """Now that the CPU takes so many times as long. Gives the time that a frame would take."""

        def _finish(self, index: int, unit: int) -> int:
            """Give a painted frame its unit. Returns the microseconds that dimming saves."""

    def __init__(self, request: "Request", bus: "CpuBus") -> None:
        self._bus, self._link, self.lease = bus, bus.link, bus.link.lease
        self._route = request.route()
        self._scanner = Scanner(self.lease, self._frame, self._go_dark)
        self._scan = self._scanner.once
        self._saved_us, self._thread, self._thread_at = 0, None, 0
        self._timer = take(bus.link, self._scan)
        super().__init__(request, self._prepare(request), self.lease)

    def _period(self, busy_us: float) -> float:
        """The microseconds from one frame to the next."""
        return max(TICK_US, busy_us / self._cpu_load)

    def measured_rate(self) -> "float | None":
        frames = self._timer and self._timer.rate()
        return frames * self._turns_in_a_frame if frames else self.rate

    def start(self) -> None:
        self.lease.undo.append(self._link.park)
        self._start_bus()
        self.lease.undo.append(self._stop)
        self._keep_pace(self._retune(duration(self._scan) - duration(bool)))  # of a dark frame
        self._cpu_hz = cpu_hz()
        self.lease.retimers.append(self._retime)

    def _keep_pace(self, busy_us: int, stretch: float = 1) -> None:
        self._period_us = int(self._period(busy_us) * stretch)
        self._idle_us = self._period_us - busy_us
        self._turns_in_a_frame = (self.rate or 0) * self._period(busy_us) / 1e6

    def _retime(self, hz: int) -> None:
        """It is resting, so this can wait until the clock has changed."""
        if cpu_hz() != self._cpu_hz:
            factor, self._cpu_hz = self._cpu_hz / cpu_hz(), cpu_hz()
            duties = self.duty, self.least_duty
            busy_us = self._retune(self._slowed(factor))
            # The budget has been shared out at the old duty, so no more than that may follow.
            stretch = max(1, self.duty / duties[0])
            self._keep_pace(busy_us, stretch)
            self.rate = (self.rate or 0) / stretch
            self.duty, self.least_duty = duties
            if self._timer and self._timer.running:
                self._timer.start(self._period_us)

    def _stop(self) -> None:
        try:
            self.rest()
        finally:
            if self._timer:
                self._timer.stop()
            self._go_dark()

    def rest(self) -> None:
        """Between frames the panel is dark, so only a frame that is under way needs ending."""
        scanner = self._scanner
        scanner.resting = scanner.cut = True
        # No callback interrupts the timer's, so a frame of the timer's is in another thread.
        if scanner.scanning and (self._ticking() or self._another_thread_scans()):
            began = microseconds()
            while scanner.scanning and microseconds(began) < _PATIENCE_US:
                self._sleep_us(100)
        if scanner.scanning:  # under the callback that has called us, so it cannot end first
            self._go_dark()

    def resume(self) -> None:
        self._scanner.resting = self._scanner.scanned = False

    def _ticking(self) -> bool:
        return bool(self._timer and self._timer.running)

    def _report(self) -> None:
        if self._timer:
            self._timer.report()

    def back(self) -> bytearray:
        self._report()
        return self._frames[self._scanner.back()]

    def show(self, frame: bytearray, unit: int) -> None:
        self._saved_us = self._finish(self._scanner.back(), unit)
        self._scanner.swap()
        if self._timer and not self._timer.running:
            self._timer.start(self._period_us)

    def swapped(self) -> bool:
        self._report()
        if self._scanner.resting:
            return True
        if not (self._ticking() or self._scanner.scanned or self._another_thread_scans()):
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

    def step(self) -> int:
        self._report()
        if self._timer:
            return super().step()
        self._scan_for_the_program()
        return (self._idle_us + self._saved_us) // 1000
