"""Copies a frame of RGB888 or grey bytes on to a canvas."""

from ..port.runtime import ViperImport
from ..port.validate import Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .canvas import Canvas


def painter(canvas: "Canvas") -> "Callable[[memoryview], None]":
    pixels, colored = canvas.buffer, bool(canvas.order)
    count = len(pixels) // (2 if colored else 1)
    convert: Callable[..., None]
    try:
        with ViperImport():
            from .paint_viper import convert
    except Unavailable:
        convert = _convert

    def paint(frame: memoryview) -> None:
        channels = len(frame) // count
        if channels == 1 and not colored:
            pixels[:] = frame
        else:
            convert(frame, pixels, count, channels, colored)

    return paint


def _convert(frame: memoryview, pixels: bytearray, count: int, channels: int, colored: bool) -> None:
    green = channels >> 1  # a grey sample serves as all three
    blue = 2 * green
    at = 0
    if colored:
        for to in range(0, 2 * count, 2):
            pixels[to] = frame[at + green] << 3 & 0xE0 | frame[at + blue] >> 3
            pixels[to + 1] = frame[at] & 0xF8 | frame[at + green] >> 5
            at += channels
    else:
        for to in range(count):
            pixels[to] = 77 * frame[at] + 150 * frame[at + green] + 29 * frame[at + blue] + 128 >> 8  # BT.601
            at += channels
