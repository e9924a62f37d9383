"""Fits a plan to the PIO's cycles, and builds the scan that plays it."""

from array import array

from ..port.pio.program import cycles
from ..port.runtime import const, cpu_hz
from .pio_planes import PioPlanes
from .pio_programs import blanker, shifter, step_words
from .plan import Plan
from .planes import dark_frame, dark_packet

SETUP_ONLY = True
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..bus import Link
    from .request import Request

_VISIBLE_HZ = const(2000)  # unless more is asked for: it would only cost duty and dimming range
_STEADY_HZ = const(200)  # the least for a scan with no BLANK to choose by itself
_LONGEST = const(32767)  # cycles; with the row gap, a dark time still fits 16 bits
_COUNTING = const(3)  # the cycles between letting the shifter go and the light, at the least
_LARGE_PLANE = const(512)  # bytes
_SHAPES = (8, 2), (16, 4), (16, 2), (32, 4)  # how often the top planes and the others shine in a cycle


class _Fit:
    """A plan with its unit of light, in cycles, and what they come to."""

    def __init__(self, timing: "_Timing", plan: Plan, unit: int) -> None:
        self.plan, self.unit = plan, unit
        sweeps = []
        for group in plan.groups:
            length, gap = 0, timing.gap
            for _, weight in group:
                busy = _COUNTING + gap + weight * unit - timing.unlit * bool(weight)
                length, gap = length + timing.latching + max(busy, timing.shift), 0
            sweeps.append(timing.height * length + timing.stepping)
        length = sum(sweeps[group] for group in plan.order)
        self.duty = timing.height * ((1 << plan.bits) - 1) * unit / length
        self.cycle_hz = timing.hz / length
        self.rate = min(self.cycle_hz * plan.passes, timing.hz / max(sweeps))


class _Timing:
    def __init__(self, request: "Request", link: "Link", flag: int, copies: bool) -> None:
        self.hz, self.height, self.min_hz = cpu_hz(), request.height, request.min_hz
        # Where each pass is a copy, a large panel has no RAM for more than it is asked for.
        large = copies and 2 * request.chips * link.width * request.height > _LARGE_PLANE
        self._shapes = ((1, 1), (2, 1)) + _SHAPES if large else _SHAPES
        self.shifter, self.shift = shifter(link, 16 * request.chips, flag)
        self.blanker, self.latching, step = blanker(link, request.rows, flag)
        self.steps = step_words(link, request.rows, request.height)
        self.stepping = step * (sum(map(len, self.steps)) // 2 - self.height)  # in a sweep
        self.gap = max(0, min(_LONGEST, cycles(1000 * request.gap_us)) - _COUNTING - 1)
        # With no BLANK a plane shines from latch to latch, all through the next one's shift.
        self.unlit = 0 if link.gate else self.latching + _COUNTING
        self.least = cycles(link.part.BLANK_LOW_NS) if link.gate else self.latching + self.shift + 8

    def _fit(self, bits: int, passes: int, others: int) -> _Fit:
        # A long chain shines longer, so that waiting for the shifter does not take most of the time.
        lit = self.hz // self.height
        lit = max(lit // _VISIBLE_HZ * min(passes, 8), min(24 * self.shift, lit // 240))
        unit = max(self.least, lit // ((1 << bits) - 1))
        while True:
            plan = Plan(bits, not self.unlit, passes, others, -(-self.shift // unit))
            fit = _Fit(self, plan, max(self.least, min(unit, _LONGEST // plan.groups[0][-1][1])))
            if fit.rate >= self.min_hz or fit.unit == self.least:
                return fit
            unit = max(self.least, int(fit.unit * fit.rate / self.min_hz))

    def rate_at(self, bits: int) -> float:
        best = None
        for passes, others in self._shapes if bits > 6 and not self.unlit else ((1, 1),):
            fit = self._fit(bits, passes, others)
            merit = min(fit.rate, self.min_hz), fit.duty
            if best is None or merit > best:
                best, self.fit = merit, fit
            if self.min_hz <= min(fit.rate, _VISIBLE_HZ):
                break
        return self.fit.rate

    def depths(self) -> "tuple[int, int]":
        """The usual depth, and the most."""
        if not self.unlit:
            return 12, 14
        usual = most = 1
        while most < 14 and self.least << most <= 4 * _LONGEST:  # both of a slot's counts are light
            most += 1
            usual += self.rate_at(most) >= _STEADY_HZ
        return usual, most

    def times(self) -> "tuple[array[int], list[int], array[int]]":
        """What the row machine reads, the bytes of each group in it, and the pulses for `kernels.retime`."""
        groups, unit = self.fit.plan.groups, self.fit.unit
        stepping = sum(map(len, self.steps)) - 2 * self.height  # halves before each row's last step
        sizes = [2 * (stepping + 4 * self.height * len(group)) for group in groups]
        # Filled in place: on a board, an allocation for each slot would take most of the time.
        times = array("H", bytes(sum(sizes)))
        pulses = array("H", bytes(6 * self.height * sum(map(len, groups))))
        at = pulse = 0
        for group in groups:
            for steps in self.steps:
                gap, last = self.gap, steps[-2:]
                for _, weight in group:
                    for half in steps:
                        times[at] = half
                        at += 1
                    lit = weight * unit - self.unlit if weight else 1
                    moved = lit // 2 if self.unlit else 0
                    times[at], times[at + 1] = lit - moved - 1, gap + moved
                    pulses[pulse], pulses[pulse + 1], pulses[pulse + 2] = at, weight, gap
                    at, pulse = at + 2, pulse + 3
                    steps, gap = last, 0
        return times, sizes, pulses


def build(request: "Request", link: "Link") -> PioPlanes:
    scan = PioPlanes(request, link)
    timing = _Timing(request, link, scan.flag, scan.copies)
    usual, most = timing.depths()
    scan.bits = request.choose_bits(timing.rate_at, 1, usual, most)
    fit, plan = timing.fit, timing.fit.plan
    scan.top, scan.rate, scan.cycle_hz, scan.duty = (1 << scan.bits) - 1, fit.rate, fit.cycle_hz, fit.duty
    scan.unit = scan.most = fit.unit
    scan.least = timing.least if link.gate else fit.unit
    scan.load(timing.blanker, timing.shifter, timing.shift)
    times, sizes, scan.pulses = timing.times()
    scan.feed_times(times, plan.pieces(sizes))
    size = 2 * request.chips * link.width
    scan.offsets = plan.offsets(request.height, size)
    sizes = [request.height * len(group) * size for group in plan.groups]
    scan.feed_frames(dark_frame(request, link, plan, False), plan.pieces(sizes))
    if not link.gate:
        scan.darken_with(dark_packet(request, link))
    return scan
