"""Opens an engine's scan. Each engine loads when it is tried."""

from ..port.runtime import load, mcu
from ..port.validate import Unavailable
from .link_setup import open_bus, require_pio, set_up_writes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..scan import Scan
    from ..scan.request_setup import Request
    from . import Link
    from .cpu import CpuBus


def open_scan(request: "Request", link: "Link", engine: str) -> "Scan":
    if engine == "pio":
        require_pio()
        if link.part.COUNTS_CLOCKS:
            from .pio.scan.bursts_setup import open_bursts

            return open_bursts(request, link)
        from .pio.scan.planes_setup import open_planes

        return open_planes(request, link)
    if engine == "dma":
        if mcu() not in ("ESP32", "ESP32S2", "ESP32S3") or not load("machine"):
            raise Unavailable("needs MicroPython on an ESP32, ESP32-S2 or ESP32-S3")
        from .dma.samples_setup import open_scan as open_dma

        scan: Scan = open_dma(request, link)
        sender: Any = scan
    else:
        # The viper loop shifts its own planes, which leaves a bus only the zeros, and any set-up writes.
        only_zeros = engine == "viper" and not (link.part.COUNTS_CLOCKS or link.part.POWER_UP)
        sender = open_bus(link, "pins" if only_zeros else engine)
        scan = _open_cpu_scan(request, sender, engine)
    if link.part.POWER_UP:
        scan.set_up = sender.exact(set_up_writes(link, request.chips))
    return scan


def _open_cpu_scan(request: "Request", bus: "CpuBus", engine: str) -> "Scan":
    if bus.link.part.COUNTS_CLOCKS:
        from .cpu.bursts import CpuBursts

        return CpuBursts(request, bus)
    from .cpu.planes import CpuPlanes

    return CpuPlanes(request, bus, engine)
