"""A quicker way to paint RGB565 on a panel whose every clock carries two whole pixels, as HUB75's does.

Each of the six lanes has its own table, whose entries are those of `viper._spread` moved to that lane. So a
pair of pixels is six look-ups and no shifts. Viper keeps a function's first two arguments in registers.
"""

from array import array

import micropython

from . import RGB565
from .viper import ViperPainter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8, ptr16, ptr32

    from . import Bytes, Job, Pairs

_ENTRIES = (32, 64, 32)  # of red, green and blue


class PairPainter(ViperPainter):
    def __init__(self, job: "Job", pairs: "Pairs") -> None:
        # The curve ends with RGB565's part, for which the general tables need no room.
        super().__init__(job, min(job.starts[RGB565]))
        self._pixels = pairs.pixels
        self._table = array("I", bytes(12 * 2 * sum(_ENTRIES)))
        self._lanes = array("H")
        for index, lane in enumerate(pairs.lanes):
            self._lanes.extend(array("H", (job.starts[RGB565][index % 3], _ENTRIES[index % 3], lane)))

    def _rescale(self, share: int, cut: int) -> None:
        ViperPainter._rescale(self, share, cut)  # super() would allocate
        _spread(self._levels, self._table, self._lanes)  # type: ignore[arg-type]

    def _paint(self, pixels: "Bytes", frame: bytearray, form: int) -> None:
        if form == RGB565:
            _pairs(0, 0, pixels, frame, self._job, self)
        else:
            ViperPainter._paint(self, pixels, frame, form)


@micropython.viper
def _spread(levels: ptr16, table: ptr32, lanes: ptr16):
    """A lane is three numbers: where its colour's 64 levels start, how many differ, and its bit."""
    at = 0
    for lane in range(0, 18, 3):
        step = 64 // lanes[lane + 1]
        for value in range(lanes[lane + 1]):
            level = levels[lanes[lane] + value * step]
            for _ in range(3):
                table[at] = ((level & 15) * 0x204081 & 0x01010101) << lanes[lane + 2]
                level >>= 4
                at += 1


@micropython.viper
def _pairs(one: int, two: int, canvas, planes, job, painter):
    pixels, frame, pairs = int(ptr8(canvas)), int(ptr8(planes)), ptr16(painter._pixels)
    columns, strides = ptr16(job.columns), ptr32(job.strides)
    offsets = int(ptr32(painter._dozens[0].offsets))
    last = offsets + 48 * int(job.rows)
    reds = int(ptr32(painter._table))
    greens = reds + 12 * 32
    blues = greens + 12 * 64
    other_reds = blues + 12 * 32
    other_greens = other_reds + 12 * 32
    other_blues = other_greens + 12 * 64
    for column in range(int(len(job.columns))):
        if pairs[2 * column] == 0xFFFF:
            continue
        pixel = pixels + 2 * pairs[2 * column]
        apart = pixels + 2 * pairs[2 * column + 1] - pixel
        stride = (strides[column] + 0x10000 & 0x1FFFF) * 2 - 0x20000  # signed, on any CPU
        out = frame + columns[column]
        places = offsets
        while places ^ last:
            one = ptr16(pixel)[0]
            a = ptr32((one >> 11) * 12 + reds)
            b = ptr32((one >> 5 & 63) * 12 + greens)
            c = ptr32((one & 31) * 12 + blues)
            one = ptr16(pixel + apart)[0]
            d = ptr32((one >> 11) * 12 + other_reds)
            e = ptr32((one >> 5 & 63) * 12 + other_greens)
            f = ptr32((one & 31) * 12 + other_blues)
            two = places
            # From the top down, so that the lowest plane overwrites those that are missing.
            one = a[2] | b[2] | c[2] | d[2] | e[2] | f[2]
            ptr8(ptr32(two)[11] + out)[0] = one >> 24
            ptr8(ptr32(two)[10] + out)[0] = one >> 16
            ptr8(ptr32(two)[9] + out)[0] = one >> 8
            ptr8(ptr32(two)[8] + out)[0] = one
            one = a[1] | b[1] | c[1] | d[1] | e[1] | f[1]
            ptr8(ptr32(two)[7] + out)[0] = one >> 24
            ptr8(ptr32(two)[6] + out)[0] = one >> 16
            ptr8(ptr32(two)[5] + out)[0] = one >> 8
            ptr8(ptr32(two)[4] + out)[0] = one
            one = a[0] | b[0] | c[0] | d[0] | e[0] | f[0]
            ptr8(ptr32(two)[3] + out)[0] = one >> 24
            ptr8(ptr32(two)[2] + out)[0] = one >> 16
            ptr8(ptr32(two)[1] + out)[0] = one >> 8
            ptr8(ptr32(two)[0] + out)[0] = one
            pixel += stride
            places = two + 48
