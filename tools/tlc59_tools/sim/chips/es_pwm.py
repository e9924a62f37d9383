"""How long a TLC59482 output is on, from its grayscale value and the count of GSCLK edges (Table 4).

A count of 1 is the first clock of a display period. Counts of 0 and below are dark.
"""

from bisect import bisect_right
from itertools import accumulate

from ..nets import Clock

SEGMENT = 512
PERIOD = 128 * SEGMENT

_RANK = [int(f"{segment:07b}"[::-1], 2) for segment in range(128)]  # the order in which segments gain a clock
_EXTRA = [[0, *accumulate(rank < rest for rank in _RANK)] for rest in range(128)]


def _on_clocks(value: int, segment: int) -> int:
    return (value >> 7) + (_RANK[segment % 128] < value & 127)


def is_on(value: int, count: int) -> bool:
    segment, clock = divmod(count - 1, SEGMENT)
    return count > 0 and clock < _on_clocks(value, segment)


def _lit_clocks(value: int, count: int) -> int:
    """How many of the clocks 1 to `count` are lit."""
    periods, rest = divmod(max(0, count), PERIOD)
    segments, rest = divmod(rest, SEGMENT)
    whole = periods * value + segments * (value >> 7) + _EXTRA[value & 127][segments]
    return whole + min(rest, _on_clocks(value, segments))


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

    def lit_until(self, value: int, count: int, time: float) -> float:
        """The on-time from `start` to `time`, of an output whose counter stood at `count` then."""
        edges = self.until(time)
        lit = (time - self.time_of(edges)) * is_on(value, count + edges)
        if edges == 0:
            return lit
        lit += (self.time_of(1) - self.start) * is_on(value, count)
        if self.clock:
            return lit + self.clock.period * (
                _lit_clocks(value, count + edges - 1) - _lit_clocks(value, count)
            )
        for segment in range(max(0, count) // SEGMENT, (count + edges) // SEGMENT + 1):
            on = segment * SEGMENT + 1 - count
            on, off = max(1, on), min(edges, on + _on_clocks(value, segment))
            if on < off:
                lit += self.time_of(off) - self.time_of(on)
        return lit
