"""Painting in viper. `plain.py` does the same in plain Python.

Viper keeps a function's first two arguments in registers, and tests for zero faster than it compares.
"""

from array import array

import micropython
from micropython import const

from . import LUMA, RGB888, TO_BIT_10, Painter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8, ptr16, ptr32

    from . import Bytes, Job

IN_VIPER = True

# A table starts with room for `_planes` to work in: four words for each bit of a byte, and an end mark.
_PIXEL = const(0)  # the byte to read, from the row's first
_ENTRIES = const(1)  # its colour's part of the table, in bytes from the pair that this lane is in
_MULTIPLIER = const(2)
_LANE = const(4)
_LANES = const(34)
_ONES = const(0x01010101)


@micropython.viper
def convert(frame, pixels, count: int):
    source, greys, words = ptr8(frame), ptr8(pixels), ptr16(pixels)
    of_red, of_green, of_blue = int(LUMA[0]), int(LUMA[1]), int(LUMA[2])
    step, to_grey = int(len(frame)) // count, int(len(pixels)) == count
    green = step >> 1  # a grey byte serves as all three colours
    blue = 2 * green
    for to in range(count):
        if to_grey:
            greys[to] = source[0] * of_red + source[green] * of_green + source[blue] * of_blue + 128 >> 8
        else:
            words[to] = source[0] >> 3 << 11 | source[green] >> 2 << 5 | source[blue] >> 3
        source = ptr8(int(source) + step)


@micropython.viper
def scale(curve, levels, share: int, cut: int, folding):
    values, scaled = ptr16(curve), ptr16(levels)
    dropped, raised, kept = int(folding[0]), int(folding[1]), int(folding[2])
    for at in range(int(len(curve))):
        level = (values[at] * share + 8192 >> 14) * cut >> 14
        scaled[at] = (level >> dropped << raised) + (level & kept)


class ViperPainter(Painter):
    def __init__(self, job: "Job", entries: int = 0) -> None:
        """With `entries`, it paints only the forms that lie in so much of the curve."""
        super().__init__(job)
        self._dozens = [_Dozen(job, lowest, entries or len(job.curve)) for lowest in range(0, job.bits, 12)]
        self._tasks = {form: [dozen.task(job, form) for dozen in self._dozens] for form in job.starts}

    def _rescale(self, share: int, cut: int) -> None:
        Painter._rescale(self, share, cut)  # super() would allocate
        for dozen in self._dozens:
            _spread(self._levels, dozen)

    def _paint(self, pixels: "Bytes", frame: bytearray, form: int) -> None:
        for task in self._tasks[form]:
            _planes(pixels, frame, task)  # type: ignore[arg-type]

    def _weigh(self, frame: bytearray, masks: bytes) -> int:
        return int(_ones(frame, self.job, masks))  # type: ignore[arg-type]


class _Dozen:
    """Twelve planes, from `lowest` up. A plane that the frame lacks has the offset of the lowest."""

    def __init__(self, job: "Job", lowest: int, entries: int) -> None:
        self.lowest, self.entries = lowest, entries
        self.table = array("I", bytes(4 * _LANES + 12 * entries))
        self.offsets = job.offsets
        if job.bits != 12:
            planes = [plane if plane < job.bits else lowest for plane in range(lowest, lowest + 12)]
            rows = range(0, len(job.offsets), job.bits)
            self.offsets = array("I", (job.offsets[row + plane] for row in rows for plane in planes))

    def task(self, job: "Job", form: int) -> "tuple[array[int], ...]":
        """What `_planes` needs. Viper unpacks a tuple in the time that it takes to find one attribute."""
        numbers = array("I", (form, job.runs, job.rows, len(job.columns), job.switches_rows))
        for color, start in enumerate(job.starts[form]):
            numbers.extend(array("I", (color * (form == RGB888), start, TO_BIT_10[color])))
        return numbers, self.table, self.offsets, job.sources, job.columns, job.strides


@micropython.viper
def _spread(levels, dozen):
    """An entry is a level's twelve bits, one to a byte. So a shift and an OR add an LED to four planes."""
    values, table, lowest = ptr16(levels), ptr32(dozen.table), int(dozen.lowest)
    at = _LANES
    for index in range(int(dozen.entries)):
        level = values[index] >> lowest
        for _ in range(3):
            table[at] = (level & 15) * 0x204081 & _ONES
            level >>= 4
            at += 1


@micropython.viper
def _planes(one: ptr32, two: ptr32, task):
    """`one` and `two` arrive as the pixels and the frame, and then point wherever speed needs."""
    pixels, frame = int(one), int(two)
    numbers, its_table, its_offsets, its_sources, its_columns, its_strides = task
    table, offsets = int(ptr32(its_table)), int(ptr32(its_offsets))
    sources, columns, strides = ptr16(its_sources), ptr16(its_columns), ptr32(its_strides)
    one = ptr32(numbers)
    form, runs, rows = one[0], one[1], one[2]
    column_count, switches_rows, colors = one[3], one[4], int(one) + 20
    wide = int(form == 2)
    at = 0
    for _ in range(runs):
        for column in range(column_count):
            first, end = at, at + 8
            while at < end and sources[at] == 0xFFFF:
                at += 1
            if at == end:
                continue
            spare = sources[at]  # a lane with no source reads this one, and is masked off
            at &= -2
            lanes = table + 16 * (at - first)
            one = ptr32(lanes)
            wired = 0
            masked = switches_rows
            while at ^ end:
                source = sources[at]
                wired = wired << 1 | 1
                if not source ^ 0xFFFF:
                    source = spare
                    wired -= 1
                    masked = 1
                two = ptr32((source & 3) * 12 + colors)
                one[_PIXEL] = (source >> 2) * form + two[0]
                one[_ENTRIES] = two[1] * 12 + 4 * _LANES + table - int(one) + (at & 1) * 16
                one[_MULTIPLIER] = two[2]
                one = ptr32(int(one) + 16)
                at += 1
            row, places, out = pixels, offsets, frame + columns[column]
            stride = (strides[column] + 0x10000 & 0x1FFFF) * form - 0x10000 * form  # signed, on any CPU
            last = offsets + 48 * rows
            while places ^ last:
                low = middle = high = 0
                two = ptr32(lanes)
                while two[_ENTRIES]:
                    pair = int(two)
                    if wide:
                        one = ptr32(
                            (ptr16(two[_PIXEL] + row)[0] * two[_MULTIPLIER] >> 10 & 63) * 12
                            + two[_ENTRIES]
                            + int(two)
                        )
                        two = ptr32(
                            (ptr16(two[_LANE + _PIXEL] + row)[0] * two[_LANE + _MULTIPLIER] >> 10 & 63) * 12
                            + two[_LANE + _ENTRIES]
                            + int(two)
                        )
                    else:
                        one = ptr32(ptr8(two[_PIXEL] + row)[0] * 12 + two[_ENTRIES] + int(two))
                        two = ptr32(
                            ptr8(two[_LANE + _PIXEL] + row)[0] * 12 + two[_LANE + _ENTRIES] + int(two)
                        )
                    low = (low << 1 | one[0]) << 1 | two[0]
                    middle = (middle << 1 | one[1]) << 1 | two[1]
                    high = (high << 1 | one[2]) << 1 | two[2]
                    two = ptr32(pair + 32)
                one = ptr32(out)
                two = ptr32(places)
                if masked:
                    kept = (ptr8(one)[two[0]] & (wired ^ 255)) * _ONES
                    low = wired * _ONES & low | kept
                    middle = wired * _ONES & middle | kept
                    high = wired * _ONES & high | kept
                # From the top down, so that the lowest plane overwrites those that are missing.
                ptr8(one)[two[11]] = high >> 24
                ptr8(one)[two[10]] = high >> 16
                ptr8(one)[two[9]] = high >> 8
                ptr8(one)[two[8]] = high
                ptr8(one)[two[7]] = middle >> 24
                ptr8(one)[two[6]] = middle >> 16
                ptr8(one)[two[5]] = middle >> 8
                ptr8(one)[two[4]] = middle
                ptr8(one)[two[3]] = low >> 24
                ptr8(one)[two[2]] = low >> 16
                ptr8(one)[two[1]] = low >> 8
                ptr8(one)[two[0]] = low
                row += stride
                places = int(two) + 48
        offsets += 48 * rows


@micropython.viper
def _ones(planes, job, masks: ptr8) -> int:
    """The bits that are set, each counted by the weight of its plane."""
    frame, columns, column_count = ptr8(planes), ptr16(job.columns), int(len(job.columns))
    offsets, bits = ptr32(job.offsets), int(job.bits)
    total = 0
    for row in range(int(job.runs) * int(job.rows)):
        for plane in range(bits):
            start = offsets[row * bits + plane]
            column = column_count
            ones = 0
            while column:
                column -= 1
                byte = frame[start + columns[column]] & masks[column]
                pairs = byte - (byte >> 1 & 0x55)
                ones += ((pairs >> 2 & 0x33) + (pairs & 0x33)) * 0x11 >> 4 & 15
            total += ones << plane
    return total
