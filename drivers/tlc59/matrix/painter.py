"""From pixels to a scan's frame, in one pass through a table of levels."""

from array import array

from ..port.runtime import const
from ..scan.loops import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..scan.base import Scan
    from .panel import Panel

WHOLE = const(16384)
_GREY = const(1)  # each form of picture goes by the bytes in its pixel
_RGB565 = const(2)
_RGB888 = const(3)


class Painter:
    """scan/kernels.py describes the jobs."""

    def __init__(
        self, scan: "Scan", panel: "Panel", words: bool, width: int, gamma: float, balance: "list[float]"
    ) -> None:
        """`balance` has one share for a grey panel, and three for colour."""
        self._words, self._share, self._cut = words, -1, WHOLE
        self._curve = array("H")
        starts: dict[tuple[float, int], int] = {}

        def entries(share: float, largest: int) -> int:
            """Where the levels of the values 0 to `largest` start. Five bits come with a sixth below them."""
            if (share, largest) not in starts:
                starts[share, largest] = len(self._curve)
                peak, floor = scan.top * share, int(share > 0 and (scan.bits >= 8 or scan.top == 1))
                for value in range(largest + 1):
                    level = value and max(floor, int(peak * (value / largest) ** gamma + 0.5))
                    for _ in range(1 + (largest == 31)):
                        self._curve.append(level)
            return starts[share, largest]

        forms = {_GREY: [word for share in balance for word in (0, entries(share, 255), 0)]}
        if len(balance) == 3:
            red, green, blue = balance
            forms[_RGB565] = [0, entries(red, 31), 1, 0, entries(green, 63), 32, 0, entries(blue, 31), 2048]
            forms[_RGB888] = [word for at in range(3) for word in (at, entries(balance[at], 255), 0)]
        self._levels = array("H", self._curve)

        sources, places = panel.sources(words, width)
        runs = len(sources) // places
        self._jobs: list[list[Any]] = [[], [], [], []]  # by form; more than twelve planes take two
        for shift in (16 - scan.bits,) if words else range(0, scan.bits, 12):
            table, offsets, planes = self._levels, scan.offsets, min(12, scan.bits - shift)
            if not words:
                table, offsets = kernels.table_for(table), array("I")
                for first in range(shift, len(scan.offsets), scan.bits):
                    offsets.extend(scan.offsets[first : first + planes])
                    offsets.extend(array("I", [scan.offsets[first]] * (12 - planes)))
            for size, colors in forms.items():
                setup = [places, runs, panel.height // runs, panel.stride * size + 65536, size]
                setup += [bool(panel.rows.channels), shift, max(0, planes)]
                self._jobs[size].append((table, sources, offsets, array("I", setup + colors)))
        self._pixels = panel.pixels
        self._grey = None if len(balance) == 3 else bytearray(self._pixels)
        self.total = 0
        # Rows that the chain switches have bits in the planes too.
        self._baseline = 0
        if panel.rows.channels:
            self._baseline = self.weigh(scan.back())

    def paint(self, pixels: "Any", frame: "Any", share: int, cut: int) -> None:
        """With each level times two fractions of WHOLE, as `kernels.scale` has it."""
        if share != self._share or cut != self._cut:
            self._rescale(share, cut)
        size = len(pixels) // self._pixels
        if size == _RGB888 and self._grey:
            kernels.grey(pixels, self._grey)
            pixels, size = self._grey, _GREY
        for job in self._jobs[size]:
            if self._words:
                self.total = kernels.words(pixels, frame, job)
            else:
                kernels.planes(pixels, frame, job)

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
        total = -self._baseline
        for job in self._jobs[_GREY]:
            total += kernels.weigh(frame, job)
        return total
