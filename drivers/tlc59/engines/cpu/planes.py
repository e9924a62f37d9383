"""Greyscale by CPU on parts that have BLANK: shift a bit plane, then let it shine for its weight."""

from ...port import gpio
from ...port.runtime import const, cpu_hz, sleeper
from ...port.validate import Unavailable
from ...scan import Fit
from .scan import TICK_US, CpuScan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from typing import Any

    from ...scan.setup import Request
    from .. import Bus, Link

_WHOLE = const(1024)  # the unit at full brightness


class Pulse:
    """What follows a latch: the writes that select a row, and the microseconds to wait, and to shine."""

    def __init__(self, writes: bytes, wait_us: float, lit_us: float) -> None:
        self.writes, self.wait_us, self.lit_us = writes, wait_us, lit_us


class Pulses:
    """After `begin`, each call of `play(argument)` plays the next pulse. pulses_viper.py has its twin."""

    shortest_us = 50.0  # below this, the time that it takes to move BLANK would spoil the weights
    argument: object = None

    def __init__(self, link: "Link", request: "Request") -> None:
        self._blank, self._rows, self._sleep_us = link.gate, request.rows, sleeper()
        self.write_us = 3e9 / cpu_hz()  # a call
        self.slot_us = 4 * self.write_us

    def load(self, pulses: "Iterable[Pulse]") -> None:
        # Tuples, as `play` unpacks one sooner than it would read three attributes.
        self._pulses = [(it.writes, -int(-it.wait_us // 1), int(it.lit_us + 0.5)) for it in pulses]

    def slow_down(self, factor: float) -> None:
        """The CPU takes so many times as long now. `load` must follow."""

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
    if engine != "pins":
        try:
            with gpio.viper_import([link.gate] + request.rows.pins):
                from . import pulses_viper
            return pulses_viper.Pulses(link, request)
        except Unavailable:
            pass
    return Pulses(link, request)


def _in_one_loop(
    bus: "Any", pulses: Pulses, frames: "list[bytearray]", units: "list[int]"
) -> "Callable[[int], None]":
    """A viper bus plays each slot's pulse itself, so that no Python runs during a frame."""
    begin, send = pulses.begin, bus.send
    jobs = [bus.prepare(frame, pulses.play, pulses.argument) for frame in frames]

    def play(index: int) -> None:
        begin(units[index])
        send(jobs[index])

    return play


class _Shares(Fit):
    """How a frame's time is shared out, in microseconds."""

    max_unit = _WHOLE

    if TYPE_CHECKING:
        overhead_us: float  # shifting and selecting
        slot_us: float  # of that, for each slot
        unit_us: float
        lit_us: int
        busy_us: float  # all of it


class CpuPlanes(CpuScan):
    def __init__(self, request: "Request", bus: "Bus", engine: str) -> None:
        self._pulses: Pulses = _fastest_pulses(request, bus.link, engine)
        self._in_viper = not isinstance(self._pulses, Pulses)
        self._one_loop = self._in_viper and engine == "viper"
        self._has_blank = bool(bus.link.gate)
        super().__init__(request, bus)

    def _prepare(self, request: "Request") -> Fit:
        from ...scan.plan import Plan

        self.height, self._gap_us = request.height, request.gap_us
        self._cpu_load = 0.5 if self._in_viper or self._timer else 1
        self._rows_us = self.height * self._gap_us + sum(map(len, self._route)) * self._pulses.write_us
        slot_us = self._bus.packet_us(16 * request.chips) + self._pulses.slot_us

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
        fit = _Shares()
        fit.bits, fit.top_level, fit.overhead_us = bits, (1 << bits) - 1, overhead_us
        fit.slot_us = (overhead_us - self._rows_us) / self._slot_count(bits)
        shortest_us, dark_us = max(self._pulses.shortest_us, self._link.part.BLANK_LOW_NS / 1000), overhead_us
        if not self._has_blank:  # a plane shines from latch to latch, all through the next one's shift
            shortest_us = fit.slot_us
            dark_us -= self.height * bits * fit.slot_us
        room_us = self._cpu_load * TICK_US - 60  # the timer's callback takes time too
        units = self.height * fit.top_level
        fit.unit_us = max(shortest_us, max(room_us - dark_us, dark_us / 3) / units)
        fit.min_unit = min(_WHOLE, 1 + int(_WHOLE * shortest_us / fit.unit_us)) if self._has_blank else _WHOLE
        fit.lit_us = int(units * fit.unit_us)
        fit.busy_us = dark_us + fit.lit_us
        fit.rate = 1e6 / self._period(fit.busy_us)
        fit.duty = min(1, fit.lit_us * fit.rate / 1e6)
        return fit

    def _each_pulse(self) -> "Iterator[Pulse]":
        shares = self._shares
        for row in range(self.height):
            writes, wait_us = self._route[row], self._gap_us
            for weight in self._weights:
                lit_us = weight * shares.unit_us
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
        self._pulses.slow_down(factor)
        self._rows_us *= factor
        return int(self._shares.busy_us + self._shares.overhead_us * (factor - 1))

    def _start_bus(self) -> None:
        bus, size = self._bus, len(self._dark_stream)
        self._link.start_dark()
        self.rows.release()
        bus.start()
        self._send, self._dark_job = bus.send, bus.prepare(self._dark_stream)
        if self._one_loop:
            self._scanner.play = _in_one_loop(bus, self._pulses, self._frames, self._units)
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
        return self._shares.lit_us * (_WHOLE - unit) // _WHOLE


def _is_bright(fit: _Shares) -> bool:
    """Whether it fits a tick, with at least half of the frame's time spent lit."""
    return fit.rate > 0.99e6 / TICK_US and 2 * fit.lit_us > fit.busy_us
