"""Packs the built-in fonts' sheets into tables. `tlc59 flash` does that on the PC, and sends the results.

Each font is drawn on two sheets, ASCII and the rest: blocks of glyphs, under a line that says which
characters each glyph serves.
"""

from ...port.heap import unload
from . import ASCII_BYTES, WIDTH, offset_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Sheet = tuple[tuple[str, ...], ...]


def pack(table: bytearray, name: str, latin: bool) -> None:
    """A glyph that the sheet lacks has no width."""
    first = ASCII_BYTES if latin else 0
    parse = int  # a local is found far sooner than a built-in
    for block in _sheet(name, latin):
        # As bytes, because a str splits slowly.
        rows = [line.encode().replace(b".", b"0").replace(b"#", b"1").split() for line in block[1:]]
        for index, label in enumerate(block[0].split()):
            for character in label:
                at = offset_of(" " if character == "␣" else character) - first
                table[at + WIDTH] = len(rows[0][index])
                for row in rows:
                    table[at] = parse(row[index], 2)
                    at += 1


def _sheet(name: str, latin: bool) -> "Sheet":
    """Line by line, as a board that compiles it may have no room for a long string."""
    path = "tlc59.matrix.fonts.%s_%s" % ("latin" if latin else "ascii", name)
    module: Any = __import__(path, None, None, ("_",))
    sheet: Sheet = module.SHEET
    unload(path)  # a sheet is seven times its table
    return sheet
