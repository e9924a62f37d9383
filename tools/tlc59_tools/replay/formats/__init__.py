"""Readers of capture files. Each streams: none holds more than a block of its file."""

import zipfile
from pathlib import Path

from ...errors import UserError
from .capture import MOST_BYTES, Capture
from .saleae import SaleaeCapture
from .sigrok import SigrokCapture
from .sigrok_csv import MARK, SigrokCsvCapture
from .text import open_text
from .vcd import VcdCapture

_FORMATS = "a sigrok .sr, a VCD, or a CSV export from sigrok or Saleae Logic"


def open_capture(path: Path) -> Capture:
    """Goes by what the file holds, not by its name."""
    if not path.is_file():
        raise UserError(f"no file named {str(path)!r}; give {_FORMATS}")
    if path.stat().st_size > MOST_BYTES:
        raise UserError(f"{path} is over {MOST_BYTES >> 30} GiB; save a shorter part of the capture")
    with path.open("rb") as file:
        start = file.read(8)
    if start.startswith(b"PK") or zipfile.is_zipfile(path):
        return SigrokCapture(path)
    if start == b"<SALEAE>":
        raise UserError(f"{path} is Saleae's binary export; export the raw data as CSV")
    with open_text(path) as text:
        head = text.read(4096)
    if not head.strip():
        raise UserError(f"{path} is empty; give {_FORMATS}")
    if any(keyword in head for keyword in ("$date", "$version", "$timescale", "$comment", "$scope", "$var")):
        return VcdCapture(path)
    if MARK in head:
        return SigrokCsvCapture(path)
    if "time" in head.lower() and "\0" not in head:
        return SaleaeCapture(path)
    raise UserError(f"{path} is not {_FORMATS} (whose first column is headed Time [s])")
