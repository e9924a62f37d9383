"""The model of a user's own part that takes levels through a plain shift register, and times its own light.

Its oscillator is not modelled: an output gives its mean light, steadily.
"""

from collections.abc import Hashable

from ..nets import Clock
from .chain import Chips


class OwnPwmChips(Chips):
    def start(self, lat: int, gate: int) -> None:
        self._lat, self._blank, self._since = lat, gate, self._timeline.now
        self.levels: list[int] = []
        self.power_cycle()

    def _split(self, register: int) -> list[int]:
        bits = self.sheet.bits
        return [register >> first & (1 << bits) - 1 for first in range(0, self._bits, bits)]

    def power_cycle(self) -> None:
        self.settle(self._timeline.now)
        self.register = self._random.getrandbits(self._bits)
        self.levels = self._split(self._random.getrandbits(self._bits))

    def state(self) -> Hashable:
        return tuple(self.levels), self._blank

    def on_gate(self, level: int, time: float) -> None:
        self._check_gate(level, time)
        self.settle(time)
        self._blank = level

    def on_gate_clock(self, clock: Clock | None, time: float) -> None:
        if clock:
            self._report("BLANK", "PWM on BLANK", time, "a free-running clock", "a steady level")

    def _shifted_under_lat(self, time: float) -> None:
        pass

    def _on_latch(self, level: int, time: float) -> None:
        if level:
            self.settle(time)
            self.levels = self._split(self.register)

    def settle(self, time: float) -> None:
        for channel, level in enumerate(() if self._blank else self.levels):
            ns = (time - self._since) * level / (1 << self.sheet.bits)
            self._light.add(self._since, time, self._light.rows, 1 << channel, ns)
        self._since = max(time, self._since)

    def outputs(self, time: float) -> int:
        return 0 if self._blank else sum(1 << channel for channel, level in enumerate(self.levels) if level)
