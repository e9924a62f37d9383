"""From pixels to a scan's frame, in one pass through a table of levels."""

from ..port.runtime import const
from ..scan.loops import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any

_GREY = const(1)  # each form of picture goes by the bytes in its pixel
_RGB888 = const(3)


class Painter:
    """`jobs.make_painter` makes one, and scan/kernels.py describes the jobs."""

    def __init__(
        self, curve: "array[int]", levels: "array[int]", jobs: "list[list[Any]]", pixels: int, words: bool
    ) -> None:
        self._curve, self._levels, self._jobs, self._pixels, self._words = curve, levels, jobs, pixels, words
        self._grey = None if jobs[_RGB888] else bytearray(pixels)
        self._kernel: Any = kernels.words if words else kernels.planes
        self._share = self._cut = -1
        self.baseline = self.total = 0  # the sums of levels in a dark frame, and in the words last painted

    def paint(self, pixels: "Any", frame: "Any", share: int, cut: int) -> None:
        """With each level times two fractions of 16,384, as `kernels.scale` has it."""
        if share != self._share or cut != self._cut:
            self._rescale(share, cut)
        size = len(pixels) // self._pixels
        if size == _RGB888 and self._grey:
            kernels.grey(pixels, self._grey)
            pixels, size = self._grey, _GREY
        for job in self._jobs[size]:
            self.total = self._kernel(pixels, frame, job)

    def _rescale(self, share: int, cut: int) -> None:
        self._share = -1  # in case this is interrupted
        kernels.scale(self._curve, self._levels, share, cut)
        if not self._words:
            for job in self._jobs[_GREY]:
                kernels.spread(self._levels, job)
        self._cut, self._share = cut, share

    def weigh(self, frame: "Any") -> int:
        """The sum of the levels in the frame last painted."""
        if self._words:
            return self.total
        total = -self.baseline
        for job in self._jobs[_GREY]:
            total += kernels.weigh(frame, job)
        return total
