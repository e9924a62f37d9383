"""Painting in plain Python, for any runtime and layout.

No number here outgrows a small int, so a board allocates nothing. For that too, no statement assigns
three values at once.
"""

from array import array

from ...port.runtime import load
from . import NO_SOURCE, RGB565, RGB888, TO_BIT_10, Painter, grey, rgb565

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import Bytes, Job

IN_VIPER = False
NO_ROOM = "too little RAM is free; use fewer bits=, or import fewer libraries"
_SPREAD = (0, 1, 0x100, 0x101, 0x10000, 0x10001, 0x10100, 0x10101)  # three bits, one to a byte
_ONES = bytes(bin(byte).count("1") for byte in range(256))


def convert(frame: "Bytes", pixels: bytearray, count: int) -> None:
    step = len(frame) // count
    green = step >> 1  # a grey byte serves as all three colours
    blue = 2 * green
    at = 0
    if len(pixels) == count:
        for to in range(count):
            pixels[to] = grey(frame[at], frame[at + green], frame[at + blue])
            at += step
    else:
        for to in range(0, 2 * count, 2):
            pixel = rgb565(frame[at], frame[at + green], frame[at + blue])
            pixels[to], pixels[to + 1] = pixel & 255, pixel >> 8
            at += step


def scale(
    curve: "array[int]", levels: "array[int]", share: int, cut: int, folding: "tuple[int, int, int]"
) -> None:
    for at in range(len(curve)):
        levels[at] = (curve[at] * share + 8192 >> 14) * cut >> 14
    dropped, raised, kept = folding
    for at in range(len(levels) if dropped else 0):
        levels[at] = (levels[at] >> dropped << raised) + (levels[at] & kept)


class Reader:
    """Finds the levels of a picture's LEDs."""

    def __init__(self, job: "Job", levels: "array[int]") -> None:
        self._job, self._levels = job, levels

    def read(
        self, pixels: "Bytes", form: int, column: int, source: int, out: "array[int]", first: int
    ) -> None:
        """The level of this source in each row of its run, into `out` from `first` on."""
        job, color = self._job, source & 3
        levels, start = self._levels, job.starts[form][color]
        at, stride = (source >> 2) * form, job.strides[column] * form
        if form == RGB565:
            multiplier = TO_BIT_10[color]
            for row in range(first, first + job.rows):
                out[row] = levels[start + ((pixels[at] | pixels[at + 1] << 8) * multiplier >> 10 & 63)]
                at += stride
        else:
            at += color if form == RGB888 else 0
            for row in range(first, first + job.rows):
                out[row] = levels[start + pixels[at]]
                at += stride


def _bit_transpose(lanes: "array[int]", bits: bytearray) -> None:
    """As CircuitPython's `bitops` has it, for levels of 16 bits.

    Bit k of each byte is from the kth eighth of `lanes`. Row r's plane p is byte 16 * r + p ^ 7.
    """
    rows, spread = len(lanes) >> 3, _SPREAD
    for row in range(rows):
        a = b = c = d = e = top = 0  # three planes each, and the sixteenth
        for lane in range(7, -1, -1):
            level = lanes[lane * rows + row]
            a = a << 1 | spread[level & 7]
            b = b << 1 | spread[level >> 3 & 7]
            c = c << 1 | spread[level >> 6 & 7]
            d = d << 1 | spread[level >> 9 & 7]
            e = e << 1 | spread[level >> 12 & 7]
            top = top << 1 | level >> 15
        bits[16 * row + 15 ^ 7] = top
        for at in range(16 * row, 16 * row + 15, 3):
            bits[at ^ 7] = a & 255
            bits[at + 1 ^ 7] = a >> 8 & 255
            bits[at + 2 ^ 7] = a >> 16
            a, b = b, c
            c, d = d, e


_transpose = getattr(load("bitops"), "bit_transpose", _bit_transpose)


class PlainPainter(Painter):
    """Paints one byte of every plane of a run at a time. The byte's eight places are its *lanes*."""

    def __init__(self, job: "Job") -> None:
        super().__init__(job)
        self._read = Reader(job, self._levels).read
        self._lanes = array("H", bytes(16 * job.rows))
        self._transposed = bytearray(16 * job.rows)
        self._order = array(
            "H", (16 * row + plane ^ 7 for row in range(job.rows) for plane in range(job.bits))
        )

    def _paint(self, pixels: "Bytes", frame: bytearray, form: int) -> None:
        job = self.job
        for run in range(job.runs):
            for column in range(len(job.columns)):
                self._fill_lanes(pixels, frame, form, run, column)
                _transpose(self._lanes, self._transposed)
                self._store(frame, run * len(self._order), job.columns[column])

    def _fill_lanes(self, pixels: "Bytes", frame: bytearray, form: int, run: int, column: int) -> None:
        job, lanes = self.job, self._lanes
        rows, sources = job.rows, job.sources
        read, place = self._read, 8 * (run * len(job.columns) + column) + 8
        for lane in range(8):
            place -= 1
            if sources[place] != NO_SOURCE:
                read(pixels, form, column, sources[place], lanes, lane * rows)
            elif job.switches_rows:  # a switch's bit is the same in all of its row's planes
                for row in range(rows):
                    lowest = job.offsets[(run * rows + row) * job.bits]
                    lanes[lane * rows + row] = 0xFFFF * (frame[lowest + job.columns[column]] >> lane & 1)
            elif place < 8 or sources[place - 8] != NO_SOURCE:  # or else the lane is still dark
                for at in range(lane * rows, lane * rows + rows):
                    lanes[at] = 0

    def _store(self, frame: bytearray, first: int, byte: int) -> None:
        """Four at a time, as a turn of a loop costs CircuitPython more than a store does."""
        offsets = self.job.offsets
        order, bits = self._order, self._transposed
        in_fours = len(order) & ~3
        for at in range(0, in_fours, 4):
            to = first + at
            frame[offsets[to] + byte] = bits[order[at]]
            frame[offsets[to + 1] + byte] = bits[order[at + 1]]
            frame[offsets[to + 2] + byte] = bits[order[at + 2]]
            frame[offsets[to + 3] + byte] = bits[order[at + 3]]
        for at in range(in_fours, len(order)):
            frame[offsets[first + at] + byte] = bits[order[at]]

    def _weigh(self, frame: bytearray, masks: bytes) -> int:
        job, columns = self.job, self.job.columns
        total = 0
        for index in range(len(job.offsets)):
            start, ones = job.offsets[index], 0
            for column in range(len(columns)):
                ones += _ONES[frame[start + columns[column]] & masks[column]]
            total += ones << index % job.bits
        return total
