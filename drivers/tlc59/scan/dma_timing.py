"""Fits a plan to a stream of samples, and builds the scan that plays it.

A sweep starts by shifting its first plane. Each slot then latches, selects its row, and shines while the
next plane is shifted. The last shifts zeros, and latching them ends the sweep: so any sweep can follow.
"""

from array import array

from ..port import gpio, parallel
from ..port.runtime import const
from ..port.validate import Unavailable
from .dma_scan import DmaScan, Sweep
from .plan import Plan
from .planes import dark_frame, dark_packet

SETUP_ONLY = True
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..bus import Link
    from .request import Request

_FASTEST_NS = const(50)  # a sample; SCLK is then 10 MHz
_STEP_NS = const(25)  # that every chip's divider can make
_SLOWEST_HZ = const(200_000)  # of SCLK, at which the divider still fits
_LONGEST = const(256)  # samples of light in one piece, or two shifts: more would cost RAM and gain little
_MOST_PASSES = const(16)
_BRIGHT = 0.7  # a duty
_CRISP_HZ = const(800)  # whole cycles, once the duty is that good
_STEADY_HZ = const(200)  # and until then
_USUAL_BYTES = const(80_000)  # of samples, for a depth that nobody asked for
_SPARE_BYTES = const(24_000)  # for the rest of the construction


def _even(count: int) -> int:
    return count + 1 & -2


class _Fit:
    """A plan with its unit of light, in samples, and what they come to."""

    def __init__(self, timing: "_Timing", bits: int, unit: int) -> None:
        passes = 1
        while (unit << bits - 1) // passes > max(_LONGEST, 2 * timing.shift) and 2 * passes < 1 << bits:
            passes *= 2
        self.unit = unit
        self.plan = plan = Plan(bits, timing.blanks, passes, passes, -(-timing.shift // unit))
        self.lengths = [timing.sweep_length(group, unit) for group in plan.groups]
        length = sum(self.lengths[group] for group in plan.order)
        self.duty = timing.height * ((1 << bits) - 1) * unit / length
        self.cycle_hz = 1e9 / timing.ns / length
        self.rate = min(self.cycle_hz * plan.passes, 1e9 / timing.ns / max(self.lengths))


class _Timing:
    def __init__(self, request: "Request", link: "Link", size: int) -> None:
        if (link.baudrate or _SLOWEST_HZ) < _SLOWEST_HZ:
            raise Unavailable("needs a baudrate of %d or more, not %s" % (_SLOWEST_HZ, link.baudrate))
        self.ns = max(_FASTEST_NS, -(-500_000_000 // _STEP_NS // (link.baudrate or 1 << 29)) * _STEP_NS)
        self.height, self.blanks, self.shift = request.height, bool(link.gate), 32 * request.chips
        self._rows, self._size, self._min_hz = request.rows, size, request.min_hz
        self._settle = self._samples(link.part.SETTLE_NS)
        # Before LAT, BLANK rises; where the latch changes the row, the outputs must be off by then.
        self._early = self._settle if request.rows.channels else 1
        self._latching = _even(self._early + 1)
        self._step, self._gap = self._samples(request.rows.step_ns), self._samples(1000 * request.gap_us)
        self._steps = [request.rows.steps(row, self.height) for row in range(self.height)]
        # With no BLANK a plane shines from latch to latch, all through the next one's shift.
        self.least = self._samples(link.part.BLANK_LOW_NS) if link.gate else self._latching + self.shift

    def _samples(self, ns: float) -> int:
        return -int(-ns // self.ns)

    def _slot(self, lit: int, first: bool, holds: int) -> "tuple[int, int]":
        """From a slot's start: when it begins to shine, and when the next slot starts."""
        shines = self._early + self._settle + (self._gap + holds if first else 0)
        if lit and not self.blanks:
            return 0, lit
        return shines, _even(max(self._latching + self.shift, shines + lit))

    def _row_length(self, group: "list[tuple[int, int]]", unit: int, holds: int) -> int:
        return sum(self._slot(slot[1] * unit, slot is group[0], holds)[1] for slot in group)

    def sweep_length(self, group: "list[tuple[int, int]]", unit: int) -> int:
        holds = [(len(steps) - 1) * self._step for steps in self._steps]
        rows = sum(holds.count(it) * self._row_length(group, unit, it) for it in set(holds))
        return self.shift + rows + self._early + self._settle + 4 & -4

    def rate_at(self, bits: int) -> float:
        """A longer unit is brighter and dims in more steps, so it grows while the picture stays steady."""
        fit = _Fit(self, bits, self.least)
        while 2 * fit.unit <= max(_LONGEST, 2 * self.shift):
            longer = _Fit(self, bits, 2 * fit.unit)
            steady = longer.cycle_hz >= (_CRISP_HZ if fit.duty >= _BRIGHT else _STEADY_HZ)
            if not steady or longer.rate < self._min_hz or longer.plan.passes > _MOST_PASSES:
                break
            fit = longer
        self.fit = fit
        return fit.rate

    def usual_bits(self) -> int:
        for bits in range(12 if self.blanks else 8, 1, -1):
            self.rate_at(bits)
            small = 2 * self._size * sum(self.fit.lengths) <= _USUAL_BYTES
            if (small or bits <= 4) and self.fit.cycle_hz >= _STEADY_HZ:
                return bits
        return 1

    def sweep(self, index: int, source: int, size: int, dark: int, sclk: int) -> "tuple[Sweep, array[int]]":
        """A group's sweep, whose planes lie from `source` on, and the runs that draw its other lines.

        `dark` is where a plane of zeros lies. The bits after `sclk` are LAT, BLANK if any, and the rows.
        """
        group, unit = self.fit.plan.groups[index], self.fit.unit
        sweep, runs = Sweep(self.fit.lengths[index] * self._size), array("I")
        lat, row_bit = sclk << 1, sclk << 2 + self.blanks

        def shift(at: int, plane: int) -> None:
            sweep.shifts.extend(array("I", (at, plane)))
            runs.extend(array("I", (at + 1, at + self.shift, 2, sclk)))

        def hold(start: int, end: int, bits: int) -> None:
            runs.extend(array("I", (start, end, 1, bits)))

        shift(0, source)
        at, since, levels, last = self.shift, 0, 0, source + self.height * len(group) * size
        for steps in self._steps:
            moves = at + self._early + self._settle  # the outputs are off, by BLANK or by latched zeros
            for step in steps:
                hold(since, moves, levels * row_bit)
                since, levels, moves = moves, step, moves + self._step
            for slot in group:
                shines, length = self._slot(slot[1] * unit, slot is group[0], (len(steps) - 1) * self._step)
                hold(at + self._early, at + self._early + 1, lat)
                source += size
                shift(at + self._latching, source if source < last else dark)
                if self.blanks:
                    sweep.pulses.extend(array("I", (at + shines, slot[1], slot[1] * unit)))
                at += length
        hold(at + self._early, at + self._early + 1, lat)
        hold(since, self.fit.lengths[index], levels * row_bit)
        return sweep, runs


def _add_second_frame(sweeps: "list[Sweep]") -> None:
    """If there is room. A plain ESP32 has none for 64x32 RGB."""
    try:
        spare = [bytearray(_SPARE_BYTES // 8) for _ in range(8)]
        copies = [bytearray(sweep.samples[0]) for sweep in sweeps]
    except MemoryError:
        return
    spare.clear()
    for sweep, copy in zip(sweeps, copies):
        sweep.samples.append(copy)


def build_dma(request: "Request", link: "Link") -> DmaScan:
    if link.part.MAX_VALUE > 1:
        raise Unavailable("scans the on/off parts, and not a TLC59482")
    pins = [pin for pin in link.sins + [link.sclk, link.lat, link.gate] + request.rows.pins if pin]
    bus = parallel.find(pins)
    with gpio.viper_import(pins):
        from . import dma_viper
    kernels: Any = dma_viper
    scan, timing = DmaScan(request, link, bus, kernels), _Timing(request, link, bus.size)
    usual = request.bits or timing.usual_bits()
    scan.bits = request.choose_bits(timing.rate_at, 1, usual, 14 if link.gate else 8)
    fit, plan = timing.fit, timing.fit.plan
    scan.top, scan.rate, scan.cycle_hz, scan.duty = (1 << scan.bits) - 1, fit.rate, fit.cycle_hz, fit.duty
    scan.least, scan.most = timing.least if link.gate else fit.unit, fit.unit
    size, dark = 2 * request.chips * link.width, dark_packet(request, link)
    scan.offsets = plan.offsets(request.height, size)
    planes = dark_frame(request, link, plan, False) + dark[2:]
    setup = array("I", (bus.size, bus.swap, link.width, (1 << link.lines) - 1, size, link.lines + 2))
    sweeps, source = [], 0
    for index, group in enumerate(plan.groups):
        sweep, runs = timing.sweep(index, source, size, len(planes) - size, 1 << link.lines)
        kernels.mark(sweep.samples[0], setup, runs)
        sweeps.append(sweep)
        source += request.height * len(group) * size
    _add_second_frame(sweeps)
    scan.feed(planes, setup, sweeps, plan.order, timing.ns)
    if not link.gate:
        scan.darken_with(dark)
    return scan
