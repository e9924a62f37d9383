"""Models of the logic chips that select rows: the 74HC595 and 74HC164, the 4017 and 4022, and panels' own.

The makers give times at 2 V and 4.5 V (HC) or from 5 V up (4000 series). These are safe at 3.3 V.
No datasheet of a panel's row driver was read: their models follow what other libraries send them.
"""

import random
from collections.abc import Hashable
from dataclasses import replace

from ..timeline import Timeline
from .datasheets import NO_RULE, Datasheet, Rule
from .rules import LONG_AGO, Checked

_HC_CLOCK_HIGH = Rule("tW", "shift clock high", 100)
_HC_CLOCK_LOW = Rule("tW", "shift clock low", 100)
_HC_LATCH_HIGH = Rule("tW", "latch clock high", 100)
_HC_LATCH_LOW = Rule("tW", "latch clock low", 100)
_HC_SETUP = Rule("tsu", "data to shift clock rising", 100)
_HC_HOLD = Rule("th", "shift clock rising to data", 5)
_HC_LATCH_SETUP = Rule("tsu", "shift clock rising to latch clock rising", 100)
_COUNTER_HIGH = Rule("tW", "clock high", 500)
_COUNTER_LOW = Rule("tW", "clock low", 500)
_RESET_HIGH = Rule("tRW", "reset high", 500)
_RESET_REMOVAL = Rule("trem", "reset falling to clock rising", 500)
_DRIVER_SETUP = Rule("tsu", "data to shift clock rising", 20)  # as is reported of the ICN2018
_DRIVER_HOLD = Rule("th", "shift clock rising to data", 20)

COUNTER_OUTPUTS = {"4017": 10, "4022": 8}


def with_595(sheet: Datasheet) -> Datasheet:
    """The rules of a chain that has a 74HC595 in it, on the same SCLK and LAT."""
    high, low, latch = (
        rule._replace(part="74HC595") for rule in (_HC_CLOCK_HIGH, _HC_CLOCK_LOW, _HC_LATCH_HIGH)
    )
    return replace(sheet, sclk_high=high, sclk_low=low, lat_high=latch)


class ShiftRegister(Checked):
    """Enough 74HC595 in a chain for so many outputs, or with no latch, 74HC164."""

    _setup, _hold, _clock_high, _clock_low = _HC_SETUP, _HC_HOLD, _HC_CLOCK_HIGH, _HC_CLOCK_LOW

    def __init__(self, timeline: Timeline, outputs: int, latched: bool, data: int, seed: int) -> None:
        super().__init__(timeline, "74HC595" if latched else "74HC164")
        self._bits, self._latched, self._data = -(-outputs // 8) * 8, latched, data
        self._random = random.Random(f"shift register {seed}")
        self._data_at = self._rise = self._fall = self._latch_rise = self._latch_fall = LONG_AGO
        self.power_cycle()

    def power_cycle(self) -> None:
        self._stages, self._stored = (self._random.getrandbits(self._bits) for _ in range(2))

    @property
    def outputs(self) -> int:
        return self._stored if self._latched else self._stages

    def state(self) -> Hashable:
        return self._stages, self.outputs, self._data

    def on_data(self, level: int, time: float) -> None:
        self._need(self._hold, time - self._rise, time)
        self._data, self._data_at = level, time

    def on_clock(self, level: int, time: float) -> None:
        if level:
            self._need(self._clock_low, time - self._fall, time)
            self._need(self._setup, time - self._data_at, time)
            self._stages = (self._stages << 1 | self._data) & (1 << self._bits) - 1
            self._rise = time
        else:
            self._need(self._clock_high, time - self._rise, time)
            self._fall = time

    def on_latch(self, level: int, time: float) -> None:
        if level:
            self._need(_HC_LATCH_LOW, time - self._latch_fall, time)
            self._need(_HC_LATCH_SETUP, time - self._rise, time)
            self._stored, self._latch_rise = self._stages, time
        else:
            self._need(_HC_LATCH_HIGH, time - self._latch_rise, time)
            self._latch_fall = time


class RowDriver(ShiftRegister):
    """A panel's serial row driver, such as the SM5368. It is clocked only while BK is high."""

    _setup, _hold, _clock_low = _DRIVER_SETUP, _DRIVER_HOLD, NO_RULE

    def __init__(
        self, timeline: Timeline, name: str, outputs: int, pulse_ns: float, data: int, seed: int
    ) -> None:
        super().__init__(timeline, outputs, False, data, seed)
        self._name, self._clock_high = name, Rule("tW", "shift clock high", pulse_ns)
        self._blanked = 0

    def on_blanking(self, level: int, time: float) -> None:
        self._blanked = level

    def on_clock(self, level: int, time: float) -> None:
        if level and not self._blanked:
            self._report("BK", "clocked while not blanked", time, "BK low", "BK high")
        super().on_clock(level, time)


class Counter(Checked):
    """A Johnson counter. It may power up in a state outside its sequence, with several outputs high."""

    def __init__(self, timeline: Timeline, name: str, reset: int, seed: int) -> None:
        super().__init__(timeline, name)
        self._length, self._reset = COUNTER_OUTPUTS[name] // 2, reset
        self._random = random.Random(f"counter {seed}")
        self._rise = self._fall = self._reset_rise = self._reset_fall = LONG_AGO
        self.power_cycle()

    def power_cycle(self) -> None:
        self._stages = 0 if self._reset else self._random.getrandbits(self._length)

    def _next(self) -> int:
        """Each stage takes the one before it, and the first takes the inverse of the last."""
        return (self._stages << 1 | ~self._stages >> self._length - 1 & 1) & (1 << self._length) - 1

    @property
    def outputs(self) -> int:
        """An output is high while its stage is about to rise, or in the second half, to fall."""
        now, then = self._stages, self._next()
        return then & ~now | (now & ~then) << self._length

    def state(self) -> Hashable:
        return self._stages, self._reset

    def on_clock(self, level: int, time: float) -> None:
        if not level:
            self._need(_COUNTER_HIGH, time - self._rise, time)
            self._fall = time
        elif not self._reset:
            self._need(_COUNTER_LOW, time - self._fall, time)
            self._need(_RESET_REMOVAL, time - self._reset_fall, time)
            lone = self._stages & 0b111 == 0b010  # a gate drops this one, which leads back into the sequence
            self._stages, self._rise = self._next() & ~(lone << 2), time

    def on_reset(self, level: int, time: float) -> None:
        self._reset = level
        if level:
            self._stages, self._reset_rise = 0, time
        else:
            self._need(_RESET_HIGH, time - self._reset_rise, time)
            self._reset_fall = time
