"""A quicker way to paint RGB565 on a panel whose every clock carries two whole pixels, as HUB75's does.

Each of the six lanes has its own table, whose entries are those of `viper._spread` moved to that lane. So a
pair of pixels is six look-ups and no shifts. Viper keeps a function's first two arguments in registers.
"""

from array import array

import micropython
from micropython import const

from . import RGB565
from .viper import ViperPainter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8, ptr16, ptr32

    from . import Bytes, Job, Pairs

# In words. For each of 32 values the table has the entries of a red, a blue, the other red and the other
# blue. Then for each of 64 it has those of the two greens.
_GREENS = const(384)
_TABLE = const(768)


class PairPainter(ViperPainter):
    def __init__(self, job: "Job", pairs: "Pairs") -> None:
        # The curve ends with RGB565's part, for which the general tables need no room.
        super().__init__(job, min(job.starts[RGB565]))
        self._table = array("I", bytes(4 * _TABLE))
        self._lanes = array("H")
        for index, lane in enumerate(pairs.lanes):
            pixel, color = divmod(index, 3)
            entries, first = (64, _GREENS + 3 * pixel) if color == 1 else (32, 6 * pixel + 3 * (color // 2))
            self._lanes.extend(array("H", (job.starts[RGB565][color], entries, first, lane)))
        self._task = self._table, pairs.pixels, job.columns, job.strides, self._dozens[0].offsets

    def _rescale(self, share: int, cut: int) -> None:
        ViperPainter._rescale(self, share, cut)  # super() would allocate
        _spread(self._levels, self._table, self._lanes)  # type: ignore[arg-type]

    def _paint(self, pixels: "Bytes", frame: bytearray, form: int) -> None:
        if form == RGB565:
            _pairs(0, 0, pixels, frame, self._task)
        else:
            ViperPainter._paint(self, pixels, frame, form)


@micropython.viper
def _spread(levels: ptr16, table: ptr32, lanes: ptr16):
    """A lane is where its colour's 64 levels start, how many differ, its first word, and its bit."""
    for lane in range(0, 24, 4):
        entries = lanes[lane + 1]
        for value in range(entries):
            level = levels[lanes[lane] + value * 64 // entries]
            at = lanes[lane + 2] + value * _GREENS // entries
            for word in range(3):
                table[at + word] = ((level >> 4 * word & 15) * 0x204081 & 0x01010101) << lanes[lane + 3]


@micropython.viper
def _pairs(one: int, two: int, canvas, planes, task):
    """`one` and `two` hold whatever is used most at the moment."""
    its_table, its_pairs, its_columns, its_strides, its_offsets = task
    pixels, frame, table = int(ptr8(canvas)), int(ptr8(planes)), int(ptr32(its_table))
    pairs, columns, strides = ptr16(its_pairs), ptr16(its_columns), ptr32(its_strides)
    offsets = int(ptr32(its_offsets))
    last = offsets + 4 * int(len(its_offsets))
    for column in range(int(len(its_columns))):
        if pairs[2 * column] == 0xFFFF:
            continue
        pixel = pixels + 2 * pairs[2 * column]
        apart = pixels + 2 * pairs[2 * column + 1] - pixel
        stride = (strides[column] + 0x10000 & 0x1FFFF) * 2 - 0x20000  # signed, on any CPU
        out = frame + columns[column]
        places = offsets
        while places ^ last:
            two = table
            one = ptr16(pixel)[0]
            a = ptr32((one >> 11) * 48 + two)
            b = ptr32(((one >> 5 & 63) + 64) * 24 + two)
            c = ptr32((one & 31) * 48 + two)
            one = ptr16(pixel + apart)[0]
            d = ptr32((one >> 11) * 48 + two)
            one, two = (one & 31) * 48 + two, ((one >> 5 & 63) + 64) * 24 + two
            low = a[0] | b[0] | c[3] | d[6] | ptr32(two)[3] | ptr32(one)[9]
            middle = a[1] | b[1] | c[4] | d[7] | ptr32(two)[4] | ptr32(one)[10]
            two = a[2] | b[2] | c[5] | d[8] | ptr32(two)[5] | ptr32(one)[11]
            one = out
            ptr8(one)[ptr32(places)[8]] = two
            two >>= 8
            ptr8(one)[ptr32(places)[9]] = two
            two >>= 8
            ptr8(one)[ptr32(places)[10]] = two
            two >>= 8
            ptr8(one)[ptr32(places)[11]] = two
            two = middle
            ptr8(one)[ptr32(places)[4]] = two
            two >>= 8
            ptr8(one)[ptr32(places)[5]] = two
            two >>= 8
            ptr8(one)[ptr32(places)[6]] = two
            two >>= 8
            ptr8(one)[ptr32(places)[7]] = two
            two = low >> 8
            ptr8(one)[ptr32(places)[1]] = two
            two >>= 8
            ptr8(one)[ptr32(places)[2]] = two
            two >>= 8
            ptr8(one)[ptr32(places)[3]] = two
            two = low  # last, so that the lowest plane overwrites those that are missing
            ptr8(one)[ptr32(places)[0]] = two
            pixel += stride
            places += 48
