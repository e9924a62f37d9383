"""displayio and its kin. They are Adafruit's own, from the packages for Blinka."""

import importlib
import re
from functools import cache
from types import ModuleType
from typing import Any

MODULES = ("bitmaptools", "displayio", "fontio", "rainbowio", "terminalio", "vectorio")

_IMPORT = re.compile(r"^(from |import ([\w., ]*, *)?)(displayio|terminalio|adafruit_display_\w+)\b", re.M)


def load(name: str) -> ModuleType:
    """One of MODULES."""
    # It comes first, as the others import it in a circle. Its thread refreshes displays that we do not have.
    importlib.import_module("displayio")._stop_background()
    _mend_font()
    return importlib.import_module(name)


@cache
def _mend_font() -> None:
    """A board's font is one bitmap, with a tile for each character. Blinka's has a bitmap for each."""
    displayio, fontio = importlib.import_module("displayio"), importlib.import_module("fontio")
    font = importlib.import_module("terminalio").FONT
    width, height = font.get_bounding_box()
    codes = range(0x20, 0x7F)
    sheet = displayio.Bitmap(width * len(codes), height, 2)
    for tile, code in enumerate(codes):
        glyph: Any = font.get_glyph(code)
        for y in range(height):
            for x in range(width):
                sheet[tile * width + x, y] = glyph.bitmap[x, y]
        font._font._glyphs[code] = fontio.Glyph(sheet, tile, width, height, glyph.dx, glyph.dy, width, 0)
    fontio.BuiltinFont.bitmap = sheet


def is_used_by(source: str) -> bool:
    return bool(_IMPORT.search(source))
