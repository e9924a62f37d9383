"""The built-in fonts, the same on every runtime.

Each is drawn on two sheets, ASCII and the rest: blocks of glyphs, under a line that says which characters
each glyph serves. A sheet is packed into the font's table when a text first needs it, and then leaves RAM.
"""

from ...port.runtime import const, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    Plot = Callable[[int, int, int], object]

# A table has, for each glyph, eight rows with bit 0 at the right, and then its width.
_WIDTH = const(8)
_GLYPH_BYTES = const(9)
# Its glyphs are ASCII from the space on, then these, then Latin-1 from U+00A0 on.
_BOX = const(95)
_EURO = const(96)
_NEAR = const(64)  # so many hidden columns are quicker walked than looked up
_BOOKMARKS = const(4)


class Font:
    """For one canvas: bookmarks count characters in `draw`, but bytes in its viper twin."""

    def __init__(self, name: str) -> None:
        if name not in ("8x8", "5x7", "3x5"):
            raise ValueError('font must be "8x8", "5x7" or "3x5", not %r' % (name,))
        self._name = name
        # Where texts last crossed the left edge, so that scrolling need not measure the hidden part again:
        # each text, with an index into it and the width of all before that.
        self.bookmarks: "list[tuple[str, list[int]]]" = []
        self.table = bytearray(_EURO * _GLYPH_BYTES)
        _pack(_sheet(name, False), self.table)

    def add_latin(self) -> None:
        table = self.table[: _EURO * _GLYPH_BYTES]
        box, space = table[-_GLYPH_BYTES:], table[:_GLYPH_BYTES]
        table += box + space + bytes(box) * 95  # the euro, the no-break space, and the rest
        _pack(_sheet(self._name, True), table)
        self.table = table

    def place(self, text: str, x: int) -> "list[int]":
        """Where to start walking `text`. Whoever walks it moves this to the first glyph in sight."""
        if x >= -_NEAR:
            return [0, 0]
        for marked, place in self.bookmarks:
            if marked is text:
                return place
        place = [0, 0]
        self.bookmarks = [(text, place)] + self.bookmarks[: _BOOKMARKS - 1]
        return place

    def width(self, text: str) -> int:
        return sum(self._advance(character) for character in text)

    def draw(self, plot: "Plot", right: int, text: str, x: int, y: int, color: int) -> None:
        """Plot the glyphs that touch columns 0 to `right` - 1. `plot` clips."""
        place = self.place(text, x)
        at, before = place
        while at and x + before > 0:
            at -= 1
            before -= self._advance(text[at])
        for at in range(at, len(text)):  # noqa: B020 (goes on from there)
            left = x + before
            if left >= right:
                return
            if left <= 0:
                place[:] = at, before
            glyph = self._glyph(text[at])
            table = self.table
            width = table[glyph + _WIDTH]
            before += width + 1
            for row in range(8 if left + width > 0 else 0):
                dots, column = table[glyph + row], left + width
                while dots:
                    column -= 1
                    if dots & 1:
                        plot(column, y + row, color)
                    dots >>= 1

    def _glyph(self, character: str) -> int:
        glyph = _offset(character)
        if glyph >= len(self.table):
            self.add_latin()
        return glyph

    def _advance(self, character: str) -> int:
        glyph = self._glyph(character)
        return self.table[glyph + _WIDTH] + 1


def _offset(character: str) -> int:
    code = ord(character)
    if 32 <= code < 127:
        return (code - 32) * _GLYPH_BYTES
    if 0xA0 <= code <= 0xFF:
        return (code - 0xA0 + _EURO + 1) * _GLYPH_BYTES
    return (_EURO if code == 0x20AC else _BOX) * _GLYPH_BYTES


def _sheet(name: str, latin: bool) -> str:
    if name == "8x8":
        if latin:
            from .latin_8x8 import SHEET
        else:
            from .ascii_8x8 import SHEET
    elif name == "5x7":
        if latin:
            from .latin_5x7 import SHEET
        else:
            from .ascii_5x7 import SHEET
    elif latin:
        from .latin_3x5 import SHEET
    else:
        from .ascii_3x5 import SHEET
    unload(__name__ + (".latin_" if latin else ".ascii_") + name)  # a sheet is seven times its table
    return SHEET


def _pack(sheet: str, table: bytearray) -> None:
    parse = int  # a local is found far sooner than a built-in
    for block in sheet.strip().split("\n\n"):
        heading, art = block.split("\n", 1)
        labels = heading.split()
        rows = art.encode().replace(b".", b"0").replace(b"#", b"1").split()  # a str splits slowly
        count, end = len(labels), len(rows)
        for index in range(count):
            for character in labels[index]:
                at = _offset(" " if character == "␣" else character)
                table[at + _WIDTH] = len(rows[index])
                row = index
                while row < end:
                    table[at] = parse(rows[row], 2)
                    at += 1
                    row += count
