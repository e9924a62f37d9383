"""What shines when. A scan plays bit planes for measured times, or gives rows counted bursts of a clock.

A *slot* is one plane of one row: shift it, latch it, and shine for its weight. A *sweep* gives every row
in turn the slots of one group of planes. A *cycle* plays every group, and the heavy ones several times at
a part of their weight, so that each row is lit more often than the whole picture is.
"""

from array import array

from . import Fit, Layer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from ..port.lease import Lease
    from . import Control

    class CountedClock(Protocol):
        clock_us: float

        def start(self, lease: Lease) -> None: ...
        def pulse(self, count: int) -> None: ...

    class Bursts(Protocol):
        """What a part that counts clocks hands an engine. A row is its `data`, a `latch` and a burst."""

        hz: int  # of the clock, at most
        hold_ns: int  # from the latch to the first pulse
        data: bytearray
        latch: bytearray
        dark: bytearray  # works from any state

        @property
        def control(self) -> Control: ...
        def counted_clock(self) -> CountedClock: ...
        def plan(
            self, pace: Callable[[int, int], "Pace"], pause: bytes = ..., most_visits: int = ...
        ) -> "BurstPlan":
            """`pace(clocks, sweeps)` is how fast the engine would play a cycle of such bursts.

            `pause` goes before and after each latch. A cycle has more than `most_visits` only if it must.
            """


DARK = -1  # in place of a plane: the zeros that stand in for BLANK while the row changes


class Slot:
    def __init__(self, plane: int, weight: int) -> None:
        self.plane, self.weight = plane, weight


class Plan:
    """Each plane is kept once. `groups` holds each group's slots, and `order` the group of each sweep.

    The top three planes shine up to `passes` times in a cycle, and the others up to `others` times; both
    are powers of two. No plane is cut into pieces shorter than `shortest` units.
    """

    def __init__(
        self, bits: int, blanks: bool = True, passes: int = 1, others: int = 1, shortest: int = 1
    ) -> None:
        self.bits = bits
        shortest = max(shortest, (1 << bits >> 3) // passes)
        by_count: dict[int, list[Slot]] = {}
        for plane in range(bits):  # the lightest first, as a row's gap can then overlap a shift
            count = passes if plane >= bits - 3 else others
            while count > 1 and (1 << plane) // count < shortest:
                count //= 2
            if count not in by_count:
                by_count[count] = [] if blanks else [Slot(DARK, 0)]
            by_count[count].append(Slot(plane, (1 << plane) // count))
        counts = sorted(by_count, reverse=True)
        self.groups = [by_count[count] for count in counts]
        self.passes = passes = counts[0]
        # Like the marks on a ruler, so that no two of the lighter sweeps come together.
        self.order = [
            group
            for at in range(passes)
            for group, count in enumerate(counts)
            if at % (passes // count) == passes // count // 2
        ]

    def layer(self, rows: int, pitch: int, head: int = 0) -> Layer:
        """For a frame that has the slots group by group, row by row. A slot takes `pitch` bytes."""
        offsets = array("I", range(rows * self.bits))
        for group in self.groups:
            for first in range(0, len(offsets), self.bits):
                for slot in group:
                    if slot.plane != DARK:
                        offsets[first + slot.plane] = head
                    head += pitch
        return Layer(offsets, self.bits)

    def pieces(self, sizes: "list[int]") -> "list[range]":
        """The bytes of each sweep of a cycle, if groups of these sizes lie end to end."""
        return [range(sum(sizes[:group]), sum(sizes[: group + 1])) for group in self.order]


class PlaneFit(Fit):
    """A plan that hardware plays, whose `sweeps` take so many ticks, and whose unit of light takes `unit`."""

    def __init__(self, plan: Plan, unit: int, rows: int, sweeps: "list[int]", tick_hz: float) -> None:
        self.plan, self.sweeps = plan, sweeps
        self.bits, self.top_level, self.max_unit = plan.bits, (1 << plan.bits) - 1, unit
        cycle = sum(sweeps[group] for group in plan.order)
        self.duty = rows * self.top_level * unit / cycle
        self.cycle_hz = tick_hz / cycle
        self.rate = min(self.cycle_hz * plan.passes, tick_hz / max(sweeps))


class Pace:
    """How often an engine gives a pulse within a burst, a row its next burst at worst, and a whole cycle."""

    def __init__(self, pulse_hz: float, rate: float, cycle_hz: float) -> None:
        self.pulse_hz, self.rate, self.cycle_hz = pulse_hz, rate, cycle_hz


class BurstPlan:
    """Each burst has so many `clocks`. `sweeps` holds the bytes in a `frame` of each row of each sweep that
    is stored, and `order` says which of those each sweep of a cycle plays. The first is played only once.
    """

    def __init__(
        self, fit: Fit, clocks: int, frame: bytearray, sweeps: "list[list[range]]", order: "list[int]"
    ) -> None:
        self.fit, self.clocks, self.frame, self.sweeps, self.order = fit, clocks, frame, sweeps, order
