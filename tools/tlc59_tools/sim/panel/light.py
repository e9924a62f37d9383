"""Adds up the light of every LED: the time for which both its row and its channel were on."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple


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


class Panel:
    def __init__(self, channels: int, row_pins: int, decoded: bool, active_low: bool, lag_ns: float) -> None:
        self.height = 1 << row_pins if decoded else row_pins or 1
        self.flashes: list[Flash] | None = None
        self._decoded, self._active_low, self._lag = decoded, active_low, lag_ns
        self._active = 0  # the row pins that are on
        self._times = [float("-inf")]
        self._rows = [int(decoded or not row_pins)]
        self._total = [[0.0] * channels for _ in range(self.height)]
        # Light by (rows, channels), as spreading it over the LEDs is slow and can wait.
        self._fresh: defaultdict[tuple[int, int], float] = defaultdict(float)
        self._cycle: dict[tuple[int, int], float] = {}
        self._last_cycle: dict[tuple[int, int], float] = {}
        self._unspread: defaultdict[tuple[int, int], float] = defaultdict(float)
        self._repeats = 0.0

    @property
    def rows(self) -> int:
        return self._rows[-1]

    def on_row_pin(self, pin: int, level: int, time: float) -> None:
        self._active = self._active & ~(1 << pin) | (level ^ self._active_low) << pin
        self._times.append(time + self._lag)
        self._rows.append(1 << self._active if self._decoded else self._active)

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

    def add(self, start: float, end: float, rows: int, channels: int, ns: float) -> None:
        if ns > 1e-3 and rows and channels:
            self._fresh[rows, channels] += ns
            if self.flashes is not None:
                self.flashes.append(Flash(start, end, rows, channels, ns))

    def _collect(self) -> None:
        for key, ns in self._fresh.items():
            self._unspread[key] += ns
            self._cycle[key] = self._cycle.get(key, 0) + ns
        self._fresh.clear()
        if self._repeats:
            for key, ns in self._last_cycle.items():
                self._unspread[key] += ns * self._repeats
            self._repeats = 0

    def end_cycle(self) -> None:
        self._collect()
        self._last_cycle, self._cycle = self._cycle, {}

    def repeat_cycle(self, times: float) -> None:
        self._repeats += times

    def total(self) -> list[list[float]]:
        """For each row and channel, the nanoseconds of light at full current so far."""
        self._collect()
        for (rows, channels), ns in self._unspread.items():
            for row in ones(rows):
                line = self._total[row]
                for channel in ones(channels):
                    line[channel] += ns
        self._unspread.clear()
        return [line.copy() for line in self._total]
