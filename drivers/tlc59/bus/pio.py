"""The engine that hands the whole stream to a PIO state machine."""

from . import Bus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from . import Link


class PioBus(Bus):
    def __init__(self, link: "Link") -> None:
        from ..port.pio import backend
        from .pio_program import packet_program

        pio, program = backend(link.data_pins + [link.lat]), packet_program(link)
        self._machine: Any = pio.reserve(link.lease, [program], link.state_machines, link.dma_channels)[0]
        self.send = pio.sender(self._machine)  # type: ignore[method-assign]
        self._pulse = program.wired(0xB042), program.wired(0xA042)  # nop side 1, and nop side 0

    def start(self) -> None:
        self._machine.start()

    def prepare(self, stream: "Any") -> "Any":
        return self._machine.job(stream)

    def tick(self) -> None:
        self._machine.run(self._pulse)
