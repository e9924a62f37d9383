"""Scans that the CPU runs, a whole frame at a time, so that between frames the panel is dark."""

import time
from array import array

from ..port import gpio
from ..port.runtime import claims, const, load, mcu
from ..port.validate import Unavailable, flag
from .scan import Scan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..bus import Link
    from ..port.pins import Pin

TICK_US = const(4750)  # 210 Hz


def microseconds(since: int = 0) -> int:
    """The time, or with an earlier result the time since then: good for eight minutes."""
    clock: Any = time
    now = clock.ticks_us() if hasattr(clock, "ticks_us") else clock.monotonic_ns() // 1000
    return int(now - since & 0x1FFFFFFF)


def _free_timer() -> int:
    if not mcu().startswith("ESP32"):
        return -1  # a virtual one
    # From the top down, as most other code takes timer 0 without asking.
    number = 1 if mcu().startswith("ESP32C") else 3
    while number and ("timer", number) in claims:
        number -= 1
    return number


class CpuScan(Scan):
    _share = 1.0  # of the CPU's time, at most

    if TYPE_CHECKING:
        _busy_us: float  # what `_plan` expects a frame to take
        _lit_us: int  # and how much of that is light

        def _start_bus(self) -> None: ...
        def _frame(self, buffer: int) -> None: ...
        def _go_dark(self) -> None: ...
        def _fill(self, buffer: int, unit: int) -> int: ...  # returns the microseconds that dimming saves

    def _connect(self, link: "Link", gate: "Pin", options: "dict[str, Any]") -> None:
        """`gate` is BLANK or GSCLK."""
        self._link, self._gate, self.lease = link, gate, link.lease
        self._bus = link.bus(options["engine"])
        self._kernels = options["engine"] != "pins" and self._find_kernels()
        self._front = self._saved_us = 0
        self._failure: BaseException | None = None
        self._ticking = self._scanned = False
        timers = getattr(load("machine"), "Timer", None)
        background = options["background"]
        # A timer could start a frame in the middle of someone else's transfer on a shared SPI bus.
        background = (
            bool(timers and link.spi is None) if background is None else flag("background", background)
        )
        if background and not timers:
            raise ValueError("background=True needs machine.Timer or PIO; call refresh() from your loop")
        self._timer: Any = None
        if background:
            number = options["timer"]
            if number is None:
                number = _free_timer()
            if ("timer", number) in claims:
                raise ValueError("timer %r is in use; name another with timer=" % (number,))
            self._timer, self._tick = timers(number), self._on_tick  # type: ignore[misc]
            if number != -1:
                self.lease.hold(("timer", number))

    def _find_kernels(self) -> "Any":
        rows = self.panel.rows
        try:
            kernels = gpio.kernel("matrix.scan_viper", [self._gate] + rows.pins)
        except Unavailable:
            return None
        self._table, described = array("I"), [gpio.describe(pin) for pin in rows.pins]
        for row in range(self.panel.height):
            self._table.extend(array("I", gpio.writes(described, rows.levels(row))))
        self._table.extend(array("I", gpio.writes(described, [rows.off] * len(rows.pins))))
        return kernels

    def _rate(self) -> float:
        return 1e6 / max(TICK_US, self._busy_us / self._share)

    def start(self) -> None:
        self.lease.undo.append(self._link.park)
        self._start_bus()
        self.lease.undo.append(self._stop)
        self._time_frame()
        self._retune()
        self.rate = self._rate()
        self.duty = min(1, self._lit_us * self.rate / 1e6)
        self._period_us = int(1e6 / self.rate)
        self._idle_us = self._period_us - int(self._busy_us)

    def _time_frame(self) -> None:
        began = microseconds()
        self._frame(0)  # a dark one
        self._busy_us = microseconds(began)

    def _retune(self) -> None:
        """Now that `_busy_us` is measured and not guessed."""

    def _stop(self) -> None:
        self._ticking = False
        try:
            if self._timer:
                self._timer.deinit()
        finally:
            self._go_dark()

    def _scan(self) -> None:
        try:
            self._frame(self._front)
        except BaseException:
            self._go_dark()
            raise
        self._scanned = True

    def _on_tick(self, timer: "Any") -> None:
        try:
            if self._ticking:
                self._scan()
        except BaseException as error:
            # MicroPython would print it and go on, even a Ctrl-C. The program gets it at its next call.
            self._failure, self._ticking = error, False
            timer.deinit()

    def _report(self) -> None:
        failure, self._failure = self._failure, None
        if failure:
            raise failure

    def show(self, unit: int) -> None:
        self._report()
        self._saved_us = self._fill(1 - self._front, unit)
        self._front, self._scanned = 1 - self._front, False
        if self._timer and not self._ticking:
            self._timer.init(period=self._period_us, tick_hz=1_000_000, callback=self._tick)
            self._ticking = True

    def swapped(self) -> bool:
        self._report()
        if not (self._ticking or self._scanned):
            self._scan()
        return self._scanned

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
            self._scan()
            self._sleep_us(self._idle_us + self._saved_us)
        elif us:
            time.sleep(max(us, 1000) / 1e6)  # sleep_us() would hold the timer off on some ports

    def step(self) -> float:
        self._report()
        if self._timer:
            return super().step()
        self._scan()
        return (self._idle_us + self._saved_us) // 1000 / 1000  # asyncio counts whole milliseconds
