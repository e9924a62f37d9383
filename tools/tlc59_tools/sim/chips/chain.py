"""What the models of all five parts share: the shift register and the rules for SIN, SCLK and LAT."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..nets import Clock, Net, Plane
from ..panel.light import Light
from ..timeline import Timeline
from .datasheets import Datasheet
from .rules import LONG_AGO, ROUNDING, Checked


class Lines(NamedTuple):
    """The chains that share an SCLK, one on each of `sins`."""

    sins: Sequence[Net]
    bits: int  # of each
    skip: int = 0  # of those, before the first chip's OUT0


class Chips(Checked, ABC):
    """A mask has a bit for each channel, as the drivers count them."""

    def __init__(
        self, timeline: Timeline, sheet: Datasheet, count: int, lines: Lines, light: Light, seed: int
    ) -> None:
        super().__init__(timeline, sheet.name)
        self.sheet, self.count, self.line_bits = sheet, count, lines.bits
        self.register = 0
        self.latches = 0  # LAT pulses so far
        self.whole_bytes = True  # whether a stray clock is a violation
        self.clean_hz = math.inf  # a poor cable: above this SCLK, ones arrive as zeros
        self._lines, self._light = lines, light
        self._random = random.Random(seed)
        self._bits = lines.bits * len(lines.sins)
        self._places = list(zip(lines.sins, range(0, self._bits, lines.bits), strict=True))
        self._sins = frozenset(lines.sins)
        self._firsts = sum(1 << first for _, first in self._places)
        self._groups: dict[float, int] = {}  # a delay -> the outputs that have it
        for channel in range(self._bits):
            delay = sheet.output_delays[(channel - lines.skip) % 16]
            self._groups[delay] = self._groups.get(delay, 0) | 1 << channel
        self._sin_at = self._rise = self._fall = self._lat_rise = self._lat_fall = LONG_AGO
        self._gate_rise = self._gate_fall = self._sout_settles = LONG_AGO
        self._lat = self._old_sout = self._clocks = self._clocks_under_lat = 0
        self._clocked = self._clocked_in_cycle = False

    @abstractmethod
    def start(self, lat: int, gate: int) -> None:
        """Power up, with LAT and BLANK or GSCLK at these levels."""

    @abstractmethod
    def power_cycle(self) -> None: ...
    @abstractmethod
    def outputs(self, time: float) -> int:
        """The outputs that sink current."""

    def seen(self, time: float) -> int:
        """Those that a person would call on, as an eye evens out a PWM."""
        return self.outputs(time)

    @abstractmethod
    def settle(self, time: float) -> None:
        """Hand over all the light up to this time."""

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
            levels = sum(sin.level << first for sin, first in self._places)
            self._shift(levels if time - self._rise >= 1e9 / self.clean_hz else 0, 1, time)
            if self._lat:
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
            not self._sins.issubset(plane.sins)
            or low - plane.lag < sheet.sin_setup.ns
            or self._lat
            or low < sheet.sclk_low.ns
            or min(high, start - self._rise) < sheet.sclk_high.ns
            or period < max(sheet.sclk_period.ns - ROUNDING, 1e9 / self.clean_hz)
        ):
            return False
        self._check_rise(start + low)
        self._fall = start + count * period
        self._sin_at = self._fall - period + plane.lag
        self._shift(self._arriving(plane), count, self._fall - high)
        if count > self._lines.bits:
            self._old_sout = plane.lines(self._lines.sins[-1:])[0] >> self._lines.bits & 1
        return True

    def end_cycle(self) -> None:
        self._clocked_in_cycle, self._clocked = self._clocked, False

    def can_reload(self) -> bool:
        """Whether `reload` can tell what the last cycle would have shown with other planes."""
        return not self._clocked_in_cycle

    def reload(self, planes: Sequence[Plane]) -> bool:
        """Take the planes of a cycle that is timed as the last one was. If False, it has to be played."""
        return True

    def _arriving(self, plane: Plane) -> int:
        bits, arriving = self._lines.bits, 0
        whole = (1 << bits) - 1
        for line in reversed(plane.lines(self._lines.sins)):
            arriving = arriving << bits | line & whole
        return arriving

    def _check_rise(self, time: float) -> None:
        sheet = self.sheet
        self._need(sheet.sclk_low, time - self._fall, time)
        self._need(sheet.sclk_period, time - self._rise, time)
        self._need(sheet.lat_rise_setup, time - self._lat_rise, time)
        self._need(sheet.lat_fall_setup, time - self._lat_fall, time)

    def _shift(self, arrived: int, count: int, last_rise: float) -> None:
        """`arrived` is a mask of the last bits that each line was given."""
        self._old_sout = self.register >> self._bits - count & 1 if count <= self._lines.bits else 0
        self.register = self._shifted(self.register, arrived, count)
        self._rise, self._sout_settles = last_rise, last_rise + self.sheet.sout_delay
        self._clocks += count
        self._clocked = True

    def _shifted(self, register: int, arrived: int, count: int) -> int:
        staying = self._lines.bits - count
        return arrived | (register & self._firsts * ((1 << staying) - 1)) << count if staying > 0 else arrived

    def on_lat(self, level: int, time: float) -> None:
        self._lat = level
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
