"""Saleae Logic's CSV export of raw digital data: a time, then each probe's level, for each change."""

import csv
import math
import re
from collections.abc import Iterator
from datetime import datetime
from itertools import islice
from pathlib import Path

from ...errors import UserError
from .capture import MOST_PROBES, NS_PER, UNKNOWN, Change
from .text import TextCapture

_HEADER = re.compile(r"""[\s"']*time\b\s*(?:[\[(]\s*(\w+)\s*[\])])?[ "']*([,;\t|])""", re.IGNORECASE)
_ISO_8601 = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(\.\d+)?(?:Z|[+-]\d\d:?\d\d)?")
_MOST_TITLE_LINES = 30
_LEVELS = {"0": 0, "1": 1, "x": UNKNOWN, "X": UNKNOWN}  # X is a gap in the capture


class SaleaeCapture(TextCapture):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._first_second: datetime | None = None
        headers = (_HEADER.match(line) for line in islice(self.lines(), _MOST_TITLE_LINES))
        header = next(filter(None, headers), None)
        unit = (header[1] or "s").lower() if header else ""
        if not header or unit not in NS_PER:
            raise UserError(
                f"{path} has no header that starts with 'Time [s]'; in Logic, export the raw data as CSV"
            )
        self._header_line, self._unit_ns, self._delimiter = self.line, NS_PER[unit], header[2]
        self.probes = [name.strip() for name in self._cells(header.string)[1:]]
        while self.probes and not self.probes[-1]:
            self.probes.pop()
        if len(self.probes) > MOST_PROBES:
            raise self.oversized(f"it has over {MOST_PROBES} probes")
        for line in self.last_lines()[-1:]:
            cells = self._cells(line)
            if "".join(cells).strip() and not "".join(cells[len(self.probes) :]).strip():
                raise self.damaged("its last line is cut short or spoilt")
        self.estimate_sample_period(0)

    def _cells(self, line: str) -> list[str]:
        if '"' not in line:
            return line.split(self._delimiter)
        try:
            return next(csv.reader([line], delimiter=self._delimiter, skipinitialspace=True))
        except csv.Error:
            raise self.damaged(f"line {self.line} is not CSV") from None

    def changes(self, mask: int) -> Iterator[Change]:
        """With no mask it gives every row, and reads no levels."""
        columns = [(bit + 1, bit) for bit in range(len(self.probes)) if mask >> bit & 1]
        start, time, levels, given = None, -math.inf, UNKNOWN, None
        for line in islice(self.lines(), self._header_line, None):
            cells = self._cells(line)
            if not cells[0].strip() and not "".join(cells).strip():
                continue
            if len(cells) <= len(self.probes) or "".join(cells[len(self.probes) + 1 :]).strip():
                raise self.damaged(f"line {self.line} has {len(cells)} cells, not {len(self.probes) + 1}")
            before, time, levels = time, self._time(cells[0].strip()), 0
            if time < before:
                raise self.damaged(f"time runs backwards on line {self.line}")
            start = time if start is None else start
            self.check_length(time - start)
            for column, bit in columns:
                level = _LEVELS.get(cells[column].strip())
                levels |= (self._level(cells[column].strip(), bit) if level is None else level) << bit
            levels = max(levels, UNKNOWN)
            if levels != given or not mask:
                given = levels
                yield time, levels, None
        if start is None:
            raise self.damaged("it has no samples")
        yield time, levels, None

    def _level(self, cell: str, probe: int) -> int:
        if not re.fullmatch(r"[01][.,]0+", cell):  # as a spreadsheet may write them
            raise UserError(
                f"{self.path}, line {self.line}: {self.probes[probe]} is {cell[:20]!r}, not 0 or 1; "
                "export digital channels only, with a column for each"
            )
        return int(cell[0])

    def _time(self, cell: str) -> float:
        try:
            if ":" in cell and (match := _ISO_8601.fullmatch(cell)):
                second = datetime.fromisoformat(match[1])
                self._first_second = self._first_second or second
                return 1e9 * (second - self._first_second).total_seconds() + 1e9 * float(match[2] or 0)
            time = float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-")) * self._unit_ns
        except ValueError:
            time = math.nan
        if not math.isfinite(time):
            raise self.damaged(f"line {self.line} has {cell[:40]!r} for a time")
        return time
