"""From a picture to a scan's frame, through a table of levels.

`job_setup.make_painter` chooses a painter. Those in `viper` and `plain` write the same bit planes, and the
one in `words` writes a number for each LED.
"""

from array import array

from ...port.runtime import ON_MICROPYTHON, ViperImport, const
from ...port.validate import Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from ...scan import Layer

    Bytes = bytes | bytearray | memoryview

    class Pairs(Protocol):
        """A panel whose every column carries two whole pixels."""

        pixels: array[int]  # two for each column, or NO_SOURCE
        lanes: list[int]  # the bits of the first one's red, green and blue, and then of the second's

    class Loops(Protocol):
        """What the modules `viper` and `plain` both have."""

        IN_VIPER: bool

        def convert(self, frame: Bytes, pixels: bytearray, count: int) -> None: ...
        def scale(
            self, curve: array[int], levels: array[int], share: int, cut: int, folding: tuple[int, int, int]
        ) -> None: ...


# The forms of a picture. Each goes by the bytes in its pixel.
GREY = const(1)
RGB565 = const(2)
RGB888 = const(3)

LUMA = (77, 150, 29)  # BT.601: what red, green and blue add to a grey, in 256ths
TO_BIT_10 = (1, 32, 2048)  # times an RGB565 pixel, these bring the top of each colour to bits 10 to 15
NO_SOURCE = const(0xFFFF)

IRREGULAR = "the layout is not regular, with one colour on each line"

_loops: "Loops | None" = None
why_no_viper = ""  # on MicroPython, once `loops` has tried it


def grey(red: int, green: int, blue: int) -> int:
    return LUMA[0] * red + LUMA[1] * green + LUMA[2] * blue + 128 >> 8


def rgb565(red: int, green: int, blue: int) -> int:
    return red >> 3 << 11 | green >> 2 << 5 | blue >> 3


def checked(color: int) -> int:
    """framebuf would keep only the low bits, and draw 0xFF0000 in black."""
    if color > 0xFFFF:
        raise ValueError(
            "0x%X is too large for a pixel; for a 24-bit colour, use color(0x%X)" % (color, color)
        )
    return color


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
    global why_no_viper
    if ON_MICROPYTHON:  # the simulator's viper cannot do sums with pointers
        try:
            with ViperImport():
                from . import viper
            return viper
        except Unavailable as error:
            why_no_viper = str(error)
    from . import plain

    return plain


class Job:
    """What a painter is told about a panel and one layer of its frames. `job_setup` fills one in.

    A *column* is a byte of a row's plane, with eight *places*; or one of a row's words, with one place.
    A *source* tells what feeds a place: 4 * pixel + colour, or NO_SOURCE. A *run* is the scan rows that one
    list of sources serves, each a column's stride on from the last: a regular layout is a single run, and
    any other has a run for each row.
    """

    unsuited: "str | None" = None  # why `built_ins` cannot paint it

    if TYPE_CHECKING:
        pixels: int
        width: int
        sources: array[int]  # of each run in turn
        columns: array[int]  # each one's byte, from the offset of a plane or a row
        strides: array[int]  # of each column, in pixels; they are signed
        masks: bytes  # of each column: the places that have LEDs
        runs: int
        rows: int  # in a run
        switches_rows: bool  # whether places with no source may switch rows, and so must be left alone
        layer: Layer
        bits: int  # the layer's
        offsets: array[int]  # the layer's
        curve: array[int]  # the level of each value, at full brightness
        starts: dict[int, list[int]]  # for each form that the panel takes, each colour's start in the curve


class Painter:
    """A subclass gives `_paint` and `_weigh`, and may keep tables of its own up to date in `_rescale`."""

    fallback_reason: "str | None" = None  # why plain Python paints, if it does

    if TYPE_CHECKING:

        def _paint(self, pixels: Bytes, frame: bytearray, form: int) -> None: ...
        def _weigh(self, frame: bytearray, masks: bytes) -> int: ...

    def __init__(self, job: Job) -> None:
        self.job = job
        self._count, self._loops = job.pixels, loops()
        self._levels = array("H", job.curve)
        self._grey = None if RGB888 in job.starts else bytearray(job.pixels)
        self.share = self.cut = -1
        if not self._loops.IN_VIPER:
            self.fallback_reason = why_no_viper or job.unsuited

    def paint(self, pixels: "Bytes", frame: bytearray, share: int, cut: int) -> None:
        """With each level times two fractions of 16,384: `share` rounds to the nearest, and `cut` down."""
        if share != self.share or cut != self.cut:
            self._adopt(share, cut)
        form = len(pixels) // self._count
        if self._grey and form == RGB888:
            convert(pixels, self._grey, self._count)
            pixels, form = self._grey, GREY
        self._paint(pixels, frame, form)

    def quickest(self) -> "Painter":
        """This one, or the one in `built_ins`. That has to wait until the set-up code has left RAM."""
        if self._loops.IN_VIPER or self.job.unsuited:
            return self
        from .quicker import replacement

        return replacement(self)

    def forget(self) -> None:
        """The frame last painted has been written over."""

    def _adopt(self, share: int, cut: int) -> None:
        try:
            self.share, self.cut = share, cut  # first, so that a callback's other share is noticed afterwards
            self._rescale(share, cut)
        except BaseException:
            self.share = -1
            raise

    def _rescale(self, share: int, cut: int) -> None:
        self._loops.scale(self.job.curve, self._levels, share, cut, self.job.layer.folding)

    def weigh(self, frame: bytearray, masks: "bytes | None" = None) -> int:
        """The sum of the levels in a frame: of every LED, or of those in these masks."""
        return self.job.layer.weight * self._weigh(frame, masks or self.job.masks)
