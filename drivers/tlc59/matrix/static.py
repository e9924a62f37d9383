"""One LED to a channel: nothing to scan, so a plain chain does the work."""

from ..format import Format
from ..port.validate import whole
from ..scan import Fit, Scan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from ..chain import Chain
    from ..engines import Link
    from ..scan.request_setup import Request


class _WholeWords(Format):
    """Stands in for a format whose values straddle bytes, as no painter can write those."""

    def packets(self) -> bytearray:
        return bytearray(2 + 2 * self.channels)

    def place(self, channel: int) -> int:
        return 16 * channel


class Static(Scan):
    """`own` are the arguments that only this part takes."""

    _words: "bytearray | None" = None  # what is painted, if not the chain's own stream

    def __init__(self, request: "Request", link: "Link", own: "dict[str, object]") -> None:
        part: Any = link.part
        if not request.format.in_planes and part.BITS < 16:
            request.format = _WholeWords(link, request.chips)
            self._words = request.format.packets()
        fit = Fit()
        fit.bits = whole("bits", request.bits or part.BITS, 1, part.BITS)
        fit.top_level, fit.max_unit = (1 << fit.bits) - 1, part.DIM_STEPS
        fit.layers = [request.layer([2], fit.bits)]  # after a packet's header
        super().__init__(request, fit, link.lease)
        self._link, self._chips, self._own = link, request.chips, own

    def _make_chain(self) -> "Chain":
        link: Any = self._link
        for pin in (link.sclk, link.lat, link.gate):
            if pin:
                self._own[pin.name] = pin.source
        chain: Chain = link.part(
            sin=[pin.source for pin in link.sins] or None,
            chips=self._chips,
            spi=link.spi,
            invert=link.invert,
            baudrate=link.baudrate,
            engine=link.engine,
            state_machines=link.state_machines,
            dma_channels=link.dma_channels,
            **self._own,
        )
        return chain

    def start(self) -> None:
        chain = self.chain = self._make_chain()
        self.lease, self.dark = chain._lease, chain.dark()
        self.control, self.rate = chain._control, chain._pwm_hz
        self._play, self._set_unit = self._show_words if self._words else chain.show, chain._dim
        if chain._period_hz:
            self.lag_us = 1 + int(1e6 / chain._period_hz)

    def _show_words(self) -> None:
        words, chain = self.back(), self.chain
        for channel in range(len(chain)):
            chain[channel] = (words[2 + 2 * channel] << 8 | words[3 + 2 * channel]) >> 16 - chain.BITS
        chain.show()

    def will_dim(self) -> None:
        if self.max_unit > 1 or self.bits == 1:  # or else the levels can do it all
            self.chain._will_dim()

    def set_chip_brightness(self, levels: "Iterable[int]") -> None:
        self.chain.chip_brightness = levels  # type: ignore[attr-defined]  # as it has a control

    def back(self) -> bytearray:
        return self._words or self.chain._turn.stream

    @property
    def unit(self) -> int:  # type: ignore[override]  # the chain keeps it
        return self.chain._steps

    def wait(self) -> None:
        self._sleep_us(self.lag_us)  # a chip does not tell when its period ends
