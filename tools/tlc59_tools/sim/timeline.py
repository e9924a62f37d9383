"""One virtual clock for the program, its timers, the PIO and the chips.

A scan repeats itself hundreds of times a second. Once one cycle of it has left everything as it found it,
a sleep need not run the rest: the cycle's light is multiplied, and the time is counted as `skipped`.
Nor need the first cycle of a new picture be run, if only its planes differ: the displays are handed those.
Nets and chips live on `now`, which leaves that time out; the program sees `clock`, which has it.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

from .nets import Net, Plane, Violation

_MOST_VIOLATIONS = 1000
_POLL_NS, _SLOWEST_POLL_NS = 2000, 250_000


@dataclass(eq=False)
class Alarm:
    due: float
    period: float | None
    action: Callable[[], object]
    scans: bool = False  # does the same each time, unless the program has run in between
    watches: bool = False  # only looks on, and is no part of the board
    hard: bool = False  # rings even while the program's callbacks are held back
    sleeps: Callable[[float], None] | None = None  # of a thread: what its own sleeps do


class Background(Protocol):
    @property
    def scans(self) -> bool:
        """Whether it plays something again and again."""
        return True

    def run(self, until: float, stop_at_cycle: bool) -> float:
        """Returns the time reached, which is earlier if it stopped where its cycle starts again."""

    def postpone(self, ns: float) -> None:
        """It has stood still for so long."""

    def state(self) -> object:
        """All that decides its next cycle.

        It equals no other if the program has written over what the last cycle read, even for a moment.
        """

    def shape(self) -> object:
        """The same but for the data in its planes, or None if that cannot be told apart."""
        return None

    def next_planes(self) -> Sequence[Plane] | None:
        """Those of a cycle that will repeat with the last one's shape, which it then stands at the end of."""
        return None


class Repeatable(Protocol):
    chips: Any

    def state(self) -> object: ...
    def row_state(self) -> object: ...
    def sinking(self) -> list[int]: ...
    def settle(self) -> None: ...
    def end_cycle(self) -> None: ...
    def can_reload(self) -> bool: ...
    def reload(self, planes: Sequence[Plane]) -> bool: ...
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
        self.holding = False  # the program's callbacks have to wait
        self.is_paused = False  # the program stands still, while a test looks
        self._running: Alarm | None = None
        self._interrupted: Alarm | None = None  # by the one that is running
        self._frozen = False
        self._polled = 0.0  # how long the program has done nothing but poll
        self._epoch = 0  # counts the times that the program has had control
        self._cycle_state: object = None
        self._cycle_shape: object = None
        self._cycle_start = self._cycle_length = self._repeated = 0.0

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
        if not self._running:
            self._polled = 0
        self.now += ns
        if self.background:
            self.background.run(self.now, False)

    def idle(self, ns: float) -> None:
        """Like `spend`, but with no pin moving, so it need not end a steady cycle."""
        if self._cycle_length and not self._running:
            self._skip(ns)
        else:
            self.spend(ns)

    def disturb(self) -> None:
        self._cycle_state, self._cycle_shape, self._cycle_length = None, None, 0.0

    def sleep(self, ns: float) -> None:
        """Time in which alarms ring. One that takes longer than what is left makes the sleep longer."""
        self._polled = 0
        self._sleep(ns)

    def poll(self, ns: float = _POLL_NS, fine: bool = False, grows: bool = True) -> int:
        """The time of one look at a clock or an input, and then the clock.

        The longer a program has only looked, the further apart its looks fall, so that waiting is cheap:
        by a tenth of that time, or if `fine` a hundredth.
        """
        if grows:
            ns = max(ns, min(self._polled / (100 if fine else 10), _SLOWEST_POLL_NS))
            self._polled += ns
        self._sleep(ns)
        return int(self.clock)

    def compute(self, ns: float) -> None:
        """Time in which the program is busy. Its callbacks wait for the next chance after that."""
        held, self.holding = self.holding, True
        try:
            self.sleep(ns)
        finally:
            self.holding = held

    def ring_overdue(self) -> None:
        if any(alarm.due <= self.clock and not alarm.scans for alarm in self.alarms):
            self._sleep(0)

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """The whole board stands still, whatever time passes."""
        self.disturb()
        began, background, self.background, self._frozen = self.now, self.background, None, True
        try:
            yield
        finally:
            self.background, self._frozen = background, False
            if background:
                background.postpone(self.now - began)

    @property
    def is_scanning(self) -> bool:
        return any(alarm.scans for alarm in self.alarms) or bool(self.background and self.background.scans)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """The program's timers go on while time passes in this block, but its watchdog does not."""
        running, began = self._running, self.clock
        watchdogs = [alarm for alarm in self.alarms if alarm.hard]
        self.alarms[:] = [alarm for alarm in self.alarms if not alarm.hard]
        if running and running.watches:  # that is the alarm which has paused it
            self._running = self._interrupted
        if self._running and self._running.sleeps:  # a thread, whose sleeps these are not
            self._running = None
        self.is_paused = True
        try:
            yield
        finally:
            self._running, self.is_paused = running, False
            for alarm in watchdogs:
                alarm.due += self.clock - began
            self.alarms += [alarm for alarm in watchdogs if alarm not in self.alarms]

    def _sleep(self, ns: float) -> None:
        running = self._running
        if self._frozen:
            self._pass(ns, lambda alarm: alarm.watches)
        elif not running:
            self._pass(ns, lambda alarm: not self.holding or alarm.watches or alarm.hard or alarm.scans)
        elif running.sleeps:
            running.sleeps(ns)
        elif running.scans or running.watches:
            self.spend(ns)
        else:  # no callback interrupts another
            if not self.background:
                self.disturb()
            self._pass(ns, lambda alarm: alarm.watches or alarm.hard)

    def _pass(self, ns: float, may_ring: Callable[[Alarm], bool]) -> None:
        self._epoch += 1
        end = self.clock + ns
        while True:
            steady = self._steady_for()
            skips_scans = steady > 0 and not self.background
            waiting = [
                alarm for alarm in self.alarms if may_ring(alarm) and not (skips_scans and alarm.scans)
            ]
            alarm = min(waiting, key=lambda alarm: alarm.due, default=None)
            stop = min(end, alarm.due) if alarm else end
            if 0 < steady < stop - self.clock:
                self._skip(steady)
                continue
            if steady:
                self._skip(stop - self.clock)
            elif not self._run(stop - self.skipped):
                continue
            if not alarm or alarm.due > end:
                return
            if not (alarm.scans and not self.background and self._end_cycle()):
                self._ring(alarm)

    def _steady_for(self) -> float:
        """How much longer the last cycle is known to repeat."""
        if not self._cycle_length:
            return 0
        state = self._state()
        if state == self._cycle_state:
            return math.inf
        if self._same_shape():
            cycles = max(1, math.ceil(self._repeated / self._cycle_length - 1e-6))
            rest = cycles * self._cycle_length - self._repeated  # the old picture is played out
            if rest > 1:
                return rest
            if self._reload():
                return math.inf
        elif self.background:  # it stands where a cycle starts, so the very next one may prove steady
            self._note(state)
        self._cycle_length = 0.0
        return 0

    def _note(self, state: object) -> None:
        self._cycle_state, self._cycle_shape = state, self._shape()

    def _shape(self) -> object:
        """A cycle can stand for one with other planes only if it left the rows' logic as it found it."""
        shape = self.background and self.background.shape()
        return shape and (shape, [display.row_state() for display in self.displays])

    def _same_shape(self) -> bool:
        shape = self._shape()
        return bool(shape) and shape == self._cycle_shape and all(it.can_reload() for it in self.displays)

    def _reload(self) -> bool:
        planes = self.background and self.background.next_planes()
        if planes and all(display.reload(planes) for display in self.displays):
            self._cycle_state, self._repeated = self._state(), 0.0
            return True
        self.disturb()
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
        outer, self._running = self._running, alarm
        self._interrupted = outer
        try:
            alarm.action()
        finally:
            self._running = outer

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
        length, self._cycle_start, self._repeated = self.now - self._cycle_start, self.now, 0.0
        if state == self._cycle_state:
            self._cycle_length = length
        elif self._same_shape():
            self._cycle_length = length if self._reload() else 0.0
        else:
            self._note(state)
        return self._cycle_length > 0

    def _skip(self, ns: float) -> None:
        if ns > 0:
            self.skipped += ns
            self._repeated += ns
            for display in self.displays:
                display.repeat_cycle(ns / self._cycle_length)
            for alarm in self.alarms:
                alarm.due += ns if alarm.scans and not self.background else 0
