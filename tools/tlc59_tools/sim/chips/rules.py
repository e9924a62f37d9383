"""How a model holds its pins to a least time, and reports what breaks one."""

import math

from ..nets import Violation
from ..timeline import Timeline
from .datasheets import Rule

LONG_AGO = -math.inf
ROUNDING = 0.01  # ns


class Checked:
    def __init__(self, timeline: Timeline, name: str) -> None:
        self._timeline, self._name = timeline, name

    def _need(self, rule: Rule, measured: float, time: float) -> None:
        if measured + self._timeline.sample_ns < rule.ns - ROUNDING:
            found, required = f"{measured:.1f} ns", f"{rule.ns:.1f} ns or more"
            part = rule.part or self._name
            self._timeline.report(Violation(part, rule.symbol, rule.meaning, time, found, required))

    def _report(self, symbol: str, meaning: str, time: float, measured: str, required: str) -> None:
        self._timeline.report(Violation(self._name, symbol, meaning, time, measured, required))
