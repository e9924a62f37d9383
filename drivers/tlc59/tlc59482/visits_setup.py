"""Plans the scan of a multiplexed TLC59482. Any engine can play the plan.

Each row in turn is sent, latched, and given a *burst* of GSCLK. A burst of 2^k segments shows the top 9 + k
bits of each word. To refresh faster than the whole picture repeats, a row gets several *visits*, each with
a part of the segments. A LATGS starts again at the first segment, so the chip cannot spread a level's low
bits over the visits. We do: the first visit has them all, and the others have only the top nine bits.

The 512 clocks after a LATGS, the *lead-in*, may be dark or may be one more segment. Every visit but the first
has the same light in each of its segments, so the light is in proportion to the level either way.
"""

from ..port.runtime import const
from ..port.validate import flag, whole
from ..scan import Fit, Layer
from ..scan.plan import BurstPlan
from .commands import LATGS, MAX_BC, SEGMENT, Control, Words, dark
from .gsclk import MIN_HZ

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..engines import Link
    from ..scan.plan import Pace
    from ..scan.request_setup import Request
    from .counted import Counted

_SEGMENT_BITS = const(9)
_USUAL_BITS = const(12)
_USUAL_HZ = const(25_000_000)
_MOST_VISITS = const(32)  # each one lowers the top level by a 512th
_BRIGHT = 0.75  # the duty that is kept, unless a refresh rate is asked for


class _Visits(Fit):
    """What comes of showing this depth in so many visits."""

    max_unit = MAX_BC

    def __init__(
        self, bits: int, visits: int, lead_in: bool, rows: int, pace: "Callable[[int, int], Pace]"
    ) -> None:
        self.bits, self.visits = bits, visits
        segments = self.segments = (1 << bits - _SEGMENT_BITS) // visits  # in a visit
        self.clocks = SEGMENT * (segments + lead_in)
        # No segment may be lit for all of its clocks, so that every burst ends dark.
        self.top_level = segments * (visits * (SEGMENT - visits) + visits - 1)
        timed = pace(self.clocks, visits)
        self.rate, self.cycle_hz = timed.rate, timed.cycle_hz
        self.least_duty = rows * self.top_level * timed.cycle_hz / timed.pulse_hz
        self.duty = self.least_duty * (segments + lead_in) / segments


class Planner:
    """The TLC59482's `scan.plan.Bursts`."""

    hold_ns = 30  # tH3

    def __init__(self, request: "Request", link: "Link", grain: int) -> None:
        if not link.gate:
            raise ValueError("scanning needs a gsclk= pin")
        if request.rows.channels:
            raise ValueError(
                "a TLC59482's outputs cannot hold a row on; use row pins, ShiftRows or CounterRows"
            )
        part: Any = link.part
        self._request, self._gate, self._limit_hz = request, link.gate, part.GSCLK_HZ
        self._lead_in = request.lead_in is None or flag("lead_in", request.lead_in)
        self.hz = min(_USUAL_HZ, part.GSCLK_HZ)
        if request.gsclk_hz is not None:
            self.hz = whole("gsclk_hz", request.gsclk_hz, MIN_HZ, part.GSCLK_HZ)
        form = Words(link, request.chips)
        self.latch, self.dark, self.control = form.command(LATGS), dark(form, grain), Control(form, grain)
        self.data = form.packets()[: -len(self.latch)]

    def counted_clock(self) -> "Counted":
        from .counted import Counted

        return Counted(self._gate, self._limit_hz)

    def plan(
        self, pace: "Callable[[int, int], Pace]", pause: bytes = b"", most_visits: int = _MOST_VISITS
    ) -> BurstPlan:
        request = self._request
        fit = request.choose(lambda bits: self._fit(bits, pace, most_visits), _SEGMENT_BITS, _USUAL_BITS, 16)
        # Function control starts each frame, so that a chip that lost power mends itself.
        row, first = bytes(self.data) + pause + bytes(self.latch) + pause, len(self.control.stream)
        stored = request.height * min(fit.visits, 2)
        frame = bytearray(first) + row * stored
        self.control.stamp(frame, 0)
        starts = range(first, len(frame), len(row))
        rows = [range(start if start > first else 0, start + len(row)) for start in starts]
        sweeps = [rows[at : at + request.height] for at in range(0, stored, request.height)]
        fit.layers = self._layers(fit, [start + 2 for start in starts])
        return BurstPlan(fit, fit.clocks, frame, sweeps, [0] + [1] * (fit.visits - 1))

    def _fit(self, bits: int, pace: "Callable[[int, int], Pace]", most_visits: int) -> _Visits:
        request = self._request
        counts = [1 << power for power in range(bits - _SEGMENT_BITS + 1) if 1 << power <= _MOST_VISITS]
        fits = [_Visits(bits, visits, self._lead_in, request.height, pace) for visits in counts]
        # The darkest levels are lit only once in a cycle, so a depth nobody asked for must be steady too.
        if not request.bits and fits[0].cycle_hz < min(request.min_hz, request.STEADY_HZ):
            return fits[0]
        fast_enough = [fit for fit in fits if fit.rate >= request.min_hz]
        if not fast_enough:
            return max(fits, key=lambda fit: fit.rate)
        bright = [fit for fit in fast_enough if fit.least_duty >= _BRIGHT and fit.visits <= most_visits]
        if request.hz_is_asked or not bright:
            return fast_enough[0]
        return max(bright, key=lambda fit: fit.rate)

    def _layers(self, fit: _Visits, starts: "list[int]") -> "list[Layer]":
        request, low_bits = self._request, fit.bits - _SEGMENT_BITS
        if fit.visits == 1:
            return [request.layer(starts, fit.bits)]
        visit_bits = len(bin(fit.segments)) - 3  # k, for 2^k segments
        first = request.layer(starts[: request.height], _SEGMENT_BITS + visit_bits)
        first.folding = low_bits, visit_bits, (1 << low_bits) - 1
        others = request.layer(starts[request.height :], _SEGMENT_BITS, (fit.visits - 1) * fit.segments)
        others.folding = low_bits, 0, 0
        return [first, others]
