"""Fits a scan's plan to a stream of samples, and draws the wires that do not depend on the picture.

A sample's bits are the SIN lines, SCLK, LAT, the gate if there is one, and then the row pins.
"""

from array import array

from ...port import gpio
from ...port.runtime import const
from ...port.validate import Unavailable
from ...scan.plan import Pace, Plan, PlaneFit
from ..packets import packets
from . import find
from .ram import Ram
from .scan import DmaScan, Piece

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType

    from ...scan import Control
    from ...scan.plan import BurstPlan, Bursts, Slot
    from ...scan.request_setup import Request
    from .. import Link
    from ..packets import Packet
    from . import Parallel

_FASTEST_NS = const(50)  # a sample; SCLK is then 10 MHz
_STEP_NS = const(25)  # that every chip's divider can make
_SLOWEST_HZ = const(200_000)  # of a clock, at which the divider still fits
_LONGEST = const(256)  # samples of light in one piece, or two shifts: more would cost RAM and gain little
_MOST_PASSES = const(16)
_BRIGHT = 0.7  # a duty
_CRISP_HZ = const(800)  # whole cycles, once the duty is that good
_STEADY_HZ = const(200)  # and until then
_USUAL_BYTES = const(80_000)  # of samples, for a depth that nobody asked for
_FEWEST_BITS = const(4)  # that it may step down to
_SPARE_BYTES = const(24_000)  # for the rest of the construction
_RUN = const(256)  # pulses of a burst that are stored once, and played as often as it needs


def _even(count: int) -> int:
    return count + 1 & -2


class Samples:
    """The stream's form: how long a sample lasts, and which bit is whose."""

    def __init__(self, link: "Link", bus: "Parallel", kernels: "ModuleType", clock_hz: int) -> None:
        if clock_hz < _SLOWEST_HZ:
            raise Unavailable("needs a gsclk_hz and baudrate of %d or more, not %s" % (_SLOWEST_HZ, clock_hz))
        self.ns = max(_FASTEST_NS, -(-500_000_000 // _STEP_NS // clock_hz) * _STEP_NS)
        self.bus, self.ram, self.kernels = bus, Ram(bus), kernels
        self.sclk, self.lat, self.gate = 1 << link.lines, 2 << link.lines, 4 << link.lines
        self.first_row_pin = self.gate << 1 if link.gate else self.gate
        # As viper.py reads it.
        self.setup = array("I", (bus.size, bus.swap, link.width, self.sclk - 1, link.lines + 2))

    def lasting(self, ns: float) -> int:
        return -int(-ns // self.ns)


class Drawing:
    """Draws one piece, of so many samples."""

    def __init__(self, form: Samples, length: int) -> None:
        self._form, self.piece = form, Piece(form.ram.take(length * form.bus.size))

    def hold(self, start: int, end: int, bits: int, stride: int = 1) -> None:
        self._form.kernels.mark(self.piece.samples[0], self._form.setup, start, end, stride, bits)

    def clock(self, start: int, pulses: int, bit: int) -> None:
        self.hold(start + 1, start + 2 * pulses, bit, 2)

    def shift(self, start: int, clocks: int, source: int) -> None:
        """The data from this byte of the frame on."""
        self.piece.shifts.extend(array("I", (start, source, clocks)))
        self.clock(start, clocks, self._form.sclk)

    def select(self, since: int, levels: int, start: int, steps: "list[int]", step_length: int) -> int:
        """Hold the rows at `levels` from `since`, and step them from `start`. Gives the last step's time."""
        for step in steps:
            self.hold(since, start, levels * self._form.first_row_pin)
            since, levels, start = start, step, start + step_length
        return since


class PlaneTiming:
    """A sweep starts by shifting its first plane. Each slot then latches, selects its row, and shines while
    the next plane is shifted. The last shifts zeros, and latching them ends the sweep: so any can follow.
    """

    def __init__(self, request: "Request", link: "Link", form: Samples) -> None:
        self._request, self._form, self._has_blank = request, form, bool(link.gate)
        self._shift = 32 * request.words
        self._plane_bytes = 2 * request.words * link.width
        self._latch = form.lasting(link.latch_ns)
        self._settle = max(form.lasting(link.settle_ns), self._latch)
        # Before LAT, BLANK rises; where the latch changes the row, the outputs must be off by then.
        self._early = self._settle if request.rows.channels else 1
        self._latching = _even(self._early + 2 * self._latch - 1)
        self._step, self._gap = form.lasting(request.step_ns), form.lasting(1000 * request.gap_us)
        # With no BLANK a plane shines from latch to latch, all through the next one's shift.
        self._shortest = (
            max(1, form.lasting(link.part.BLANK_LOW_NS)) if link.gate else self._latching + self._shift
        )

    def choose(self, usual_bits: int) -> PlaneFit:
        fit = self._request.choose(self._best, 1, usual_bits, 14 if self._has_blank else 8)
        fit.min_unit = self._shortest if self._has_blank else fit.max_unit
        fit.layers = [fit.plan.layer(self._request.height, self._plane_bytes)]
        return fit

    def usual_bits(self) -> int:
        for bits in range(12 if self._has_blank else 8, 1, -1):
            fit = self._best(bits)
            small = 2 * self._form.bus.size * sum(fit.sweeps) <= _USUAL_BYTES
            if (small or bits <= _FEWEST_BITS) and fit.cycle_hz >= _STEADY_HZ:
                return bits
        return 1

    def _best(self, bits: int) -> PlaneFit:
        """A longer unit is brighter and dims in more steps, so it grows while the picture stays steady."""
        fit = self._fit(bits, self._shortest)
        while 2 * fit.max_unit <= max(_LONGEST, 2 * self._shift):
            longer = self._fit(bits, 2 * fit.max_unit)
            steady = longer.cycle_hz >= (_CRISP_HZ if fit.duty >= _BRIGHT else _STEADY_HZ)
            if not steady or longer.rate < self._request.min_hz or longer.plan.passes > _MOST_PASSES:
                break
            fit = longer
        return fit

    def _fit(self, bits: int, unit: int) -> PlaneFit:
        passes = 1
        while (unit << bits - 1) // passes > max(_LONGEST, 2 * self._shift) and 2 * passes < 1 << bits:
            passes *= 2
        plan = Plan(bits, self._has_blank, passes, passes, -(-self._shift // unit))
        sweeps = [self._sweep_length(group, unit) for group in plan.groups]
        return PlaneFit(plan, unit, self._request.height, sweeps, 1e9 / self._form.ns)

    def _dark_length(self, steps: int) -> int:
        """From a slot's start until it may shine. Only a row's first slot has steps."""
        return self._early + self._settle + (self._gap + (steps - 1) * self._step if steps else 0)

    def _slot_length(self, lit: int, steps: int) -> int:
        if lit and not self._has_blank:
            return lit
        return _even(max(self._latching + self._shift, self._dark_length(steps) + lit))

    def _sweep_length(self, group: "list[Slot]", unit: int) -> int:
        later_slots = sum(self._slot_length(slot.weight * unit, 0) for slot in group[1:])
        counts = [len(steps) for steps in self._request.steps]
        rows = sum(counts.count(it) * self._slot_length(group[0].weight * unit, it) for it in set(counts))
        return self._shift + rows + len(counts) * later_slots + self._early + self._settle + 4 & -4

    def draw(self, fit: PlaneFit) -> "list[Piece]":
        """The sweeps of a cycle. The frame ends with a plane of zeros."""
        sizes = [self._request.height * len(group) * self._plane_bytes for group in fit.plan.groups]
        sweeps = [
            self._draw_sweep(group, fit.max_unit, range(sum(sizes[:at]), sum(sizes[: at + 1])), sum(sizes))
            for at, group in enumerate(fit.plan.groups)
        ]
        return [sweeps[group] for group in fit.plan.order]

    def _draw_sweep(self, group: "list[Slot]", unit: int, planes: range, zeros: int) -> Piece:
        length, clocks = self._sweep_length(group, unit), self._shift // 2
        drawing, lat = Drawing(self._form, length), self._form.lat
        source = planes.start
        drawing.shift(0, clocks, source)
        at, since, levels = self._shift, 0, 0
        for steps in self._request.steps:
            outputs_off = at + self._early + self._settle  # by BLANK, or by latched zeros
            since, levels = drawing.select(since, levels, outputs_off, steps, self._step), steps[-1]
            for slot in group:
                step_count, lit = len(steps) if slot is group[0] else 0, slot.weight * unit
                drawing.hold(at + self._early, at + self._early + self._latch, lat)
                source += self._plane_bytes
                drawing.shift(at + self._latching, clocks, source if source < planes.stop else zeros)
                if self._has_blank:
                    drawing.piece.pulses.extend(
                        array("I", (at + self._dark_length(step_count), slot.weight, lit))
                    )
                at += self._slot_length(lit, step_count)
        drawing.hold(at + self._early, at + self._early + self._latch, lat)
        drawing.hold(since, length, levels * self._form.first_row_pin)
        return drawing.piece


class BurstTiming:
    """A row's piece shifts its data during the end of the burst before, latches it, and selects the row.

    Runs of bare pulses follow. A cycle starts with no burst under way, and ends with a whole one.
    """

    def __init__(self, request: "Request", link: "Link", form: Samples, bursts: "Bursts") -> None:
        self._request, self._form, self._width = request, form, link.width
        self._rest = _even(form.lasting(max(link.latch_ns, bursts.hold_ns)))  # after each packet
        self._step, self._gap = form.lasting(request.step_ns), form.lasting(1000 * request.gap_us)
        self._data, self._latch = self._length(bursts.data), self._length(bursts.latch)
        self._control = self._length(bursts.control.stream)

    def _length(self, stream: bytearray) -> int:
        return sum(2 * it.clocks + self._rest for it in packets(stream, self._width))

    def _overlap(self, clocks: int) -> int:
        """The pulses of a burst that come while the next row is shifted."""
        return min(clocks, self._data // 2 // _RUN * _RUN)

    def _piece_length(self, sending: int, steps: "list[int]") -> int:
        return sending + self._latch + (len(steps) - 1) * self._step + self._gap + 4 & -4

    def pace(self, clocks: int, sweeps: int) -> Pace:
        overlap, steps, hz = self._overlap(clocks), self._request.steps, 1e9 / self._form.ns
        sweep = sum(self._piece_length(self._data, it) + 2 * (clocks - overlap) for it in steps)
        first = self._piece_length(self._control + self._data, steps[0])
        delay = first - self._piece_length(self._data, steps[0]) + 2 * overlap  # once in a cycle
        return Pace(hz / 2, hz / (sweep + delay), hz / (sweeps * sweep + delay))

    def draw(self, plan: "BurstPlan") -> "list[Piece]":
        overlap, frame = self._overlap(plan.clocks), memoryview(plan.frame)
        runs = [self._draw_run(steps[-1]) for steps in self._request.steps]
        stored = []
        for rows in plan.sweeps:
            pieces = []
            for row, data in enumerate(rows):
                sent = list(packets(frame[data.start : data.stop], self._width))
                pieces.append(self._draw_row(row, sent, data.start, overlap if data.start else 0))
                pieces += [runs[row]] * ((plan.clocks - overlap) // _RUN)
            stored.append(pieces)
        return [piece for index in plan.order for piece in stored[index]] + [runs[-1]] * (overlap // _RUN)

    def _draw_run(self, levels: int) -> Piece:
        drawing = Drawing(self._form, 2 * _RUN)
        drawing.clock(0, _RUN, self._form.gate)
        drawing.hold(0, 2 * _RUN, levels * self._form.first_row_pin)
        return drawing.piece

    def _draw_row(self, row: int, sent: "list[Packet]", source: int, pulses: int) -> Piece:
        steps = self._request.steps
        length = self._piece_length(sum(2 * it.clocks + self._rest for it in sent[:-1]), steps[row])
        drawing, at = Drawing(self._form, length), 0
        drawing.clock(0, pulses, self._form.gate)
        for packet in sent:
            drawing.shift(at, packet.clocks, source + packet.start)
            at += 2 * packet.clocks
            drawing.hold(at - 2 * packet.overlap, at + 1, self._form.lat)
            at += self._rest
        since = drawing.select(0, steps[row - 1][-1], at, steps[row], self._step)
        drawing.hold(since, length, steps[row][-1] * self._form.first_row_pin)
        return drawing.piece


def _leave_room() -> None:
    """Raises MemoryError if the samples have taken what the rest of the construction needs."""
    spare = [bytearray(_SPARE_BYTES // 8) for _ in range(8)]
    spare.clear()


def _add_second_frame(ram: Ram, pieces: "list[Piece]") -> None:
    """If there is room. A plain ESP32 has none for 64x32 RGB."""
    try:
        ram.expect(sum(len(piece.samples[0]) for piece in pieces))
        copies = [ram.copy(piece.samples[0]) for piece in pieces]
        _leave_room()
    except MemoryError:
        return
    for piece, copy in zip(pieces, copies):
        piece.samples.append(copy)


def _draw_planes(
    request: "Request", link: "Link", form: Samples
) -> "tuple[PlaneFit, bytearray, list[Piece]]":
    """A depth that nobody asked for steps down until it fits in RAM."""
    timing = PlaneTiming(request, link, form)
    bits = request.bits or timing.usual_bits()
    while True:
        fit = timing.choose(bits)
        try:
            form.ram.expect(form.bus.size * sum(fit.sweeps))
            cycle = timing.draw(fit)
            frame = request.dark_frame(fit.plan, headers=False) + request.dark_packet()[2:]
            _leave_room()
            return fit, frame, cycle
        except MemoryError:
            if request.bits or fit.bits <= _FEWEST_BITS:
                raise
            bits, form.ram = fit.bits - 1, Ram(form.bus)
            cycle = frame = None  # type: ignore[assignment]  # so that their RAM is free


def open_scan(request: "Request", link: "Link") -> DmaScan:
    pins = [pin for pin in link.sins + [link.sclk, link.lat, link.gate] + request.rows.pins if pin]
    bus = find(pins)
    with gpio.viper_import(pins):
        from . import viper
    dark: bytearray | None
    control: Control | None
    if link.part.COUNTS_CLOCKS:
        bursts = link.part.bursts(request, link, 1)
        form = Samples(link, bus, viper, min(link.hz, bursts.hz))
        timing = BurstTiming(request, link, form, bursts)
        plan = bursts.plan(timing.pace)
        fit, frame, cycle = plan.fit, plan.frame, timing.draw(plan)
        dark, control = bursts.dark, bursts.control
    else:
        form = Samples(link, bus, viper, link.hz)
        fit, frame, cycle = _draw_planes(request, link, form)
        dark = control = None
    _add_second_frame(form.ram, [piece for piece in set(cycle) if piece.shifts])
    return DmaScan(request, link, fit, dark, control, form, frame, cycle)
