"""What the scans that need no CPU share: taking the pins back from the hardware, and making them dark."""

from ..scan import Scan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..port.pins import Pin
    from ..scan import Fit
    from ..scan.request_setup import Request
    from . import Link


class Unattended(Scan):
    def __init__(self, request: "Request", link: "Link", fit: "Fit", dark: "bytearray | None") -> None:
        """`dark` is the stream that turns the outputs off, for a part where zeros do not."""
        super().__init__(request, fit, link.lease)
        self._link, self._words = link, request.words
        self.cycle_hz = fit.cycle_hz
        self._dark_stream = dark
        if dark:
            from .cpu import PinBus

            self._plain_bus = PinBus(link)  # which works with the hardware stopped

    def _go_dark(self, ending: bool = True) -> None:
        self._link.close_gate()
        self.rows.switch_off()
        if self._dark_stream:
            self._plain_bus.start()
            self._plain_bus.send(self._dark_stream)
        elif ending or not self._link.gate:  # BLANK is let go at the next reset
            self._latch_zeros()
        self.rows.park()
        self._link.park()

    def _latch_zeros(self) -> None:
        """On plain pins, from any state. Allocates nothing on MicroPython."""
        link: Any = self._link
        for pin in link.data_pins:
            pin.output(0)
        link.lat.output(0)
        for _ in range(16 * self._words):
            self._pulse(link.sclk, 500_000 // link.hz)
        self._pulse(link.lat, link.latch_ns // 1000)

    def _pulse(self, pin: "Pin", us: int) -> None:
        pin.write(1)
        self._sleep_us(us)
        pin.write(0)
        self._sleep_us(us)
