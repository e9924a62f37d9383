"""Text that is scaled, or in a font made by font_to_py."""

from ...port.runtime import ViperImport, const
from ...port.validate import Unavailable
from . import Face, no_font

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from ..canvas import Canvas
    from . import Font

    class FontModule(Protocol):
        def hmap(self) -> bool: ...
        def reverse(self) -> bool: ...
        def get_ch(self, ch: str) -> tuple[bytes | memoryview, int, int]: ...


_REMEMBERED = const(48)  # glyphs, as a sparse font takes half a millisecond to find one


class Glyph:
    """Its `bits` are so many `lines` of `length` dots, each line in whole bytes.

    The lines are pixel rows, or pixel columns if it is `upright`. `first_bit` is 7 or 0.
    """

    def __init__(
        self, bits: "bytes | memoryview", width: int, height: int, upright: bool, first_bit: int
    ) -> None:
        self.bits, self.width, self.upright, self.first_bit = bits, width, upright, first_bit
        self.lines, self.length = (width, height) if upright else (height, width)
        # Viper checks no bounds.
        if min(width, height) < 0 or len(bits) < self.lines * (self.length + 7 >> 3):
            raise ValueError("the font has %d bytes for a glyph of %dx%d" % (len(bits), width, height))


class LargeFace(Face):
    """Draws a font's glyphs at any scale."""

    def __init__(self, font: "Font | FontModule") -> None:
        if not isinstance(font, Face) and not all(
            hasattr(font, name) for name in ("get_ch", "hmap", "reverse")
        ):
            raise no_font(font)
        super().__init__()
        self._font = font
        self._glyphs: dict[str, Glyph] = {}
        self._stamp = _stamp
        try:
            with ViperImport():
                from .large_viper import stamp
            self._stamp = stamp
        except Unavailable:
            pass

    def _glyph(self, character: str) -> Glyph:
        if character not in self._glyphs:
            if len(self._glyphs) == _REMEMBERED:
                self._glyphs.clear()
            self._glyphs[character] = self._find(character)
        return self._glyphs[character]

    def _find(self, character: str) -> Glyph:
        font = self._font
        if isinstance(font, Face):
            glyph = Glyph(font.rows(character), 8, 8, False, 7)
            glyph.width = font.advance(character)
            return glyph
        bits, height, width = font.get_ch(character)
        return Glyph(
            bits, width, height, not font.hmap(), 7 if bool(font.hmap()) != bool(font.reverse()) else 0
        )

    def advance(self, character: str) -> int:
        return self._glyph(character).width

    def draw(self, canvas: "Canvas", text: str, x: int, y: int, color: int, scale: int) -> None:
        _, width, height, _ = canvas._surface
        if -65536 < y < height:
            for character, left in self.visible(text, x, width, scale):
                self._stamp(canvas, self._glyph(character), left, y, color & 0xFFFF, scale)


def _stamp(canvas: "Canvas", glyph: Glyph, x: int, y: int, color: int, scale: int) -> None:
    """A rectangle for each run of dots."""
    pitch = glyph.length + 7 >> 3
    for line in range(glyph.lines):
        run = 0
        for at in range(glyph.length + 1):
            if at < glyph.length and glyph.bits[line * pitch + (at >> 3)] >> (at & 7 ^ glyph.first_bit) & 1:
                run += 1
            elif run:
                along, across = scale * (at - run), scale * line
                if glyph.upright:
                    canvas._plain.fill_rect(x + across, y + along, scale, scale * run, color)
                else:
                    canvas._plain.fill_rect(x + along, y + across, scale * run, scale, color)
                run = 0
