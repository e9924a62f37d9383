"""Painting on CircuitPython, which has no viper, by bending three of its built-in modules to the job.

A *batch* is a few scan rows. It goes through four steps, each a handful of calls into C:

1. Gather. ulab adds strided views of the picture to cleared 16-bit words, one word for each LED, in the order
   of the lanes. (It adds five times as fast as it assigns.)
2. Look up. `bitmapfilter.false_color` replaces each word by a palette's entry for its luma, taking the word
   for an RGB565 pixel. So a palette is a table of levels, if every value can be given a luma of its own.
   ulab cannot shift or mask in place, but a product that overflows does both.
3. Transpose. `bitops.bit_transpose` turns the words of up to eight lanes into a byte for each plane.
4. Sort. ulab adds those bytes to the cleared frame, a plane or a row at a time.
"""

# The stubs lack frombuffer, a Bitmap's buffer, and a default for false_color's mask.
# mypy: disable-error-code="attr-defined, arg-type, call-arg"

from array import array

from bitmapfilter import false_color
from bitops import bit_transpose
from displayio import Bitmap, Palette
from ulab import numpy as np

from . import GREY, RGB565
from .plain import NO_ROOM, PlainPainter
from .strips import Views, grid, strips_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from . import Bytes, Job
    from .strips import Strip, Sums, View

    Entries = list[tuple[int, int]]  # of a palette, each with its luma

_BATCH_BYTES = 4096  # of transposed bits, at most: a larger piece of the heap is seldom free

# For red, green and blue of RGB565. Times the first factor, the colour's bits reach the word's high byte.
# That byte times the second becomes a low byte, and the mark then parts the three colours' lumas.
_TO_HIGH_BYTE = (32, 8, 256)  # red starts from the pixel's high byte
_TO_LOW_BYTE = (8, 4, 8)
_MARKS = (2, 0, 6)


def _luma(word: int) -> int:
    """As bitmapfilter works it out. It swaps a word's bytes."""
    red, green, blue = word & 0xF8, (word << 5 | word >> 11) & 0xFC, word >> 5 & 0xF8
    return 38 * (red | red >> 5) + 75 * (green | green >> 6) + 15 * (blue | blue >> 5) >> 7


def _entry(number: int) -> int:
    """The 24-bit colour that bitmapfilter turns into this number, high byte first."""
    return (number & 0xF800) << 8 | (number & 0x7E0) << 5 | (number & 0x1F) << 3


def _fill(palette: Palette, entries: "Entries") -> None:
    for luma, entry in entries:
        palette[luma] = entry


class _FirstPass:
    """A byte has too many bits for one look-up, so the first is of its top five.

    That gives a word whose luma is the byte itself, once the byte has been added to the word's high half.
    """

    def __init__(self, levels: Palette) -> None:
        self._entries: Entries = []
        for top, word in enumerate(_GREYS):
            high, low = divmod(word - (top << 11) & 0xFFFF, 256)
            self._entries.append((_luma(8 * top), _entry(low << 8 | high)))
        self._displaced: Entries = []
        try:
            self._palette = Palette(256)
            _fill(self._palette, self._entries)
        except MemoryError:  # to borrow 32 entries from the levels is slower
            self._palette = levels

    def note(self, levels: Palette) -> None:
        """Each time that palette has been filled."""
        if self._palette is levels:
            self._displaced = [(luma, levels[luma] or 0) for luma, _ in self._entries]

    def look_up(self, words: Bitmap) -> None:
        try:
            if self._displaced:
                _fill(self._palette, self._entries)
            false_color(words, self._palette)
        finally:
            _fill(self._palette, self._displaced)


# Word n has a luma of 8 n, and each step of its high byte adds one to that, seven times. Found by search.
_GREYS = (
    0x0100, 0x0410, 0x0038, 0x0050, 0x0168, 0x000A, 0x00A0, 0x0003, 0x005A, 0x00B1, 0x0014,
    0x002C, 0x00C2, 0x0025, 0x007C, 0x00D3, 0x0036, 0x008D, 0x00E4, 0x0047, 0x009E, 0x01B6,
    0x0097, 0x00AF, 0x01C7, 0x02DF, 0x00FF, 0x08FF, 0x13F7, 0x36FF, 0x97FF, 0xF8FF,
)  # fmt: skip


class _Form:
    """How one form of picture is looked up. `lumas` and `levels` have each value's place in the palette and
    in the curve. `colors` has each lane's, or -1.
    """

    def __init__(self, form: int, colors: "list[int]", starts: "list[int]") -> None:
        def for_each_lane(numbers: "tuple[int, int, int]", dtype: int) -> "View":
            return np.array([[numbers[color] if color >= 0 else 0] for color in colors], dtype=dtype)

        packed = form == RGB565
        self.to_high_byte = for_each_lane(_TO_HIGH_BYTE if packed else (32, 32, 32), np.uint16)
        self.to_low_byte = for_each_lane(_TO_LOW_BYTE if packed else (8, 8, 8), np.uint8)
        self.marks = for_each_lane(_MARKS, np.uint8) if packed else None
        self.lumas: Iterable[int] = range(256)
        self.levels: Iterable[int] = range(starts[0], starts[0] + 256)
        if packed:
            values = [(color, value) for color in range(3) for value in range(256 // _TO_LOW_BYTE[color])]
            self.lumas = bytes(_luma(value * _TO_LOW_BYTE[color] + _MARKS[color]) for color, value in values)
            self.levels = array(
                "H", (starts[color] + value * _TO_LOW_BYTE[color] // 4 for color, value in values)
            )
        self.pixels: Bytes | None = None  # the picture that `gathers` looks into
        self.gathers: list[Sums] = []  # for each batch


def painter_for(job: "Job") -> "BuiltInPainter | None":
    """If its layout is regular."""
    bench = _Bench(job)  # first, while the heap has large pieces
    strips = strips_of(job)
    return BuiltInPainter(job, strips, bench) if strips else None


class _Bench:
    """The buffers in which a `batch` of scan rows is worked on, with so many `lanes`."""

    def __init__(self, job: "Job") -> None:
        columns = len(job.columns)
        self.lanes = max(2, len(bin(max(job.masks))) - 2)
        self.palette = Palette(256)
        sizes = [n for n in range(job.rows, 1, -1) if job.rows % n == 0 and 16 * n * columns <= _BATCH_BYTES]
        for batch in sizes:  # a smaller one is a little slower, and plain Python many times
            try:
                self._take(columns, batch)
                return
            except MemoryError:
                pass
        self._take(columns, 1)

    def _take(self, columns: int, batch: int) -> None:
        spare = Bitmap(columns, 8 * batch, 65536)  # for step 2, and then the transposed bits
        self.words = Bitmap(columns, self.lanes * batch, 65536)
        self.spare, self.batch = spare, batch


class BuiltInPainter(PlainPainter):
    def __init__(self, job: "Job", strips: "list[Strip]", bench: _Bench) -> None:
        super().__init__(job)
        self._strips, self._palette = strips, bench.palette
        self._spare, self._words = bench.spare, bench.words
        self._lane_count = lanes = bench.lanes
        count = bench.batch * len(job.columns)  # words in a lane
        self._palette_for: _Form | None = None  # whose levels it holds
        self._first_pass: _FirstPass | None = None  # made for the first picture that is not RGB565
        self._forms: dict[int, _Form] = {}
        self._form(RGB565 if RGB565 in job.starts else GREY)  # now, while there is room
        self._low, self._high = _bytes_of(self._words, lanes, count)
        self._spare_high = _bytes_of(self._spare, lanes, count)[1]
        self._gathered = np.frombuffer(self._spare, dtype=np.uint16, count=lanes * count).reshape(
            (lanes, count)
        )
        self._levels_view = np.frombuffer(self._words, dtype=np.uint16)
        self._eight = np.array([8], dtype=np.uint16)
        self._views = Views(job, strips, bench.batch, self._spare)
        self._sorts: list[tuple[bytearray, list[Sums]]] = []  # for a scan's two frames, batch by batch
        self._adds_up = False  # once the program has asked what a frame weighs
        self.forget()

    def forget(self) -> None:
        self._last: bytearray | None = None  # the frame whose levels add up to `_total`
        self._total = 0

    def _rescale(self, share: int, cut: int) -> None:
        super()._rescale(share, cut)
        self._palette_for = None

    def _paint(self, pixels: "Bytes", frame: bytearray, form: int) -> None:
        self.forget()
        if form != RGB565 and len(set(self.job.starts[form])) > 1:  # each colour would need a palette
            self.fallback_reason = "built-ins cannot paint show(frame) with white_balance="
            super()._paint(pixels, frame, form)
            return
        try:
            ready, sorts = self._ready(form, pixels), self._sorts_for(frame)
        except MemoryError:
            self.fallback_reason = NO_ROOM
            super()._paint(pixels, frame, form)
            return
        self.fallback_reason = None
        self._spare.fill(0)
        zeros = memoryview(self._spare).cast("B")
        for start in range(0, len(frame), len(zeros)):
            frame[start : start + len(zeros)] = zeros[: len(frame) - start]
        for gathers, sums in zip(ready.gathers, sorts):
            self._look_up(ready, gathers)
            bit_transpose(self._words, self._spare, self._lane_count)
            for target, bits in sums:
                target += bits
            if self._adds_up:
                self._levels_view.byteswap(inplace=True)
                self._total += sum(memoryview(self._words))
        if self._adds_up:
            self._last = frame

    def _look_up(self, form: _Form, gathers: "Sums") -> None:
        """Leaves a batch's levels in `_words`, high byte first, so that step 3 gives the planes in order."""
        self._spare.fill(0)
        self._words.fill(0)
        for lane, pixels in gathers:
            lane += pixels
        gathered, low = self._gathered, self._low
        gathered *= form.to_high_byte
        low += self._spare_high
        low *= form.to_low_byte
        if form.marks is not None:
            low += form.marks
        elif self._first_pass:
            self._first_pass.look_up(self._words)
            gathered *= self._eight  # which leaves the whole byte in the high half
            high = self._high
            high += self._spare_high
        false_color(self._words, self._palette)

    def _form(self, number: int) -> _Form:
        if number not in self._forms:
            if number != RGB565 and self._first_pass is None:
                self._first_pass = _FirstPass(self._palette)
            colors = [-1] * self._lane_count
            for strip in self._strips:
                colors[strip.lane] = strip.color
            self._forms[number] = _Form(number, colors, self.job.starts[number])
        return self._forms[number]

    def _ready(self, number: int, pixels: "Bytes") -> _Form:
        form = self._form(number)
        if self._palette_for is not form:
            palette, levels, self._palette_for = self._palette, self._levels, None
            for luma, level in zip(form.lumas, form.levels):
                palette[luma] = _entry(levels[level])
            if self._first_pass:
                self._first_pass.note(palette)
            self._palette_for = form
        if form.pixels is not pixels:
            form.pixels = None  # in case this is interrupted
            form.gathers = self._views.gathers(pixels, number)
            form.pixels = pixels
        return form

    def _sorts_for(self, frame: bytearray) -> "list[Sums]":
        for known, sorts in self._sorts:
            if known is frame:
                return sorts
        sorts = self._views.sorts(frame)
        self._sorts = self._sorts[-1:] + [(frame, sorts)]
        return sorts

    def _weigh(self, frame: bytearray, masks: bytes) -> int:
        self._adds_up = True  # which is far quicker than counting a frame's bits
        return (
            self._total if frame is self._last and masks is self.job.masks else super()._weigh(frame, masks)
        )


def _bytes_of(bitmap: Bitmap, lanes: int, count: int) -> "tuple[View, View]":
    """The low and the high bytes of its words, lane by lane."""
    both = grid(bitmap, 0, lanes, 2 * count)
    return both[:, ::2], both[:, 1::2]
