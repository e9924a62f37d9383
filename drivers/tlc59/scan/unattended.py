"""What the scans that need no CPU share: taking the pins back from the hardware, and making them dark."""

from .base import Scan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..bus import Link
    from .request import Request


class Unattended(Scan):
    link: "Link"

    def __init__(self, request: "Request", link: "Link") -> None:
        super().__init__(request)
        self.link, self.lease = link, link.lease
        self._dark: bytearray | None = None

    def darken_with(self, stream: bytearray) -> None:
        """Where there is no BLANK, going dark takes a stream, which must work with the hardware stopped."""
        from ..bus.pins import PinBus

        self._plain_bus, self._dark = PinBus(self.link), stream

    def _close_gate(self) -> None:
        if self.link.gate:
            self.link.gate.output(self.link.part.MAX_VALUE == 1)

    def _go_dark(self) -> None:
        self._close_gate()
        self.rows.cut()
        if self._dark:
            self._plain_bus.start()
            self._plain_bus.send(self._dark)
        self.rows.park()
        self.link.park()
