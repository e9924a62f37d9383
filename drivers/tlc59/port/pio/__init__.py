"""PIO and DMA, through MicroPython's rp2 or CircuitPython's rp2pio."""

from ..runtime import load
from ..validate import Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ..pins import Pin


def backend(pins: "Sequence[Pin | None]") -> "Any":
    """The module with this runtime's `reserve`, if PIO can drive these pins."""
    if not (load("rp2") or load("rp2pio")):
        raise Unavailable("needs an RP2040 or RP2350")
    for pin in pins:
        if pin and (pin.number is None or pin.number > 31):
            raise Unavailable("%s must be one of GPIO 0 to 31, as a number or this board's pin" % pin.name)
    if load("rp2"):
        from . import on_rp2

        return on_rp2
    from . import on_rp2pio

    return on_rp2pio
