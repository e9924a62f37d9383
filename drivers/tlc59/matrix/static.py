"""One LED to a channel: nothing to scan, so a plain chain does the work."""

from ..port.pins import optional
from ..port.runtime import load
from ..protocol.commands import SEGMENT, word_of
from .scan import Planes, Scan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Static(Scan):
    def prepare(self, wiring: "dict[str, Any]", dims: bool) -> None:
        chips, part = self.panel.chips, self.panel.part
        self._wiring, self._planes = wiring, None
        self.most = part.DIM_STEPS
        if part.MAX_VALUE == 1:
            self.bits = 1
            self._planes = Planes(self, [(0, 2, 0)])
            if dims:
                load("tlc59.port.pwm").check(optional("blank", wiring.get("blank")), "budget_ma on blank=")
        else:
            self.bits = self.bits or 16
            self.top, self.packing = (1 << self.bits) - 1, [2, 1, 16 - self.bits]
            self.place = lambda row, channel: word_of(channel, chips)

    def start(self) -> None:
        chain = self.chain = self.panel.part(chips=self.panel.chips, **self._wiring)
        self.lease = chain._lease
        if not self._planes:
            self.rate = chain._gsclk_hz / SEGMENT
            self.lag_us = 1 + int(128e6 / self.rate)

    def will_dim(self) -> None:
        self.chain._will_dim()

    def levels(self) -> "Any":
        return self._planes.levels if self._planes else self.chain._stream

    def show(self, unit: int) -> None:
        chain = self.chain
        if self._planes:
            self._planes.split(chain._stream)
        # Neither frame may shine with the other's larger unit: that could break the budget.
        if unit < chain._steps:
            chain._dim(unit)
        chain.show()
        if unit > chain._steps:
            self.wait()
            chain._dim(unit)

    def wait(self) -> None:
        self._sleep_us(self.lag_us)  # a TLC59482 does not tell when its period ends
