"""The microcontroller's end of a net."""

from ..nets import Clock, Net
from ..timeline import Timeline


class Pad:
    """A GPIO obeys one peripheral at a time: its `owner`."""

    def __init__(self, timeline: Timeline, net: Net) -> None:
        self.net, self._timeline = net, timeline
        self.owner: object = None
        self.latch = 0  # what it puts out when it is a plain output
        self.pull: int | None = None

    def take(self, owner: object, level: int | None) -> None:
        self.owner = owner
        self.net.drive(level, self._timeline.now)

    def write(self, level: int) -> None:
        self.latch = level
        if self.owner == "gpio":
            self.net.drive(level, self._timeline.now)

    def read(self) -> int:
        return self.net.read(self._timeline.now, self.pull)

    def pwm(self, hz: float, duty: float) -> None:
        if self.owner == "pwm" and 0 < duty < 1:
            self.net.pulse(Clock(self._timeline.now, 1e9 / hz, duty * 1e9 / hz))
        elif self.owner == "pwm":
            self.net.drive(int(duty), self._timeline.now)
