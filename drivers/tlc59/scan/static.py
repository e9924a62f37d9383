"""One LED to a channel: nothing to scan, so a plain chain does the work."""

from array import array

from .base import Scan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .request import Request


class Static(Scan):
    def __init__(self, request: "Request", part: "Any", open_chain: "Callable[[], Any]") -> None:
        super().__init__(request)
        self._open_chain: Any = open_chain
        self.most = part.DIM_STEPS
        on_off = part.MAX_VALUE == 1
        self.bits = 1 if on_off else request.bits or 16
        self.top, self.offsets = (1 << self.bits) - 1, array("I", (2 * on_off,))  # after a packet's header

    def start(self) -> None:
        chain = self.chain = self._open_chain()
        self._open_chain = None  # it would keep its maker's module in RAM
        self.lease = chain._lease
        if chain.MAX_VALUE > 1:
            self.rate = chain._gsclk_hz / 512  # a segment
            self.lag_us = 1 + int(128e6 / self.rate)

    def will_dim(self) -> None:
        self.chain._will_dim()

    def back(self) -> "Any":
        return self.chain._stream

    def show(self, frame: bytearray, unit: int) -> None:
        chain = self.chain
        # Neither frame may shine with the other's larger unit: that could break the budget.
        if unit < chain._steps:
            chain._dim(unit)
        chain.show()
        if unit > chain._steps:
            self.wait()
            chain._dim(unit)

    def wait(self) -> None:
        self._sleep_us(self.lag_us)  # a TLC59482 does not tell when its period ends
