"""Packs the built-in fonts on the PC. Their tables take a quarter of the room that their sheets do."""

import re

from tlc59.matrix.fonts import ASCII_BYTES, LATIN_BYTES, NAMES
from tlc59.matrix.fonts.sheets_setup import pack

_PACKER = "matrix/fonts/sheets_setup.py"
_SHEET = re.compile(r"matrix/fonts/(ascii|latin)_.*")
_PIECE = 112  # bytes. A board loads all the tables for a moment, and a full heap has only small gaps.
_UNPACK = """
def pack(table, name, latin):
    for at, piece in enumerate({tables}[name, latin]):
        table[{size} * at : {size} * at + len(piece)] = piece
"""


def _pieces(name: str, latin: bool) -> tuple[bytes, ...]:
    table = bytearray(LATIN_BYTES if latin else ASCII_BYTES)
    pack(table, name, latin)
    return tuple(bytes(table[at : at + _PIECE]) for at in range(0, len(table), _PIECE))


def with_packed_fonts(sources: dict[str, bytes]) -> dict[str, bytes]:
    """The module that would pack them gives the finished tables, and the sheets are left out."""
    tables = {(name, latin): _pieces(name, latin) for name in NAMES for latin in (False, True)}
    packer = _UNPACK.format(tables=tables, size=_PIECE).encode()
    return {
        path: packer if path == _PACKER else source
        for path, source in sources.items()
        if not _SHEET.fullmatch(path)
    }
