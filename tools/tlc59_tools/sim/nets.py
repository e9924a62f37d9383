"""Wires, and what travels on them. Times are in nanoseconds."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol


class Violation(NamedTuple):
    """A datasheet rule that was broken."""

    part: str
    symbol: str
    meaning: str
    time_ns: float
    measured: str
    required: str

    def __str__(self) -> str:
        return (
            f"{self.part} {self.symbol} ({self.meaning}) at {self.time_ns / 1e3:,.3f} us: "
            f"{self.measured}, needs {self.required}"
        )


class Clock(NamedTuple):
    """Regular pulses, computed and never stepped. The first rises at `start`."""

    start: float
    period: float
    high: float
    pulses: float = math.inf

    def rises_until(self, time: float) -> int:
        return int(max(0, min(self.pulses, (time - self.start) // self.period + 1)))

    def low_time_until(self, time: float) -> float:
        periods, rest = divmod(time - self.start, self.period)
        return periods * (self.period - self.high) + max(0, rest - self.high)

    def level_at(self, time: float) -> int:
        periods, rest = divmod(time - self.start, self.period)
        return int(0 <= periods < self.pulses and rest < self.high)

    def inverse(self) -> "Clock":
        """The same wave from its first fall on, upside down."""
        return self._replace(start=self.start + self.high, high=self.period - self.high)


class Plane(NamedTuple):
    """Clocks of data, each low and then high. The data changes `lag` after each fall."""

    sins: tuple["Net | None", ...]  # bit k of a clock goes to the kth; None where no pin moves
    value: int  # as the microcontroller puts it out, the first clock highest
    clocks: int
    start: float
    low: float
    high: float
    lag: float = 0
    idle: int = 0  # 1 if the microcontroller's clock is upside down

    def lines(self, wanted: Iterable["Net"]) -> list[int]:
        """The bits that the chips on each of these lines see, the first highest."""
        sins, width, every = self.sins, len(self.sins), (1 << self.clocks) - 1
        if width == 1:
            return [self.value ^ every * sin.inverted for sin in wanted]
        digits = f"{self.value:0{width * self.clocks}b}"
        return [int(digits[width - 1 - sins.index(sin) :: width], 2) ^ every * sin.inverted for sin in wanted]


class Shifter(Protocol):
    def shift_plane(self, plane: Plane) -> bool:
        """Take it all at once, or return False, with nothing changed, to get it edge by edge."""


class Net:
    """`level` is what the chips see; `driven` is what the microcontroller puts out, None if nothing."""

    def __init__(self) -> None:
        self.level = 0
        self.driven: int | None = None
        self.inverted = False  # whether there is an inverter between the two
        self.rest: int | None = None  # where a resistor takes it; with none it stays as it was left
        self.clock: Clock | None = None
        self.source: Callable[[float], int] | None = None  # a chip's output
        self.listeners: list[Callable[[int, float], None]] = []
        self.clock_listeners: list[Callable[[Clock | None, float], None]] = []
        self.shifter: Shifter | None = None
        self.feeds_chain = False  # whether it is a SIN
        self.overrides: Net | None = None  # whose own driver is behind a resistor
        self._forced: int | None = None
        self._cut = False

    def drive(self, level: int | None, time: float) -> None:
        self.driven = level
        if self.overrides:
            self.overrides.force(level if level is None else level ^ self.overrides.inverted, time)
        if self.clock:
            self.level = self.clock.level_at(time)
            self._set_clock(None, time)
        if self._forced is not None:
            level = self._forced
        elif level is None:
            level = self.level if self.rest is None else self.rest
        else:
            level ^= self.inverted
        if level != self.level:
            self.level = level
            for listener in self.listeners:
                listener(level, time)

    def pulse(self, clock: Clock) -> None:
        self.drive(int(self.inverted), clock.start)
        if self._forced is None:
            self._set_clock(clock.inverse() if self.inverted else clock, clock.start)

    def _set_clock(self, clock: Clock | None, time: float) -> None:
        self.clock = clock
        for listener in self.clock_listeners:
            listener(clock, time)

    def shift(self, sin: "Net", value: int, count: int, start: float, low: float, high: float) -> None:
        """As SCLK: send `count` bits on one line, the highest first."""
        self.shift_plane(Plane((sin,), value, count, start, low, high))

    def shift_plane(self, plane: Plane) -> None:
        """As SCLK, which stands at its idle level."""
        sins = [(bit, sin) for bit, sin in enumerate(plane.sins) if sin]
        plain = self._forced is None and len(self.listeners) == 1 and plane.idle == self.inverted
        plain = plain and all(sin._forced is None and len(sin.listeners) <= 1 for _, sin in sins)
        if plain and self.shifter and self.shifter.shift_plane(plane):
            last = plane.value & 0xFFFFFFFF
            for bit, sin in sins:
                sin.driven = last >> bit & 1
                sin.level = sin.driven ^ sin.inverted
            return
        for clock in range(plane.clocks):
            time = plane.start + clock * (plane.low + plane.high)
            levels = plane.value >> len(plane.sins) * (plane.clocks - 1 - clock)
            for bit, sin in sins:
                sin.drive(levels >> bit & 1, time + plane.lag)
            self.drive(1 - plane.idle, time + plane.low)
            self.drive(plane.idle, time + plane.low + plane.high)

    def force(self, level: int | None, time: float) -> None:
        """Short the net to a level, or with None stop doing so."""
        self._forced, self._cut = level, False
        self.drive(self.driven, time)

    def cut(self, time: float) -> None:
        """Break the wire between the microcontroller and the chips."""
        self.force(self.rest or 0, time)
        self._cut = True

    def read(self, time: float, pull: int | None) -> int:
        """The level at the microcontroller's end."""
        if not self._cut:
            if self._forced is not None:
                return self._forced ^ self.inverted
            if self.source:
                return self.source(time)
            if self.clock:
                return self.clock.level_at(time) ^ self.inverted
        return next((level for level in (self.driven, pull) if level is not None), self.level ^ self.inverted)
