"""The manual's TLC5947, and a model of that chip from TI's datasheet SBVS114B."""

import math
import re
from pathlib import Path

_MANUAL = (Path(__file__).parents[1] / "docs/chips.md").read_text("utf-8")
SOURCE = re.search(r"```python\n(from tlc59 import Chain\n.*?)\n\n\nleds = ", _MANUAL, re.DOTALL)[1] + "\n"
PINS = {"sin": 3, "sclk": 2, "lat": 4, "blank": 5}
_BITS = 288


class Model:
    """Its register and latch power up with every bit set, as that gives the most light."""

    def __init__(self, timeline, chips=1, sin=3, sclk=2, lat=4, blank=5):
        self._whole = self._register = self._latch = (1 << _BITS * chips) - 1
        self._count, self._blank = 24 * chips, 1  # by its pull-up
        self._sin = timeline.nets[sin]
        self._at = dict.fromkeys(("sin", "rise", "fall", "lat", "blank"), -math.inf)
        self.broken, self.ever_lit = [], set()
        for pin, listener in {
            sin: self._on_sin,
            sclk: self._on_sclk,
            lat: self._on_lat,
            blank: self._on_blank,
        }.items():
            timeline.nets[pin].listeners.append(listener)

    def _need(self, symbol, since, ns, time):
        if time - self._at[since] < ns - 0.01:
            self.broken.append(f"{symbol}: {time - self._at[since]} ns")

    def _on_sin(self, level, time):
        self._need("TH0", "rise", 3, time)
        self._at["sin"] = time

    def _on_sclk(self, level, time):
        if level:
            for rule in (
                ("fSCLK", "rise", 1e3 / 15),
                ("TWL0", "fall", 10),
                ("TSU0", "sin", 5),
                ("TSU1", "lat", 100),
            ):
                self._need(*rule, time)
            self._register = (self._register << 1 | self._sin.level) & self._whole
        else:
            self._need("TWH0", "rise", 12, time)
        self._at["rise" if level else "fall"] = time

    def _on_lat(self, level, time):
        if level:
            self._need("TH1", "rise", 10, time)
            self._latch, self._at["lat"] = self._register, time
            self._note_light()
        else:
            self._need("TWH1", "lat", 30, time)

    def _on_blank(self, level, time):
        if level:
            self._at["blank"] = time
        else:
            self._need("TWH1", "blank", 30, time)
            self._need("TSU2", "lat", 30, time)
        self._blank = level
        self._note_light()

    def _note_light(self):
        self.ever_lit |= self.lit().keys()

    def lit(self):
        """Each output that is on, and for how many of its 4,096 clocks."""
        levels = {out: self._latch >> 12 * out & 4095 for out in range(self._count)}
        return {out: level for out, level in levels.items() if level and not self._blank}
