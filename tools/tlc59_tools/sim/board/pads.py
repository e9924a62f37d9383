"""The microcontroller's end of a net."""

from collections.abc import Callable

from ..nets import Clock, Net
from ..timeline import Timeline


class Pad:
    """A GPIO obeys one peripheral at a time: its `owner`."""

    def __init__(self, timeline: Timeline, net: Net, sticks_high: bool = False) -> None:
        self.net, self._timeline = net, timeline
        # An RP2350's erratum E9: what its pull-up has taken high, its pull-down cannot take low again.
        self._sticks_high, self._stuck = sticks_high, False
        self.owner: object = None
        self.latch = 0  # what it puts out when it is a plain output
        self.spi_idle = 0  # where an SPI peripheral rests it
        self.reaches_spi = True  # on Linux, only until it has been a GPIO
        self.pull: int | None = None
        self.on_change: Callable[[int], None] | None = None  # told when a button changes its level
        self.analog = 0.5  # what an ADC reads, as a share of its range
        self._button: int | None = None  # the level at which a button holds it
        self._wave = 0.0, 0.0

    @property
    def wired(self) -> bool:
        """Whether it reaches a chip."""
        return bool(self.net.listeners or self.net.source or self.net.overrides)

    def take(self, owner: object, level: int | None) -> None:
        self.owner, self._stuck = owner, self._stuck and level != 0
        self.net.drive(level, self._timeline.now)

    def write(self, level: int) -> None:
        self.latch = level
        if self.owner == "gpio":
            self.net.drive(level, self._timeline.now)

    def read(self) -> int:
        if self._timeline.background and self.owner not in (None, "gpio"):
            self._timeline.disturb()  # a scan that is skipped moves no pin
        self._stuck |= self._sticks_high and self.pull == 1
        held = 1 if self._stuck else self.pull
        return self.net.read(self._timeline.now, held if self._button is None else self._button)

    def hold(self, level: int | None) -> None:
        """A button takes it to this level, or with None leaves it to its pull."""
        before, self._button = self.read(), level
        if self.read() != before and self.on_change:
            self.on_change(1 - before)

    def pwm(self, hz: float, duty: float) -> None:
        self._wave = hz, duty
        if self.owner == "pwm" and 0 < duty < 1:
            self.net.pulse(Clock(self._timeline.now, 1e9 / hz, duty * 1e9 / hz))
        elif self.owner == "pwm":
            self.net.drive(int(duty), self._timeline.now)

    def run_pwm(self, running: bool) -> None:
        """Without its clock, a PWM output stays where it is."""
        if running:
            self.pwm(*self._wave)
        elif self.owner == "pwm":
            self.take("pwm", self.read())
