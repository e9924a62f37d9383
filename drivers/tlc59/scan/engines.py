"""Chooses what will light a panel. Each engine is loaded only by those who use it."""

from ..bus.setup import connect

SETUP_ONLY = True
TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..bus import Link
    from .base import Scan
    from .request import Request


def open_scanned(request: "Request", link: "Link", use: "Callable[[Scan], None]") -> None:
    """Call `use` with the fastest scan that can work."""
    if not link.lat:
        raise ValueError("scanning needs a lat= pin; with LAT tied high, use a chain or no rows at bits=1")
    if link.part.MAX_VALUE > 1:
        if not link.gate:
            raise ValueError("scanning needs a gsclk= pin")
        if request.rows.channels:
            raise ValueError(
                "a TLC59482's outputs cannot hold a row on; use row pins, ShiftRows or CounterRows"
            )
    connect(link, request.rows.pins, lambda engine: use(_scan(request, link, engine)))


def _scan(request: "Request", link: "Link", engine: str) -> "Scan":
    on_off = link.part.MAX_VALUE == 1
    if engine == "pio":
        from ..port.pio import backend

        backend(link.data_pins)  # before the rest takes any RAM
        if on_off:
            from .pio_timing import build

            return build(request, link)
        from .pio_bursts import PioBursts

        return PioBursts(request, link)
    if engine == "dma":
        from ..port.parallel import require_chip

        require_chip()  # the rest cannot be imported elsewhere
        from .dma_timing import build_dma

        return build_dma(request, link)
    if on_off:
        from .cpu_planes import CpuPlanes

        return CpuPlanes(request, link, engine)
    from .cpu_bursts import CpuBursts

    return CpuBursts(request, link, engine)


def open_static(
    request: "Request",
    link: "Link",
    open_chain: "Callable[[], Any]",
    dims: bool,
    use: "Callable[[Scan], None]",
) -> None:
    from .static import Static

    if dims and link.part.MAX_VALUE == 1:
        from ..port import pwm

        pwm.check(link.gate, "budget_ma on blank=")
    use(Static(request, link.part, open_chain))
