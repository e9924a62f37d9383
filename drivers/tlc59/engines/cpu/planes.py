"""Greyscale by CPU on parts that have BLANK: latch a bit plane, and let it shine for its weight."""

from ...port import gpio
from ...port.runtime import const, cpu_hz, sleeper
from ...port.validate import Unavailable
from ...scan import Fit
from .scan import TICK_US, CpuScan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

    from ...scan.request_setup import Request
    from .. import Link
    from . import CpuBus

_WHOLE = const(1024)  # the unit at full brightness


class Pulse:
    """What follows a latch: the writes that select a row, and the microseconds to wait, and to shine."""

    def __init__(self, writes: bytes, wait_us: float, lit_us: float) -> None:
        self.writes, self.wait_us, self.lit_us = writes, wait_us, lit_us


class Pulses:
    """After `begin`, each call of `play(argument)` plays the next pulse. planes_viper.py has its twin."""

    shortest_us = 50.0  # below this, the time that it takes to move BLANK would spoil the weights
    lost_us = 0.0  # the most by which rounding can shorten a pulse
    argument: object = None
    runs, run_us = 0, 0.0  # in which the twin shifts a plane while another shines

    def __init__(self, link: "Link", request: "Request") -> None:
        self._blank, self._rows, self._sleep_us = link.gate, request.rows, sleeper()
        self.measure()

    def measure(self) -> None:
        """At this clock of the CPU's. `load` must follow."""
        self.write_us = 3e9 / cpu_hz()  # a call
        self.slot_us = 4 * self.write_us

    def load(self, pulses: "Iterable[Pulse]") -> None:
        # Tuples, as `play` unpacks one sooner than it would read three attributes.
        self._pulses = [(it.writes, -int(-it.wait_us // 1), int(it.lit_us + 0.5)) for it in pulses]

    def begin(self, unit: int) -> None:
        self._next, self._unit = 0, unit

    def play(self, argument: object) -> None:
        writes, wait, lit = self._pulses[self._next]
        self._next += 1
        if writes:
            self._rows.play(writes)
        if wait:
            self._sleep_us(wait)
        if lit and self._blank:
            lit = lit * self._unit >> 10
            write, sleep_us = self._blank.write, self._sleep_us
            write(0)
            sleep_us(lit)
            write(1)


def _fastest_pulses(request: "Request", link: "Link", engine: str) -> "Any":
    shifts = engine == "viper"
    if engine != "pins":
        try:
            shifted = link.data_pins + [link.lat] if shifts else []
            with gpio.viper_import(shifted + [link.gate] + request.rows.pins):
                from . import planes_viper
            return planes_viper.Pulses(link, request, shifts)
        except Unavailable:
            if shifts:
                raise
    return Pulses(link, request)


class _Shares(Fit):
    """How a frame's time is shared out, in microseconds."""

    max_unit = _WHOLE

    if TYPE_CHECKING:
        overhead_us: float  # shifting and selecting
        slot_us: float  # of that, for each slot
        unit_ns: int
        lit_us: int
        added_us: int  # by the light, which is less if planes are shifted during it
        busy_us: float  # all of it


class CpuPlanes(CpuScan):
    def __init__(self, request: "Request", bus: "CpuBus", engine: str) -> None:
        self._pulses = _fastest_pulses(request, bus.link, engine)
        self._in_viper = not isinstance(self._pulses, Pulses)
        self._has_blank = bool(bus.link.gate)
        super().__init__(request, bus)

    def _prepare(self, request: "Request") -> Fit:
        from ...scan.plan import Plan

        self.height, self._gap_us = request.height, request.gap_us
        self._cpu_load = 0.5 if self._in_viper or self._timer else 1
        self._rows_us = self.height * self._gap_us + sum(map(len, self._route)) * self._pulses.write_us
        pulses = self._pulses
        slot_us = (pulses.runs * pulses.run_us or self._bus.packet_us(16 * request.words)) + pulses.slot_us

        def guess(bits: int) -> _Shares:
            return self._share_out(bits, self._rows_us + self._slot_count(bits) * slot_us)

        usual = 8 if self._in_viper else 1
        while usual > (4 if self._has_blank else 1) and not _is_bright(guess(usual)):
            usual -= 1
        fit = self._shares = request.choose(guess, 1, usual, 14)
        plan = Plan(fit.bits, self._has_blank)
        self._weights = [slot.weight for slot in plan.groups[0]]
        self._dark_stream = request.dark_packet()
        fit.layers = [plan.layer(self.height, len(self._dark_stream), 2)]
        # The last latch ends a plane that no BLANK has, brings the rows to rest, and leaves nothing to shine.
        frame = request.dark_frame(plan, headers=True) + self._dark_stream
        self._frames, self._units = [frame, bytearray(frame)], [_WHOLE, _WHOLE]
        self._pulses.load(self._each_pulse())
        return fit

    def _slot_count(self, bits: int) -> int:
        return self.height * (bits + (not self._has_blank)) + 1

    def _share_out(self, bits: int, overhead_us: float) -> _Shares:
        """Give the light what is left of a tick."""
        fit, self._run_ns = _Shares(), 1 + int(1000 * self._pulses.run_us)
        fit.bits, fit.top_level, fit.overhead_us = bits, (1 << bits) - 1, overhead_us
        fit.slot_us = (overhead_us - self._rows_us) / self._slot_count(bits)
        shortest_us = max(
            self._pulses.shortest_us, self._link.part.BLANK_LOW_NS / 1000 + self._pulses.lost_us
        )
        dark_us = overhead_us
        if not self._has_blank:  # a plane shines from latch to latch, all through the next one's shift
            shortest_us = fit.slot_us
            dark_us -= self.height * bits * fit.slot_us
        room_us = self._cpu_load * TICK_US - 60  # the timer's callback takes time too
        unit_ns = self._longest_unit(bits, max(room_us - dark_us, dark_us / 3))
        fit.unit_ns = max(1 + int(1000 * shortest_us), unit_ns)
        dimmest = 1 + int(_WHOLE * 1000 * shortest_us / fit.unit_ns)
        fit.min_unit = min(_WHOLE, dimmest) if self._has_blank else _WHOLE
        fit.lit_us = self.height * fit.top_level * fit.unit_ns // 1000
        fit.added_us = self._added_us(bits, fit.unit_ns)
        fit.busy_us = dark_us + fit.added_us
        fit.rate = 1e6 / self._period(fit.busy_us)
        fit.duty = min(1, fit.lit_us * fit.rate / 1e6)
        return fit

    def _added_us(self, bits: int, unit_ns: int) -> int:
        """How much longer its light makes a frame. Allocates nothing."""
        row_ns, most_runs = 0, self._pulses.runs if self._has_blank else 0
        for plane in range(bits):
            light_ns = unit_ns << plane
            row_ns += light_ns - min(most_runs, light_ns // self._run_ns) * self._run_ns
        return row_ns * self.height // 1000

    def _longest_unit(self, bits: int, spare_us: float) -> int:
        """In nanoseconds. A longer unit hides more of the shifting, which makes room for a longer one."""
        unit_ns, units = 0, self.height * ((1 << bits) - 1)
        while True:
            more_ns = int(1000 * (spare_us - self._added_us(bits, unit_ns)) / units)
            if more_ns <= unit_ns >> 8:
                return unit_ns
            unit_ns += more_ns

    def _each_pulse(self) -> "Iterator[Pulse]":
        shares = self._shares
        for row in range(self.height):
            writes, wait_us = self._route[row], self._gap_us
            for weight in self._weights:
                lit_us = weight * shares.unit_ns / 1000
                if self._has_blank:
                    yield Pulse(writes, wait_us, lit_us)
                else:
                    yield Pulse(writes, max(wait_us, lit_us - shares.slot_us), 0)
                writes, wait_us = b"", 0
        yield Pulse(self._route[-1], 0, 0)

    def _retune(self, busy_us: int) -> int:
        overhead_us = self._shares.overhead_us + busy_us - self._shares.busy_us
        fit = self._shares = self._share_out(self.bits, max(overhead_us, 2 * self._rows_us))
        self._pulses.load(self._each_pulse())
        self.rate, self.min_unit = fit.rate, fit.min_unit
        self.duty = self.least_duty = fit.duty
        return int(fit.busy_us)

    def _slowed(self, factor: float) -> int:
        self._pulses.measure()
        self._rows_us *= factor
        return int(self._shares.busy_us + self._shares.overhead_us * (factor - 1))

    def _start_bus(self) -> None:
        bus, size = self._bus, len(self._dark_stream)
        self._link.start_dark()
        self.rows.release()
        bus.start()
        self._send, self._dark_job = bus.send, bus.prepare(self._dark_stream)
        if self._pulses.runs:  # so that no Python runs during a frame
            self._scanner.play = self._pulses.player(self._frames, self._units)
        else:
            self._jobs = [
                [bus.prepare(memoryview(frame)[at : at + size]) for at in range(0, len(frame), size)]
                for frame in self._frames
            ]
        self._send(self._dark_job)
        self._link.close_gate()
        self.rows.park()

    def _go_dark(self) -> None:
        try:
            if self._link.gate:
                self._link.gate.write(1)
            else:
                self.rows.switch_off()
            self._bus.settle()
            self._send(self._dark_job)
        finally:
            if not self._scanner.scanning:  # or else that frame does, as it ends
                self.rows.park()

    def _frame(self, index: int) -> None:
        pulses, scanner = self._pulses, self._scanner
        pulses.begin(self._units[index])
        for job in self._jobs[index]:
            self._send(job)
            if scanner.cut:
                return
            pulses.play(pulses.argument)

    def _finish(self, index: int, unit: int) -> int:
        self._units[index] = unit
        shares = self._shares
        if unit == _WHOLE or self._timer:  # which keeps the pace by itself
            return 0
        return shares.added_us - self._added_us(self.bits, (shares.unit_ns >> 4) * unit // (_WHOLE >> 4))


def _is_bright(fit: _Shares) -> bool:
    """Whether it fits a tick, with well over half of the frame's time spent lit."""
    return fit.rate > 0.99e6 / TICK_US and fit.lit_us > 0.55 * fit.busy_us
