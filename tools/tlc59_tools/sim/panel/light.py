"""Adds up the light of every LED: the time for which both its row and its channel were on."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..nets import Violation

Grid = NDArray[np.float64]  # a number for each row and channel
Sums = dict[tuple[int, int], Any]  # nanoseconds by (rows, channels)
EACH = -1  # in place of channels: the nanoseconds are an array, with those of each

_LONGEST_TURN_NS = 80e6  # of one row. A scan that the CPU plays may stall for 50 ms
_LONGEST_OVERLAP_NS = 50  # of two rows, as between two register stores. No row switch is that fast


class Flash(NamedTuple):
    """A stretch of light. Rows and channels are masks; `ns` is its worth at full current."""

    start: float
    end: float
    rows: int
    channels: int
    ns: float


def ones(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def worth(ns: Grid, currents: Grid) -> Grid:
    """Each channel's time at full current. `ns` has them by chip, and `currents` one for each chip."""
    return (ns * (ns > 1e-3) * currents).ravel()


def _unpack(masks: Sequence[int], bits: int) -> NDArray[np.uint8]:
    size = -(-bits // 8)
    data = np.frombuffer(b"".join([mask.to_bytes(size, "little") for mask in masks]), np.uint8)
    return np.unpackbits(data.reshape(-1, size), axis=1, count=bits, bitorder="little")


def _two_rows(rows: int, time: float) -> Violation:
    lit = f"rows {', '.join(map(str, ones(rows)))} lit"
    return Violation("Panel", "rows", "two rows at once", time, lit, "one at a time")


def _held_on(rows: int, time: float) -> Violation:
    lit = f"row {rows.bit_length() - 1} lit for over {_LONGEST_TURN_NS / 1e6:.0f} ms"
    needs = "a running scan, or `with matrix.dark():` around a sleep"
    return Violation("Panel", "rows", "row held on", time, lit, needs)


class Light:
    def __init__(
        self, height: int, channels: int, rows: int, lag_ns: float, report: Callable[[Violation], None]
    ) -> None:
        self.lag = lag_ns
        self.flashes: list[Flash] | None = None
        self._report, self.is_multiplexed = report, height > 1
        self._times, self._rows = [-math.inf], [rows]
        self._total: Grid = np.zeros((height, channels))
        # Spreading light over the LEDs is slow, and can wait.
        self._fresh: defaultdict[tuple[int, int], Any] = defaultdict(float)
        self._unspread: defaultdict[tuple[int, int], Any] = defaultdict(float)
        self._cycle: Sums = {}
        self._last_cycle: Sums = {}
        self._last_cycle_spread: Grid | None = None
        self._repeats = 0.0
        self._first_repeat: Sums = {}  # where that differs from the rest
        self._first_repeat_left = 0.0
        self._opening: Sums = {}  # and what that starts with, of the picture before
        self._judged_from = math.inf
        self._turn_rows, self._turn_start, self._turn_end = 0, 0.0, 0.0  # of light with no break

    @property
    def rows(self) -> int:
        return self._rows[-1]

    def select(self, rows: int, time: float) -> None:
        if rows != self._rows[-1]:
            self._times.append(time + self.lag)
            self._rows.append(rows)

    def steady_rows(self, start: float, end: float) -> int | None:
        """The rows that are on, unless they change in this time."""
        at = bisect_right(self._times, start)
        return self._rows[at - 1] if at == len(self._times) or self._times[at] >= end else None

    def spans(self, start: float, end: float, delay: float) -> list[tuple[float, float, int]]:
        """This time, cut where the rows change for an output that is `delay` late."""
        first, last = bisect_right(self._times, start + delay), bisect_right(self._times, end + delay)
        cuts = [start, *(time - delay for time in self._times[first:last]), end]
        return list(zip(cuts, cuts[1:], self._rows[first - 1 : last], strict=False))

    def forget_before(self, time: float) -> None:
        stale = bisect_right(self._times, time) - 1
        del self._times[1 : stale + 1], self._rows[:stale]

    def excuse(self) -> None:
        """The chips hold junk, so their light is not the program's doing."""
        self._judged_from = math.inf

    def judge_from(self, time: float) -> None:
        if time < self._judged_from:
            self._judged_from = time

    def add(self, start: float, end: float, rows: int, channels: int, ns: float, current: float = 1) -> None:
        if ns > 1e-3 and rows and channels:
            self._fresh[rows, channels] += ns * current
            if self.flashes is not None:
                self.flashes.append(Flash(start, end, rows, channels, ns * current))
            if self.is_multiplexed and start >= self._judged_from:
                self._judge(start, end, rows, ns)

    def add_each(self, start: float, end: float, rows: int, ns: Grid, currents: Grid) -> None:
        """As `add`, for every channel at once."""
        longest = float(ns.max())
        if longest > 1e-3 and rows:
            each = worth(ns, currents)
            self._fresh[rows, EACH] += each
            if self.flashes is not None:
                self.flashes += [
                    Flash(start, end, rows, 1 << at, it) for at, it in enumerate(each.tolist()) if it
                ]
            if self.is_multiplexed and start >= self._judged_from:
                self._judge(start, end, rows, longest)

    def _judge(self, start: float, end: float, rows: int, ns: float) -> None:
        if rows != self._turn_rows or start > self._turn_end + 1:
            self._turn_rows, self._turn_start, self._turn_end = rows, start, start
        if end <= self._turn_end:
            return
        several = rows & rows - 1
        limit = self._turn_start + (_LONGEST_OVERLAP_NS if several else _LONGEST_TURN_NS)
        if not several and ns < 0.9 * (end - start):  # PWM gave it breaks
            return
        if self._turn_end <= limit < end:
            self._report(_two_rows(rows, self._turn_start) if several else _held_on(rows, self._turn_start))
        self._turn_end = end

    def _spread(self, sums: Sums) -> Grid:
        height, channels = self._total.shape
        spread = np.zeros((height, channels))
        by_mask = {key: ns for key, ns in sums.items() if key[1] != EACH}
        for rows, _ in sums.keys() - by_mask.keys():
            spread[list(ones(rows))] += sums[rows, EACH]
        if by_mask:
            all_rows, masks = zip(*by_mask, strict=True)
            ns = np.fromiter(by_mask.values(), float, len(by_mask))
            spread += (_unpack(all_rows, height).T * ns) @ _unpack(masks, channels).astype(float)
        return spread

    def _collect(self) -> None:
        for key, ns in self._fresh.items():
            self._unspread[key] += ns
            self._cycle[key] = self._cycle.get(key, 0) + ns
        self._fresh.clear()
        if share := min(self._repeats, self._first_repeat_left):
            for key, ns in self._first_repeat.items():
                self._unspread[key] += ns * share
            self._repeats, self._first_repeat_left = self._repeats - share, self._first_repeat_left - share
        if self._repeats:
            if self._last_cycle_spread is None:
                self._last_cycle_spread = self._spread(self._last_cycle)
            self._total += self._repeats * self._last_cycle_spread
            self._repeats = 0

    def end_cycle(self) -> None:
        self._collect()
        self.replace_cycle(self._cycle)
        self._cycle = {}

    def replace_cycle(self, cycle: Sums, first: tuple[Sums, Sums] | None = None) -> None:
        """From now on a repeat gives this light. The first may differ: it has an opening, and the rest."""
        self._collect()
        self._last_cycle, self._last_cycle_spread = cycle, None
        (self._opening, self._first_repeat), self._first_repeat_left = first or ({}, {}), float(bool(first))

    def repeat_cycle(self, times: float) -> None:
        self._repeats += times
        while self._opening:
            key, ns = self._opening.popitem()
            self._unspread[key] += ns

    def total(self) -> Grid:
        """For each row and channel, the nanoseconds of light at full current so far."""
        self._collect()
        self._total += self._spread(self._unspread)
        self._unspread.clear()
        return self._total.copy()
