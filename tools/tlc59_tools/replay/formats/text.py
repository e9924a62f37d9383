"""What the two text formats share: their lines, and a sample period that they need not state."""

import math
from collections.abc import Iterator
from itertools import islice, pairwise
from pathlib import Path
from typing import TextIO

from ...convert.source_file import marked_encoding
from .capture import Capture

_LONGEST_LINE = 1 << 16
_CHANGES_STUDIED = 20_000
_FINEST_FIT = 4  # ticks; any times at all fit a finer grid, to within their rounding


def open_text(path: Path) -> TextIO:
    with path.open("rb") as file:
        encoding = marked_encoding(file.read(4)) or "utf-8"
    return path.open(encoding=encoding, errors="replace")


class TextCapture(Capture):
    line = 0  # the number of the one that was read last

    def lines(self) -> Iterator[str]:
        size, self.line = self.path.stat().st_size, 0
        with open_text(self.path) as file:
            while line := file.readline(_LONGEST_LINE):
                self.line += 1
                if len(line) == _LONGEST_LINE:
                    raise self.damaged(f"line {self.line} is over {_LONGEST_LINE >> 10} KiB long")
                if self.line % 1024 == 0:
                    self.progress = file.buffer.tell() / size
                yield line

    def last_lines(self) -> list[str]:
        """A file is most often damaged at its end, and that is worth knowing before the wait."""
        with open_text(self.path) as file:
            size = self.path.stat().st_size
            if not file.encoding.startswith("utf-8") or size < 2 * _LONGEST_LINE:
                return []
            file.buffer.seek(size - _LONGEST_LINE)
            return [line for line in file.read().split("\n")[1:] if line.strip()]

    def estimate_sample_period(self, mask: int, tick_ns: float = 0) -> None:
        """From the first changes, whose times are rounded to `tick_ns`. It errs on the long side."""
        times = [time for time, _, _ in islice(self.changes(mask), _CHANGES_STUDIED)]
        times = times[1:-1] if len(times) > 3 else times  # the start and the end need not be samples
        picoseconds = {round(1000 * (later - time)) for time, later in pairwise(times)} - {0}
        tick_ns = max(tick_ns, math.gcd(1000, *picoseconds) / 1000)  # finer digits may all be zeros
        gaps = sorted({round(gap / 1000 / tick_ns) for gap in picoseconds} - {0})
        self.sample_ns = tick_ns * (_coarsest_grid(gaps) if gaps else 1)
        self.sample_is_stated, self.progress = False, 0.0


def _coarsest_grid(gaps: list[int]) -> float:
    """The longest period of which every gap is a multiple, give or take one."""
    exact = math.gcd(*gaps)
    if exact > _FINEST_FIT:
        return exact
    for samples in range(1, min(gaps[0] // _FINEST_FIT, 100_000) + 1):
        least, most = (gaps[0] - 1) / samples, (gaps[0] + 1) / samples
        for gap in gaps:
            fewest, count = math.ceil((gap - 1) / most), math.floor((gap + 1) / least)
            if fewest > count:
                break
            least, most = max(least, (gap - 1) / count), min(most, (gap + 1) / fewest)
        else:
            return most
    return min(gaps[0], _FINEST_FIT)
