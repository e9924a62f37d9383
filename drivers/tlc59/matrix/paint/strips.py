"""Where `built_ins` finds its pixels, and puts its bits, as ulab's views of the picture and the frames.

A regular layout is cut into a few evenly spaced *strips*, each of which ulab can copy in one call.
"""

# mypy: disable-error-code="attr-defined"
# The stubs lack frombuffer.

from array import array

from ulab import numpy as np

from . import NO_SOURCE, RGB565, RGB888

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from displayio import Bitmap

    from . import Bytes, Job

    View = Any  # a ulab array
    Sums = list[tuple[View, View]]  # each a view, and one to add to it

_MOST = 100  # each costs RAM and time; with more, plain Python paints


class Strip:
    """`count` columns of one lane, `step` apart. In scan row 0 their pixels are `across` apart from (x, y).

    Each further scan row is `down` from the last. If the picture is `turned`, x and y have changed places.
    """

    def __init__(self, job: "Job", lane: int, column: int, step: int) -> None:
        source, stride = job.sources[8 * column + 7 - lane], job.strides[column]
        self.lane, self.column, self.step, self.color = lane, column, step, source & 3
        self.turned, self.down = abs(stride) == 1 < job.width, 1 if stride > 0 else -1
        y, x = divmod(source >> 2, job.width)
        self.x, self.y = (y, x) if self.turned else (x, y)
        self.count = self.across = 1

    def absorb(self, job: "Job", column: int, pixel: int) -> bool:
        """Grow by the next column, if its pixel goes on from this strip's."""
        y, x = pixel // job.width, pixel % job.width
        if self.turned:
            x, y = y, x
        across = x - self.x if self.count == 1 else self.across
        if (
            y != self.y
            or x != self.x + self.count * across
            or job.strides[column] != job.strides[self.column]
        ):
            return False
        self.count, self.across = self.count + 1, across
        return True


def strips_of(job: "Job") -> "list[Strip]":
    """None, unless the columns lie side by side, and each lane has one colour."""
    columns = len(job.columns)
    if job.runs > 1 or job.columns[-1] != columns - 1:
        return []
    strips: list[Strip] = []
    for lane in range(8):
        colors = {job.sources[at] & 3 for at in range(7 - lane, 8 * columns, 8)} - {NO_SOURCE & 3}
        if len(colors) > 1:
            return []
        strips += _fewest(job, lane) if colors else []
    return strips if len(strips) <= _MOST else []


def _fewest(job: "Job", lane: int) -> "list[Strip]":
    """Where bands take turns along a line, every second or fourth column may go on from the last."""
    best = _cut(job, lane, 1)
    for step in (2, 4, 8, 16):
        if len(best) > step:
            best = min(best, _cut(job, lane, step), key=len)
    return best


def _cut(job: "Job", lane: int, step: int) -> "list[Strip]":
    strips: list[Strip] = []
    for first in range(step):
        strip = None
        for column in range(first, len(job.columns), step):
            source = job.sources[8 * column + 7 - lane]
            if source == NO_SOURCE:
                strip = None
            elif not (strip and strip.absorb(job, column, source >> 2)):
                strip = Strip(job, lane, column, step)
                strips.append(strip)
    return strips


class Views:
    """For a painter that works on a `batch` of scan rows at a time, in its `spare` bitmap."""

    def __init__(self, job: "Job", strips: "list[Strip]", batch: int, spare: "Bitmap") -> None:
        self._job, self._strips, self._batch, self._spare = job, strips, batch, spare
        words = np.frombuffer(spare, dtype=np.uint16).reshape((8 * batch, len(job.columns)))
        self._lanes = [_part(words, it.lane * batch, 1, batch, it.column, it.step, it.count) for it in strips]

    def gathers(self, pixels: "Bytes", form: int) -> "list[Sums]":
        """For each batch: from the picture to the lanes."""
        job, batch = self._job, self._batch
        height = job.pixels // job.width
        in_bytes = grid(pixels, 0, height, job.width * form)
        if form == RGB565:
            whole = np.frombuffer(pixels, dtype=np.uint16).reshape((height, job.width))
            colors = [in_bytes[:, 1::2], whole, whole]
        else:
            colors = [in_bytes[:, color::3] for color in range(3)] if form == RGB888 else [in_bytes] * 3
        if self._strips[0].turned:
            colors = [color.transpose() for color in colors]
        gathers = []
        for first in range(0, job.rows, batch):
            parts = [
                _part(colors[it.color], it.y + first * it.down, it.down, batch, it.x, it.across, it.count)
                for it in self._strips
            ]
            gathers.append(list(zip(self._lanes, parts)))
        return gathers

    def sorts(self, frame: bytearray) -> "list[Sums]":
        """For each batch: from each column's 16 transposed bytes, the top plane's first, to the frame."""
        job = self._job
        rows_are_whole = job.offsets == array("I", range(0, len(frame), len(job.columns)))
        return self._by_row(frame) if rows_are_whole and self._batch < job.bits else self._by_plane(frame)

    def _by_plane(self, frame: bytearray) -> "list[Sums]":
        job, batch, columns = self._job, self._batch, len(self._job.columns)
        transposed = grid(self._spare, 0, batch, 16 * columns)
        sorts: list[Sums] = [[] for _ in range(0, job.rows, batch)]
        for plane in range(job.bits):
            # A plane's rows lie evenly spaced in a frame.
            start = job.offsets[plane]
            pitch = job.offsets[job.bits + plane] - start if job.rows > 1 else columns
            first = min(start, len(frame) - job.rows * pitch)
            rows = grid(frame, first, job.rows, pitch)
            bits = transposed[:, 15 - plane :: 16]
            for index, sums in enumerate(sorts):
                sums.append((_part(rows, index * batch, 1, batch, start - first, 1, columns), bits))
        return sorts

    def _by_row(self, frame: bytearray) -> "list[Sums]":
        job, batch, columns = self._job, self._batch, len(self._job.columns)
        transposed = [grid(self._spare, 16 * columns * row, columns, 16).transpose() for row in range(batch)]
        bits = [_part(planes, 15, -1, job.bits, 0, 1, columns) for planes in transposed]
        rows = [grid(frame, job.offsets[job.bits * row], job.bits, columns) for row in range(job.rows)]
        return [list(zip(rows[first : first + batch], bits)) for first in range(0, job.rows, batch)]


def grid(buffer: "Bytes | Bitmap", offset: int, height: int, width: int) -> "View":
    """Of its bytes."""
    return np.frombuffer(buffer, dtype=np.uint8, offset=offset, count=height * width).reshape((height, width))


def _part(whole: "View", y: int, down: int, height: int, x: int, across: int, width: int) -> "View":
    bottom, right = y + down * height, x + across * width
    return whole[y : bottom if bottom >= 0 else None : down, x : right if right >= 0 else None : across]
