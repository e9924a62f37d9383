"""Packs the built-in fonts on the PC. Their tables take a quarter of the room that their sheets do."""

import re

from tlc59.matrix.fonts import NAMES
from tlc59.matrix.fonts.sheets_setup import table_of

_PACKER = "matrix/fonts/sheets_setup.py"
_SHEET = re.compile(r"matrix/fonts/(ascii|latin)_.*")


def with_packed_fonts(sources: dict[str, bytes]) -> dict[str, bytes]:
    """The module that would pack them gives the finished tables, and the sheets are left out."""
    tables = {(name, latin): bytes(table_of(name, latin)) for name in NAMES for latin in (False, True)}
    packer = f"def table_of(name, latin):\n    return bytearray({tables}[name, latin])\n".encode()
    return {
        path: packer if path == _PACKER else source
        for path, source in sources.items()
        if not _SHEET.fullmatch(path)
    }
