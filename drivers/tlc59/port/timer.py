"""A periodic timer that no other driver object has."""

import time

from .runtime import claims, const, load, mcu

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .lease import Lease

_COUNTED = const(32)  # the ticks over which the rate is measured


def microseconds(since: int = 0) -> int:
    """The time, or with an earlier result the time since then: good for eight minutes."""
    clock: Any = time
    now = clock.ticks_us() if hasattr(clock, "ticks_us") else clock.monotonic_ns() // 1000
    return int(now - since & 0x1FFFFFFF)


def _numbers() -> "tuple[int, ...]":
    chip = mcu()
    if not chip.startswith("ESP32"):
        return (-1,)  # a virtual one
    # From the top down, as most other code takes timer 0 without asking.
    return (0,) if chip == "ESP32C2" else (1, 0) if chip[5:6] in ("C", "H") else (3, 2, 1, 0)


def take(link: "Any", action: "Callable[[], object]") -> "Ticker | None":
    """The one that a link's `background` and `timer` ask for. None where the program must do its work."""
    # By default, none could start in the middle of someone else's transfer on a shared SPI bus.
    wanted = link.spi is None if link.background is None else link.background
    ticker = _find(link.lease, link.timer, action) if wanted else None
    if link.background and not ticker:
        raise ValueError("background=True needs machine.Timer; call refresh() from your loop")
    return ticker


def _find(lease: "Lease", number: "int | None", action: "Callable[[], object]") -> "Ticker | None":
    """That machine.Timer, or any. None where the port has no timer that we can run."""
    timer = getattr(load("machine"), "Timer", None)
    if not timer:
        return None
    chosen = number
    if chosen is None:
        free = [each for each in _numbers() if ("timer", each) not in claims]
        chosen = free[0] if free else 0
    if ("timer", chosen) in claims:
        raise ValueError("timer %r is in use; name another with timer=" % (chosen,))
    try:
        timer = timer(chosen)
    except ValueError:
        if number is not None:
            raise
        return None  # nrf has no virtual timer
    if chosen != -1:
        lease.hold(("timer", chosen))
    return Ticker(timer, action)


class Ticker:
    """Calls `action` on every tick, and stops at its first error."""

    def __init__(self, timer: "Any", action: "Callable[[], object]") -> None:
        self._timer, self._action, self._callback = timer, action, self._on_tick
        self._ticks = self._counted_at = self._counted_us = 0
        self._failure: BaseException | None = None
        self.running = False

    def start(self, period_us: int) -> None:
        self._ticks = self._counted_at = 0
        self._timer.init(period=period_us, tick_hz=1_000_000, callback=self._callback)
        self.running = True

    def stop(self) -> None:
        self.running = False
        self._timer.deinit()

    def rate(self) -> float:
        """As measured, for a timer can be late; 0 until then."""
        return self._counted_us and _COUNTED * 1e6 / self._counted_us

    def report(self) -> None:
        failure, self._failure = self._failure, None
        if failure:
            raise failure

    def _on_tick(self, timer: object) -> None:
        try:
            if self.running:
                if not self._ticks:
                    self._count()
                self._ticks -= 1
                self._action()
        except BaseException as error:
            # MicroPython would print it and go on, even a Ctrl-C. The program gets it at its next call.
            self._failure = error
            self.stop()

    def _count(self) -> None:
        if self._counted_at:
            self._counted_us = microseconds(self._counted_at)
        self._ticks, self._counted_at = _COUNTED, microseconds()
