"""Measures a scan that nobody has described, and exposes each picture over whole repeats of it."""

from collections import deque
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..sim.chips.grayscale import GrayscaleChips
from ..sim.panel.display import Display
from ..sim.panel.light import Grid
from ..sim.timeline import Timeline
from .findings import Findings

_SWEEPS_KEPT = 128


class _Mark(NamedTuple):
    """Running totals."""

    time: float
    open_ns: float  # in which a row was selected, and BLANK was low or GSCLK ran
    light: Grid


class Shutter:
    """A *sweep* lasts until a row has its second turn. After a *cycle* of sweeps the data repeats."""

    def __init__(self, display: Display, timeline: Timeline, findings: Findings, white: float | None) -> None:
        self._display, self._timeline, self._findings, self._white = display, timeline, findings, white
        self._blank, self._gsclk = display.nets.get("blank"), display.nets.get("gsclk")
        self._grayscale = isinstance(display.chips, GrayscaleChips)
        self._open_ns = 0.0
        self._since = self._pulse_at = timeline.now
        self._pulse_gap = 0.0
        self._latches, self._data = display.chips.latches, 0
        self._selected = self._turn = display.rows  # this turn may have begun long ago, so it starts no sweep
        self._turns: set[int] = set()  # of this sweep
        self._marks: deque[_Mark] = deque(maxlen=_SWEEPS_KEPT + 1)  # between sweeps
        self._sweeps: deque[int] = deque(maxlen=_SWEEPS_KEPT)  # a hash of each one's data
        self._cycle = 0
        self._first = self._opened = self._mark()
        self._was_open = self._is_open()

    def _mark(self) -> _Mark:
        return _Mark(self._timeline.now, self._open_ns, self._display.exposure())

    def _is_open(self) -> bool:
        return bool(self._selected) and not (self._gsclk or (self._blank and self._blank.level))

    def before_change(self) -> None:
        """Add up the time since the last."""
        since, now = self._since, self._timeline.now
        self._since = now
        if self._selected and self._blank and (clock := self._blank.clock):
            self._open_ns += clock.low_time_until(now) - clock.low_time_until(since)
        elif self._selected and self._gsclk and (clock := self._gsclk.clock):
            self._open_ns += max(0, min(now, clock.start + clock.pulses * clock.period) - since)
        elif self._was_open:
            self._open_ns += now - since

    def after_change(self, gsclk_rose: bool) -> None:
        """Of any wire but SIN and SCLK."""
        chips, now = self._display.chips, self._timeline.now
        self._selected = self._display.rows
        self._was_open = self._is_open()
        latched, self._latches = chips.latches != self._latches, chips.latches
        if latched and not self._grayscale:
            self._data = hash((self._data, chips.latched))
        if gsclk_rose:  # a pause between bursts counts as one more period
            gap, self._pulse_at = now - self._pulse_at, now
            self._open_ns += min(gap, self._pulse_gap) if self._selected else 0
            self._pulse_gap = gap
        # An address passes through others on its way, and those get no turn.
        if self._blank:
            shines = bool(self._was_open or self._blank.clock)
        elif self._gsclk:
            shines = gsclk_rose or bool(self._gsclk.clock)
        else:
            shines = latched or (not self._grayscale and chips.latched != 0)
        if shines and self._selected and self._selected != self._turn:
            self._start_turn()

    def _start_turn(self) -> None:
        self._turn = self._selected
        if not self._marks or self._turn in self._turns:
            mark, findings = self._mark(), self._findings
            if self._marks:
                ns = mark.time - self._marks[-1].time
                findings.sweeps, findings.swept_ns = findings.sweeps + 1, findings.swept_ns + ns
                findings.slowest_sweep = max(findings.slowest_sweep, ns)
                findings.rows = max(findings.rows, len(self._turns))
                self._sweeps.append(self._data)
            else:
                self._first = mark
            self._marks.append(mark)
            self._turns, self._data = set(), 0
        if len(self._turns) < len(self._first.light):
            self._turns.add(self._turn)

    @property
    def between_sweeps(self) -> bool:
        """Whether it scans, but has ended no sweep since the last picture."""
        return bool(self._sweeps) and self._marks[-1].time <= self._opened.time

    def shoot(self) -> Grid:
        """Each LED's light since the last picture, as a share of the most that it could have had."""
        self.before_change()
        swept = self._sweeps and not self.between_sweeps
        first, last = self._opened, self._mark()
        self._opened = last
        self._display.end_cycle()
        if swept:
            self._cycle = max(self._cycle, _period(self._sweeps))
            fresh = sum(mark.time > first.time for mark in self._marks)
            first, last = self._marks[-1 - min(self._cycle or fresh, len(self._sweeps))], self._marks[-1]
        full = (last.time - first.time) * (self._white or 1)
        if len(last.light) > 1 and not self._white:
            full = (last.open_ns - first.open_ns) / max(1, self._findings.rows, len(self._turns))
        return (last.light - first.light) / max(1, full)

    def close(self) -> None:
        """The duty is that of whole sweeps, if there were any."""
        self.before_change()
        first, last = self._first, self._marks[-1] if self._sweeps else self._mark()
        self._findings.watched_ns += last.time - first.time
        if self._blank or self._gsclk:
            self._findings.open_ns = (self._findings.open_ns or 0) + last.open_ns - first.open_ns


def _period(items: Sequence[Hashable]) -> int:
    """Of the longest ending that goes round at least twice, or 0. This is the Knuth-Morris-Pratt table."""
    items, borders, period = list(reversed(items)), [0], 0
    for length, item in enumerate(items[1:], 2):
        border = borders[-1]
        while border and item != items[border]:
            border = borders[border - 1]
        borders.append(border + (item == items[border]))
        if 2 * borders[-1] >= length:
            period = length - borders[-1]
    return period
