"""The engine that hands the whole stream to a PIO state machine."""

from ..port import pio
from . import Bus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from . import Link


class Engine(Bus):
    def __init__(self, link: "Link") -> None:
        backend = pio.backend((link.sin, link.sclk, link.lat))
        self._machine: Any = backend.reserve(link, [pio.packet_program(link)], 1)[0]
        self.send = backend.sender(self._machine)  # type: ignore[method-assign]

    def start(self) -> None:
        self._machine.start()

    def prepare(self, stream: "Any") -> "Any":
        return self._machine.job(stream)

    def tick(self) -> None:
        self._machine.run((pio.NOP | pio.SIDE, pio.NOP))
