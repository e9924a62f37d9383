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
    numbers = []
    for pin in pins:
        if pin:
            if pin.number is None:
                raise Unavailable("%s must be a GPIO, as a number or this board's pin" % pin.name)
            numbers.append(pin.number)
    if min(numbers) < 16 and max(numbers) > 31:
        raise Unavailable("the pins must be all of GPIO 0 to 31, or all of 16 to 47, not %s" % numbers)
    if load("rp2"):
        from . import on_rp2

        return on_rp2
    from . import on_rp2pio

    return on_rp2pio
