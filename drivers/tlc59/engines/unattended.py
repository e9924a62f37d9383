"""What the scans that need no CPU share: taking the pins back from the hardware, and making them dark."""

from ..scan import Scan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..scan import Fit
    from ..scan.setup import Request
    from . import Link


class Unattended(Scan):
    def __init__(self, request: "Request", link: "Link", fit: "Fit", dark: "bytearray | None") -> None:
        """Where no BLANK can do it, `dark` is the stream that turns the outputs off."""
        super().__init__(request, fit, link.lease)
        self._link = link
        self.cycle_hz = fit.cycle_hz
        self._dark_stream = dark
        if dark:
            from .cpu import PinBus

            self._plain_bus = PinBus(link)  # which works with the hardware stopped

    def _go_dark(self) -> None:
        self._link.close_gate()
        self.rows.switch_off()
        if self._dark_stream:
            self._plain_bus.start()
            self._plain_bus.send(self._dark_stream)
        self.rows.park()
        self._link.park()
