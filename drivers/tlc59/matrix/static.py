"""One LED to a channel: nothing to scan, so a plain chain does the work."""

from ..port import pwm
from ..scan import Fit, Scan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ..chain import Chain
    from ..engines import Link
    from ..scan.setup import Request


class Static(Scan):
    def __init__(
        self, request: "Request", link: "Link", part: "type[Chain]", options: "dict[str, object]"
    ) -> None:
        if request.arguments["budget_ma"] and not part.COUNTS_CLOCKS:
            pwm.check(link.gate, "budget_ma on blank=")
        fit = Fit()
        fit.bits = request.bits or (16 if part.COUNTS_CLOCKS else 1)
        fit.top_level, fit.max_unit = (1 << fit.bits) - 1, part.DIM_STEPS
        fit.layers = [request.layer([2], fit.bits)]  # after a packet's header
        super().__init__(request, fit, link.lease)
        self._part, self._options = part, options

    def start(self) -> None:
        chain = self.chain = self._part(**self._options)
        self.lease, self.dark = chain._lease, chain.dark()
        self.control, self.rate = chain._control, chain._pwm_hz
        self._play, self._set_unit = chain.show, chain._dim
        if chain._period_hz:
            self.lag_us = 1 + int(1e6 / chain._period_hz)

    def will_dim(self) -> None:
        self.chain._will_dim()

    def set_chip_brightness(self, levels: "Iterable[int]") -> None:
        self.chain.chip_brightness = levels  # type: ignore[attr-defined]  # as it has a control

    def back(self) -> bytearray:
        return self.chain._stream

    @property
    def unit(self) -> int:  # type: ignore[override]  # the chain keeps it
        return self.chain._steps

    def wait(self) -> None:
        self._sleep_us(self.lag_us)  # a chip does not tell when its period ends
