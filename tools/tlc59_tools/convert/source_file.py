"""Reads a file that the user named, with a limit on its size."""

import codecs
import struct
from pathlib import Path
from typing import Any

from ..errors import UserError

MAX_MEGABYTES = 100

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}


def read_source(path: Path) -> bytes:
    limit = MAX_MEGABYTES * 1_000_000
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from error
    if len(data) > limit:
        raise UserError(f"{path} is over the limit of {MAX_MEGABYTES} MB")
    if not data:
        raise UserError(f"{path} is empty")
    return data


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark at the start names."""
    return next((name for name, marks in _BYTE_ORDER_MARKS.items() if data.startswith(marks)), None)


class Reader:
    """Walks through a binary file, and notices when it ends too soon."""

    def __init__(self, data: bytes, position: int = 0) -> None:
        self._data, self.position = data, position

    def read(self, count: int) -> bytes:
        self.position += count
        if self.position > len(self._data):
            raise ValueError("it is cut short")
        return self._data[self.position - count : self.position]

    def unpack(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(layout, self.read(struct.calcsize(layout)))
