"""`Font.draw` in viper, from UTF-8 straight into a canvas's bytes."""

import micropython
from micropython import const

from . import bookmark

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from _viper import ptr8, ptr16

    from . import Font

# A font's table, as in __init__.py.
_WIDTH = const(8)
_GLYPH_BYTES = const(9)
_BOX = const(95)
_EURO = const(96)
_NEAR = const(64)

# What a font can lack.
_GLYPHS = const(1)
_BOOKMARK = const(2)

_LOWEST_BIT = bytes(len(bin(dots & -dots)) - 2 for dots in range(128))  # counted from 1
_len = len  # a global is found sooner than a built-in


def draw(
    surface: "tuple[bytearray, int, int, int]", font: "Font", text: str, x: int, y: int, color: int
) -> None:
    while lacks := _draw(surface, font.table, font.byte_bookmarks, text, text.encode(), x, y, color):
        if lacks == _GLYPHS:
            font.add_latin()
        else:
            bookmark(font.byte_bookmarks, text)


class Pen:
    """Has a native `text()` for a canvas, as a call of the plain one takes as long as drawing four glyphs."""

    def __init__(
        self,
        surface: "tuple[bytearray, int, int, int]",
        fonts: "dict[str, Font]",
        plain: "Callable[..., None]",
    ) -> None:
        self._surface, self._fonts, self._plain = surface, fonts, plain

    @micropython.native
    def text(self, text, x, y, color=None, font="8x8", scale=None):
        if color is None:
            color = 0xFFFF
        if scale is None:
            scale = 1
            try:
                face = self._fonts[font]
                x | y | color  # raises unless all are whole
                if color <= 0xFFFF and not _draw(
                    self._surface, face.table, face.byte_bookmarks, text, text.encode(), x, y, color
                ):
                    return
            except (KeyError, AttributeError, TypeError):
                pass  # another font, or a mistake to explain
        self._plain(text, x, y, color, font, scale)


@micropython.viper
def _draw(surface, font, bookmarks, string, utf8, x: int, y: int, color: int) -> int:
    """0 when done; otherwise what the font lacks, and it is to be called again."""
    narrow = ptr8(surface[0])
    wide = ptr16(narrow)
    width, height, colored = int(surface[1]), int(surface[2]), int(surface[3])
    if y <= -8 or y >= height:
        return 0
    first_row = 0 - y if y < 0 else 0
    end_row = height - y if height - y < 8 else 8
    table, text, end = ptr8(font), ptr8(utf8), int(_len(utf8))
    lowest_bit = ptr8(_LOWEST_BIT)
    color &= 0xFFFF if colored else 0xFF
    at = 0
    left = x
    far = x < 0 - _NEAR
    place = bookmarks
    if far:
        index = int(_len(bookmarks)) - 1
        while index >= 0 and bookmarks[index][0] is not string:
            index -= 1
        if index < 0:
            return _BOOKMARK
        place = bookmarks[index][1]
        at = int(place[0])
        left += int(place[1])
    start = at
    start_left = left
    backwards = at > 0 and left > 0
    while backwards or (at < end and left < width):
        if backwards:
            at -= 1
            while at > 0 and text[at] >> 6 == 2:
                at -= 1
        glyph = text[at] - 32
        after = at + 1
        if glyph < 0 or glyph > _BOX:
            code = text[at]
            while after < end and text[after] >> 6 == 2:
                code = code << 6 | text[after] & 63
                after += 1
            glyph = _BOX
            if after - at == 2 and code >= 0x30A0 and code <= 0x30FF:  # U+00A0 to U+00FF, under 110
                glyph = code - 0x30A0 + _EURO + 1
            elif code == 0xE20AC:  # U+20AC, under 1110
                glyph = _EURO
            if glyph * _GLYPH_BYTES >= int(_len(font)):
                return _GLYPHS
        glyph *= _GLYPH_BYTES
        columns = table[glyph + _WIDTH]
        if backwards:
            left -= columns + 1
            backwards = at > 0 and left > 0
            continue
        if left <= 0:
            start = at
            start_left = left
        right = left + columns
        if right > 0:
            cut = right - width if right > width else 0
            keep = (1 << right - cut) - 1 if left < 0 else 127
            line = (y + first_row) * width + right - cut
            row = glyph + first_row
            glyph += end_row
            while row < glyph:
                dots = table[row] >> cut & keep
                while dots:
                    if colored:
                        wide[line - lowest_bit[dots]] = color
                    else:
                        narrow[line - lowest_bit[dots]] = color
                    dots &= dots - 1
                line += width
                row += 1
        left = right + 1
        at = after
    if far:
        place[0] = start
        place[1] = start_left - x
    return 0
