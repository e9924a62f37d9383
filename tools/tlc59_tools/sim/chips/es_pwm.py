"""How long a TLC59482 output is on, from its grayscale value and the count of GSCLK edges (Table 4).

A count of 1 is the first clock of a display period. Counts of 0 and below are dark.
"""

from bisect import bisect_right
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..nets import Clock

SEGMENT = 512
PERIOD = 128 * SEGMENT

Values = NDArray[np.int64]  # of outputs whose counters stand alike

_RANK = [int(f"{segment:07b}"[::-1], 2) for segment in range(128)]  # the order in which segments gain a clock
# By a count of segments, and then by a value's low seven bits: the clocks that those have gained.
_EXTRA = np.cumsum([[0] * 128] + [[rank < rest for rest in range(128)] for rank in _RANK], axis=0)


def _on_clocks(values: Values, segment: int) -> Values:
    return (values >> 7) + (_RANK[segment % 128] < values & 127)


def is_on(values: Values, count: int) -> NDArray[np.bool_]:
    segment, clock = divmod(count - 1, SEGMENT)
    return (clock < _on_clocks(values, segment)) & (count > 0)


def _lit_clocks(values: Values, count: int) -> Any:
    """How many of the clocks 1 to `count` are lit."""
    periods, rest = divmod(max(0, count), PERIOD)
    segments, rest = divmod(rest, SEGMENT)
    whole = periods * values + segments * (values >> 7) + _EXTRA[segments][values & 127]
    return whole + np.minimum(rest, _on_clocks(values, segments))


class Edges:
    """GSCLK's rising edges since `start`: a computed clock's, or a list of times."""

    def __init__(self, start: float, clock: Clock | None, earlier: int = 0) -> None:
        self.start, self.clock, self.earlier = start, clock, earlier  # the clock's edges before `start`
        self.times: list[float] = []

    def until(self, time: float) -> int:
        if self.clock:
            return max(0, self.clock.rises_until(time) - self.earlier)
        return bisect_right(self.times, time)

    def time_of(self, edge: int) -> float:
        """The first edge is 1; 0 stands for `start`."""
        if edge == 0:
            return self.start
        if self.clock:
            return self.clock.start + (self.earlier + edge - 1) * self.clock.period
        return self.times[edge - 1]

    def lit_until(self, values: Values, count: int, time: float) -> Any:
        """The on-time from `start` to `time`, of each output, whose counter stood at `count` then."""
        edges = self.until(time)
        lit = (time - self.time_of(edges)) * is_on(values, count + edges)
        if edges == 0:
            return lit
        lit = lit + (self.time_of(1) - self.start) * is_on(values, count)
        if self.clock:
            return lit + self.clock.period * (
                _lit_clocks(values, count + edges - 1) - _lit_clocks(values, count)
            )
        times = np.array([self.start, *self.times[:edges]])
        for segment in range(max(0, count) // SEGMENT, (count + edges) // SEGMENT + 1):
            on = segment * SEGMENT + 1 - count
            first = min(edges, max(1, on))
            lit = lit + times[np.clip(on + _on_clocks(values, segment), first, edges)] - times[first]
        return lit
