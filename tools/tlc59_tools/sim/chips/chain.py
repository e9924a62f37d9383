"""What the models of all five parts share: the shift register and the rules for SIN, SCLK and LAT."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Hashable

from ..nets import Clock, Net, Plane, Violation
from ..panel.light import Panel
from ..timeline import Timeline
from .datasheets import Datasheet, Rule

LONG_AGO = -math.inf
_ROUNDING = 0.01  # ns


class Chips(ABC):
    """A chain. Bit 16 * c + n of a mask is OUTn of chip c."""

    def __init__(
        self, timeline: Timeline, sheet: Datasheet, count: int, panel: Panel, sin: Net, lat: Net, seed: int
    ) -> None:
        self.sheet, self.count = sheet, count
        self.register = 0
        self.latches = 0  # LAT pulses so far
        self.whole_bytes = True  # whether a stray clock is a violation
        self.clean_hz = math.inf  # a poor cable: above this SCLK, ones arrive as zeros
        self._timeline, self._panel, self._sin, self._lat = timeline, panel, sin, lat
        self._random = random.Random(seed)
        self._bits = 16 * count
        self._all = (1 << self._bits) - 1
        self._groups: dict[float, int] = {}  # a delay -> the outputs that have it
        for channel in range(self._bits):
            delay = sheet.output_delays[channel % 16]
            self._groups[delay] = self._groups.get(delay, 0) | 1 << channel
        self._sin_at = self._rise = self._fall = self._lat_rise = self._lat_fall = LONG_AGO
        self._gate_rise = self._gate_fall = self._sout_settles = LONG_AGO
        self._old_sout = self._clocks = self._clocks_under_lat = 0

    @abstractmethod
    def power_cycle(self) -> None: ...
    @abstractmethod
    def outputs(self, time: float) -> int:
        """The outputs that sink current."""

    @abstractmethod
    def settle(self, time: float) -> None:
        """Give the panel all the light up to this time."""

    @abstractmethod
    def state(self) -> Hashable: ...
    @abstractmethod
    def on_gate(self, level: int, time: float) -> None: ...
    @abstractmethod
    def on_gate_clock(self, clock: Clock | None, time: float) -> None: ...
    @abstractmethod
    def _on_latch(self, level: int, time: float) -> None: ...
    @abstractmethod
    def _shifted_under_lat(self, time: float) -> None: ...

    def _need(self, rule: Rule, measured: float, time: float) -> None:
        if measured < rule.ns - _ROUNDING:
            self._report(rule.symbol, rule.meaning, time, f"{measured:.1f} ns", f"{rule.ns:.1f} ns or more")

    def _report(self, symbol: str, meaning: str, time: float, measured: str, required: str) -> None:
        self._timeline.report(Violation(self.sheet.name, symbol, meaning, time, measured, required))

    def _check_gate(self, level: int, time: float) -> None:
        if level:
            self._need(self.sheet.gate_low, time - self._gate_fall, time)
            self._need(self.sheet.gate_period, time - self._gate_rise, time)
            self._gate_rise = time
        else:
            self._need(self.sheet.gate_high, time - self._gate_rise, time)
            self._gate_fall = time

    def _check_gate_clock(self, clock: Clock | None) -> None:
        self._gate_rise = self._gate_fall = LONG_AGO
        if clock:
            self._need(self.sheet.gate_high, clock.high, clock.start)
            self._need(self.sheet.gate_low, clock.period - clock.high, clock.start)
            self._need(self.sheet.gate_period, clock.period, clock.start)

    def on_sin(self, level: int, time: float) -> None:
        self._need(self.sheet.sin_hold, time - self._rise, time)
        self._sin_at = time

    def on_sclk(self, level: int, time: float) -> None:
        if level:
            self._need(self.sheet.sin_setup, time - self._sin_at, time)
            self._check_rise(time)
            self._shift(self._sin.level if time - self._rise >= 1e9 / self.clean_hz else 0, 1, time)
            if self._lat.level:
                self._clocks_under_lat += 1
                self._shifted_under_lat(time)
        else:
            self._need(self.sheet.sclk_high, time - self._rise, time)
            self._fall = time

    def shift_plane(self, plane: Plane) -> bool:
        count, start, low, high = plane.clocks, plane.start, plane.low, plane.high
        sheet, period = self.sheet, low + high
        # Anything that might break a rule goes edge by edge, so that the report is exact.
        if (
            self._sin not in plane.sins
            or low - plane.lag < sheet.sin_setup.ns
            or self._lat.level
            or low < sheet.sclk_low.ns
            or min(high, start - self._rise) < sheet.sclk_high.ns
            or period < max(sheet.sclk_period.ns - _ROUNDING, 1e9 / self.clean_hz)
        ):
            return False
        self._check_rise(start + low)
        self._fall = start + count * period
        self._sin_at = self._fall - period + plane.lag
        self._shift(plane.line(self._sin), count, self._fall - high)
        return True

    def _check_rise(self, time: float) -> None:
        sheet = self.sheet
        self._need(sheet.sclk_low, time - self._fall, time)
        self._need(sheet.sclk_period, time - self._rise, time)
        self._need(sheet.lat_rise_setup, time - self._lat_rise, time)
        self._need(sheet.lat_fall_setup, time - self._lat_fall, time)

    def _shift(self, value: int, count: int, last_rise: float) -> None:
        shifted = self.register << count | value
        self._old_sout, self.register = shifted >> self._bits & 1, shifted & self._all
        self._rise, self._sout_settles = last_rise, last_rise + self.sheet.sout_delay
        self._clocks += count

    def on_lat(self, level: int, time: float) -> None:
        if level:
            self._need(self.sheet.lat_rise_hold, time - self._rise, time)
            self._lat_rise, self._clocks_under_lat = time, 0
            self.latches += 1
        else:
            self._need(self.sheet.lat_high, time - self._lat_rise, time)
            self._need(self.sheet.lat_fall_hold, time - self._rise, time)
            self._lat_fall = time
            # Clocks under LAT may be part of the data, or spare ones after it.
            if self._clocks % 8 not in (0, self._clocks_under_lat % 8) and self.whole_bytes:
                self._report("SCLK", "stray clock", time, f"{self._clocks} clocks before LAT", "whole bytes")
            self._clocks = 0
        self._on_latch(level, time)

    def sout(self, time: float) -> int:
        return self._old_sout if time < self._sout_settles else self.register >> self._bits - 1
