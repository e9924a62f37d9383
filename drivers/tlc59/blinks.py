"""Moves a chain's blinking and pulsing LEDs: from one timer, or where there is none from `refresh()`.

The chain calls `Blinks.move` just before it sends a frame. That writes into the frame as last shown, so a
blink shows nothing that the program has only set. On MicroPython, a running blink allocates nothing.
"""

import time
from array import array

from .chain import AGAIN
from .channels import level
from .port.runtime import const
from .port.ticks import elapsed, millisecond_clock
from .port.timer import take
from .port.validate import number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .chain import Chain
    from .channels import Channels
    from .port.timer import Ticker

_TICK_MS = const(10)
_FADE_MS = const(15)  # between a fade's steps, at least: so every second tick has one
_NEVER = const(0x1FFFFFFF)  # and the mask of a time


class _Blink:
    """Two *phases* in turn, `count` times or with -1 for ever: on and off, or with a `curve` in and out."""

    def __init__(
        self, channels: "Channels", times: "tuple[int, int]", count: int, curve: "array[int] | None", now: int
    ) -> None:
        self.channels, self._times, self._left, self._curve = channels, times, count, curve
        self._began, self._rising, self._ms = now, False, 0  # so that the first move starts it
        self.rest: int | None = None  # the level at which it has been stopped

    def move(self, now: int, frame: bytearray) -> int:
        """Gives the milliseconds until its level changes."""
        passed = now - self._began & _NEVER
        if passed >= self._ms:
            passed = self._next_phase(now)
        channels = self.channels
        if self._curve:
            step = 255 * passed // self._ms
            channels.levels[0] = self._curve[step if self._rising else 255 - step]
        else:
            channels.levels[0] = channels.chain.MAX_VALUE if self._rising else 0
        channels.put_into(frame, 0, 1, channels.task)
        if self.rest is None:
            return _FADE_MS if self._curve else self._ms - passed
        return self._end(frame)  # only now, as a callback may have stopped it meanwhile

    def _next_phase(self, now: int) -> int:
        """One at a time, so that the shortest is seen. Gives how much of it has passed."""
        self._began = self._began + self._ms & _NEVER
        self._ms = 0
        while not self._ms:
            self._rising = not self._rising
            self._ms = self._times[0 if self._rising else 1]
            if self._rising and self._left > 0:
                self._left -= 1
            elif self._rising and not self._left and self.rest is None:
                self.rest = 0
        if elapsed(now, self._began) >= self._times[0] + self._times[1]:
            self._began = now  # after a stall, it goes on from here
        return min(elapsed(now, self._began), self._ms)

    def _end(self, frame: bytearray) -> int:
        channels = self.channels
        channels.levels[0] = self.rest or 0
        channels.put(0, 1)
        channels.put_into(frame, 0, 1, channels.task)
        return _NEVER


class Blinks:
    def __init__(self, chain: "Chain") -> None:
        self._chain, self._clock = chain, millisecond_clock()
        self._all: list[_Blink] = []
        self._curves: dict[float, array[int]] = {}  # by gamma
        self._timer: Ticker | None = None
        self._moved, self._wait = 0, _NEVER
        spi: Any = chain._link.spi
        self._shared_bus = spi if hasattr(spi, "try_lock") else None

    def check(self) -> None:
        """Raises an error that has stopped the timer, once. The blinks then go on."""
        self._chain._lease.check()
        if self._timer and not self._timer.running:
            self._keep_ticking()
            self._timer.report()

    def start(
        self, channels: "Channels", first_ms: int, second_ms: int, count: int, gamma: "float | None"
    ) -> None:
        chain = self._chain
        if not self._timer:
            self._timer = take(chain._link, self.step)
            if self._timer:
                chain._lease.undo.append(self._timer.stop)
        curve = self._curve(gamma) if gamma else None
        self.stop(channels, 0)
        blink = _Blink(channels, (first_ms, second_ms), count, curve, self._clock())
        self._all = [other for other in self._all if other.rest is None] + [blink]
        self._wait = 0
        if self._bus_is_free():
            chain._request(AGAIN)
        self._keep_ticking()

    def _curve(self, gamma: float) -> "array[int]":
        if gamma not in self._curves:
            self._curves[gamma] = array("H", (level(self._chain, step / 255, gamma) for step in range(256)))
        return self._curves[gamma]

    def stop(self, channels: "Channels", rest: int) -> None:
        """Any blink on that channel, whichever LED object began it."""
        for blink in self._all:
            if blink.channels.numbers[0] == channels.numbers[0]:
                blink.rest = rest

    def _keep_ticking(self) -> None:
        if self._timer and not self._timer.running and self._wait != _NEVER:
            self._timer.start(1000 * _TICK_MS)

    def move(self) -> None:
        now, frame, wait = self._clock(), self._chain._turn.shown, _NEVER
        for blink in self._all:
            if blink.rest is None:
                its_wait = blink.move(now, frame)
                if its_wait < wait:
                    wait = its_wait
        self._moved, self._wait = now, wait

    def step(self) -> int:
        """Send a frame if one is due. Gives the milliseconds until the next step."""
        chain = self._chain
        if chain._lease.open and not chain._busy():
            if self._wait != _NEVER:
                if elapsed(self._clock(), self._moved) >= self._wait:
                    self._send()
            elif self._timer:
                self._timer.stop()
        return _TICK_MS

    def _send(self) -> None:
        if self._bus_is_free():
            self._chain._request(AGAIN)
            # On a slow bus, the program still gets half of the time.
            self._wait = max(self._wait, 2 * elapsed(self._clock(), self._moved))

    def _bus_is_free(self) -> bool:
        """To wait for another task's lock would hang, as that task could never give it up."""
        if self._shared_bus:
            if not self._shared_bus.try_lock():
                return False
            self._shared_bus.unlock()
        return True

    def refresh(self, seconds: float) -> None:
        left = 0 if type(seconds) is int and not seconds else 1000 * number("seconds", seconds, 0, 1e9)
        began = self._clock()
        while True:
            self.check()
            if not self._timer:
                self.step()
            now = self._clock()
            left, began = left - elapsed(now, began), now
            if left <= 0:
                return
            time.sleep(min(left, _TICK_MS) / 1000)
