"""One virtual clock for the program, its timers, the PIO and the chips.

A scan repeats itself hundreds of times a second. Once one cycle of it has left everything as it found it,
a sleep need not run the rest: the cycle's light is multiplied, and the time is counted as `skipped`.
Nets and chips live on `now`, which leaves that time out; the program sees `clock`, which has it.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from .nets import Net, Violation

_MOST_VIOLATIONS = 1000


@dataclass(eq=False)
class Alarm:
    due: float
    period: float | None
    action: Callable[[], object]
    scans: bool = False  # does the same each time, unless the program has run in between
    watches: bool = False  # only looks on


class Background(Protocol):
    def run(self, until: float, stop_at_cycle: bool) -> float:
        """Returns the time reached, which is earlier if it stopped where its cycle starts again."""

    def state(self) -> object:
        """All that decides its next cycle."""


class Repeatable(Protocol):
    def state(self) -> object: ...
    def end_cycle(self) -> None: ...
    def repeat_cycle(self, times: float) -> None: ...


class Timeline:
    def __init__(self) -> None:
        self.now = self.skipped = 0.0
        self.nets: defaultdict[int, Net] = defaultdict(Net)
        self.violations: list[Violation] = []
        self.alarms: list[Alarm] = []
        self.displays: list[Repeatable] = []
        self.background: Background | None = None
        self.exact = False  # someone records every edge, so nothing may be skipped
        self.sample_ns = 0.0  # of edges from a capture: a time between two may be this much longer
        self._running: Alarm | None = None
        self._epoch = 0  # counts the times that the program has had control
        self._cycle_state: object = None
        self._cycle_start = self._cycle_length = 0.0

    @property
    def clock(self) -> float:
        return self.now + self.skipped

    def report(self, violation: Violation) -> None:
        if len(self.violations) < _MOST_VIOLATIONS:
            self.violations.append(violation._replace(time_ns=violation.time_ns + self.skipped))

    def spend(self, ns: float) -> None:
        """Time in which the CPU works on pins, and no alarm can get in."""
        if self._cycle_state and not (self._running and self._running.scans and not self.background):
            self.disturb()
        self.now += ns
        if self.background:
            self.background.run(self.now, False)

    def idle(self, ns: float) -> None:
        """Like `spend`, but with no pin moving, so it need not end a steady cycle."""
        if self._cycle_length and not self._running:
            self.skipped += ns
        else:
            self.spend(ns)

    def disturb(self) -> None:
        self._cycle_state, self._cycle_length = None, 0.0

    def sleep(self, ns: float) -> None:
        """Time in which alarms ring. One that takes longer than what is left makes the sleep longer."""
        if self._running:
            self.spend(ns)
            return
        self._epoch += 1
        end = self.clock + ns
        while True:
            steady = self._still_steady()
            waiting = [alarm for alarm in self.alarms if not (steady and alarm.scans and not self.background)]
            alarm = min(waiting, key=lambda alarm: alarm.due, default=None)
            stop = min(end, alarm.due) if alarm else end
            if steady:
                self._skip(stop - self.clock)
            elif not self._run(stop - self.skipped):
                continue
            if not alarm or alarm.due > end:
                return
            if not (alarm.scans and not self.background and self._end_cycle()):
                self._ring(alarm)

    def _still_steady(self) -> bool:
        if not self._cycle_length:
            return False
        state = self._state()
        if state == self._cycle_state:
            return True
        self._cycle_length = 0.0
        if self.background:  # it stands where a cycle starts, so the very next one may prove steady
            self._cycle_state = state
        return False

    def _run(self, until: float) -> bool:
        """False if it stopped early, at the end of a cycle."""
        reached = self.background.run(until, True) if self.background else until
        self.now = max(self.now, reached)
        if reached < until:
            self._end_cycle()
        return reached >= until

    def _ring(self, alarm: Alarm) -> None:
        if alarm.period is None:
            self.alarms.remove(alarm)
        else:
            alarm.due = max(alarm.due + alarm.period, self.clock)
        self._epoch += not (alarm.scans or alarm.watches)
        self._running = alarm
        try:
            alarm.action()
        finally:
            self._running = None

    def _state(self) -> object:
        source = self.background.state() if self.background else self._epoch
        return source, tuple(display.state() for display in self.displays)

    def _end_cycle(self) -> bool:
        """Whether the cycle that ends here will repeat."""
        endless = any(net.clock and net.clock.pulses == math.inf for net in self.nets.values())
        if self.exact or endless or sum(alarm.scans for alarm in self.alarms) > 1:
            self.disturb()
            return False
        for display in self.displays:
            display.end_cycle()
        state = self._state()
        self._cycle_length = self.now - self._cycle_start if state == self._cycle_state else 0.0
        self._cycle_state, self._cycle_start = state, self.now
        return self._cycle_length > 0

    def _skip(self, ns: float) -> None:
        if ns > 0:
            self.skipped += ns
            for display in self.displays:
                display.repeat_cycle(ns / self._cycle_length)
            for alarm in self.alarms:
                alarm.due += ns if alarm.scans and not self.background else 0
