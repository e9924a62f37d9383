"""Text, the same on every runtime: walking along a line of it, and the built-in fonts."""

from ...port.heap import Construction
from ...port.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    Plot = Callable[[int, int, int], object]
    Bookmarks = list[tuple[str, list[int]]]

NAMES = ("8x8", "5x7", "3x5")

# A table has, for each glyph, eight rows with bit 0 at the right, and then its width.
WIDTH = const(8)
_GLYPH_BYTES = const(9)
# Its glyphs are ASCII from the space on, then these, then Latin-1 from U+00A0 on.
_BOX = const(95)
_EURO = const(96)
ASCII_BYTES = const(_EURO * _GLYPH_BYTES)
LATIN_BYTES = const(97 * _GLYPH_BYTES)
_NEAR = const(64)  # so many hidden columns are quicker walked than looked up
_BOOKMARKS = const(4)


class Face:
    """A font for one canvas. A subclass gives `advance`.

    A *bookmark* is where a text last crossed the left edge, so that scrolling need not measure the hidden
    part again: an index into the text, and the width of all before that.
    """

    if TYPE_CHECKING:

        def advance(self, character: str) -> int: ...

    def __init__(self) -> None:
        self._bookmarks: Bookmarks = []

    def width(self, text: str) -> int:
        return sum(self.advance(character) for character in text)

    def visible(self, text: str, x: int, right: int, scale: int = 1) -> "Iterator[tuple[str, int]]":
        """Each character that touches columns 0 to `right` - 1, and its left edge."""
        place = bookmark(self._bookmarks, text) if x < -_NEAR else [0, 0]
        at, before = place
        while at and x + scale * before > 0:
            at -= 1
            before -= self.advance(text[at])
        for at in range(at, len(text)):  # noqa: B020 (goes on from there)
            left = x + scale * before
            if left >= right:
                return
            if left <= 0:
                place[:] = at, before
            character = text[at]
            before += self.advance(character)
            if x + scale * before > 0:
                yield character, left


def bookmark(bookmarks: "Bookmarks", text: str) -> "list[int]":
    """That text's, or a new one at its start. Whoever walks the text moves it to the first glyph in sight."""
    for marked, place in bookmarks:
        if marked is text:
            return place
    place = [0, 0]
    bookmarks[:] = [(text, place)] + bookmarks[: _BOOKMARKS - 1]
    return place


def no_font(given: object) -> ValueError:
    return ValueError('font must be a module made by font_to_py, "8x8", "5x7" or "3x5", not %r' % (given,))


class Font(Face):
    """A built-in one."""

    def __init__(self, name: str) -> None:
        if name not in NAMES:
            raise no_font(name)
        super().__init__()
        self._name = name
        self.byte_bookmarks: Bookmarks = []  # for draw_viper.py, which walks UTF-8
        self.table = _table(name, False)
        self._latin: bytearray | None = None  # the rest, apart, as a full heap has room only for small pieces

    def _pack_latin(self) -> bytearray:
        latin, box = _table(self._name, True), self.table[_BOX * _GLYPH_BYTES : ASCII_BYTES]
        latin[_GLYPH_BYTES : 2 * _GLYPH_BYTES] = self.table[:_GLYPH_BYTES]  # the no-break space
        for at in range(0, LATIN_BYTES, _GLYPH_BYTES):
            if not latin[at + WIDTH]:
                latin[at : at + _GLYPH_BYTES] = box
        return latin

    def add_latin(self) -> None:
        """To `table`, for viper."""
        if len(self.table) == ASCII_BYTES:
            self.table, self._latin = self.table + (self._latin or self._pack_latin()), None

    def draw(self, plot: "Plot", right: int, text: str, x: int, y: int, color: int) -> None:
        """`plot` clips."""
        for character, left in self.visible(text, x, right):
            glyph = self._glyph(character)
            for row in range(8):
                dots, column = glyph[row], left + glyph[WIDTH]
                while dots:
                    column -= 1
                    if dots & 1:
                        plot(column, y + row, color)
                    dots >>= 1

    def rows(self, character: str) -> bytes:
        """The glyph's eight, with bit 7 at the left."""
        glyph = self._glyph(character)
        return bytes(glyph[row] << 8 - glyph[WIDTH] for row in range(8))

    def _glyph(self, character: str) -> bytearray:
        at, table = offset_of(character), self.table
        if at >= len(table):
            at -= len(table)
            table = self._latin = self._latin or self._pack_latin()
        return table[at : at + _GLYPH_BYTES]

    def advance(self, character: str) -> int:
        at = offset_of(character)  # most are found with no copy
        return 1 + (self.table[at + WIDTH] if at < len(self.table) else self._glyph(character)[WIDTH])


def offset_of(character: str) -> int:
    code = ord(character)
    if 32 <= code < 127:
        return (code - 32) * _GLYPH_BYTES
    if 0xA0 <= code <= 0xFF:
        return (code - 0xA0 + _EURO + 1) * _GLYPH_BYTES
    return (_EURO if code == 0x20AC else _BOX) * _GLYPH_BYTES


def _table(name: str, latin: bool) -> bytearray:
    with Construction():
        table = bytearray(LATIN_BYTES if latin else ASCII_BYTES)
        from .sheets_setup import pack

        pack(table, name, latin)
    return table
