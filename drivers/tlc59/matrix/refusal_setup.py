"""The message for a Matrix that does not fit in RAM. Loaded only then."""

import gc

from ..port.heap import Construction
from ..port.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..chain import Chain
    from .blueprint_setup import Blueprint

    DrawUp = Callable[[int | None], Blueprint]  # at so many bits
    Asked = tuple[type[Chain], int, int, str | None]  # the part, width, height and order

_DRIVERS_KB = const(120)  # at the peak of construction, whatever the panel
_SPARE_BYTES = const(8192)  # for starting the scan, and as the next run's heap will differ a little
_USUAL_BITS = const(12)


def explain(draw_up: "DrawUp", bits: "int | None", picture: "Asked", has_canvas: bool) -> str:
    """If the canvas did fit, the caller still holds it."""
    part, width, height, order = picture
    bits, colors = bits or _USUAL_BITS, len(order or "R")
    # The canvas, and two frames. Three or six lines fill only three quarters of a frame's bytes.
    in_frame = colors * (4 if part.BITS > 1 else bits / 8) * (4 / 3 if colors == 3 else 1)
    pixel_bytes = min(colors, 2) + 2 * in_frame
    needed_kb = _DRIVERS_KB + width * height * pixel_bytes / 1024
    depth = _deepest(draw_up, 9 if part.COUNTS_CLOCKS else 1, bits) if has_canvas else 0
    advice = "bits=%d would fit" % depth if depth else "no depth would fit; " + _smaller(pixel_bytes)
    return "%dx%d does not fit in RAM: it needs about %d KB, some of it in large pieces; %s" % (
        width,
        height,
        needed_kb,
        advice,
    )


def _deepest(draw_up: "DrawUp", least: int, too_deep: int) -> int:
    """Found by trying, as it depends on the heap's pieces. 0 if there is none."""
    fits, shallow = 0, least - 1
    while too_deep - shallow > 1:
        bits = (shallow + too_deep) // 2
        if _fits(draw_up, bits):
            fits = shallow = bits
        else:
            too_deep = bits
    return fits


def _fits(draw_up: "DrawUp", bits: int) -> bool:
    try:
        with Construction():
            blueprint = draw_up(bits)
            spare = [bytearray(_SPARE_BYTES)]
            try:
                blueprint.build(start=False)
            finally:
                blueprint.close()
                spare.clear()
        return True
    except (MemoryError, ValueError):
        return False


def _smaller(pixel_bytes: float) -> str:
    gc.collect()
    # Some of the drivers are in RAM by now, and the rest take at most three quarters of their figure.
    pixels = (gc.mem_free() - 768 * _DRIVERS_KB) // (2 * pixel_bytes)
    if pixels >= 64:
        return "a panel of %d pixels would" % pixels
    return "construct it before the program's other objects and libraries, or use a board with more RAM"
