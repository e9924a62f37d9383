"""From a picture to a scan's frame, through a table of levels.

`setup.make_painter` chooses a painter. Those in `viper` and `plain` write the same bit planes, and the one
in `words` writes a number for each LED.
"""

import sys

from ...port.runtime import ViperImport
from ...port.validate import Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Protocol

    Bytes = bytes | bytearray | memoryview

    class Loops(Protocol):
        """What the modules `viper` and `plain` both have."""

        IN_VIPER: bool

        def convert(self, frame: Bytes, pixels: bytearray, count: int) -> None: ...
        def scale(self, curve: array[int], levels: array[int], share: int, cut: int) -> None: ...


# The forms of a picture. Each goes by the bytes in its pixel.
GREY = 1
RGB565 = 2
RGB888 = 3

LUMA = (77, 150, 29)  # BT.601: what red, green and blue add to a grey, in 256ths
TO_BIT_10 = (1, 32, 2048)  # times an RGB565 pixel, these bring the top of each colour to bits 10 to 15
NO_SOURCE = 0xFFFF

_loops: "Loops | None" = None


def grey(red: int, green: int, blue: int) -> int:
    return LUMA[0] * red + LUMA[1] * green + LUMA[2] * blue + 128 >> 8


def rgb565(red: int, green: int, blue: int) -> int:
    return red >> 3 << 11 | green >> 2 << 5 | blue >> 3


def convert(frame: "Bytes", pixels: bytearray, count: int) -> None:
    """Copy `count` pixels of RGB888 or grey to as many of RGB565 or grey. The lengths tell which."""
    if len(frame) == len(pixels):
        pixels[:] = frame
    else:
        loops().convert(frame, pixels, count)


def loops() -> "Loops":
    """The module `viper` where it runs, and `plain` elsewhere."""
    global _loops
    _loops = _loops or _import_loops()
    return _loops


def _import_loops() -> "Loops":
    if sys.implementation.name == "micropython":  # the simulator's viper cannot do sums with pointers
        try:
            with ViperImport():
                from . import viper
            return viper
        except Unavailable:
            pass
    from . import plain

    return plain


class Job:
    """What every painter is told about a panel and its scan. `setup` fills one in.

    A *place* is one bit of a row's plane, counted from the top bit of its first byte, or one of its words.
    A *source* tells what feeds a place: 4 * pixel + colour, or NO_SOURCE. A *run* is the scan rows that one
    list of sources serves, each `stride` pixels on from the last: a regular layout is a single run, and any
    other has a run for each row.
    """

    if TYPE_CHECKING:
        pixels: int
        sources: array[int]  # of each run in turn
        places: int  # in a run
        runs: int
        rows: int  # in a run
        stride: int
        switches_rows: bool  # whether places with no source may switch rows, and so must be left alone
        bits: int
        offsets: array[int]  # in a frame: of each plane of each row, or of each row's words
        curve: array[int]  # the level of each value, at full brightness
        starts: dict[int, list[int]]  # for each form that the panel takes, each colour's start in the curve


class Painter:
    """A subclass gives `_rescale`, `_paint` and `weigh`."""

    total = 0  # dark.py saves it

    if TYPE_CHECKING:

        def _rescale(self, share: int, cut: int) -> None: ...
        def _paint(self, pixels: Bytes, frame: bytearray, form: int) -> None: ...
        def weigh(self, frame: bytearray) -> int: ...  # the sum of the levels in a frame

    def __init__(self, job: Job) -> None:
        self._job = job
        self._count = job.pixels
        self._grey = None if RGB888 in job.starts else bytearray(job.pixels)
        self._share = self._cut = -1

    def paint(self, pixels: "Bytes", frame: bytearray, share: int, cut: int) -> None:
        """With each level times two fractions of 16,384: `share` rounds to the nearest, and `cut` down."""
        if share != self._share or cut != self._cut:
            self._share = -1  # in case this is interrupted
            self._rescale(share, cut)
            self._cut, self._share = cut, share
        form = len(pixels) // self._count
        if self._grey and form == RGB888:
            convert(pixels, self._grey, self._count)
            pixels, form = self._grey, GREY
        self._paint(pixels, frame, form)
