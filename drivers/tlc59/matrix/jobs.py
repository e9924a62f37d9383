"""Works out the tables with which the kernels paint a panel's frames."""

from array import array

from ..port.runtime import const
from ..scan.loops import kernels
from .painter import Painter

SETUP_ONLY = True
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..scan.base import Scan
    from .panel import Panel

_GREY = const(1)  # each form of picture goes by the bytes in its pixel
_RGB565 = const(2)
_RGB888 = const(3)


def _curves(scan: "Scan", gamma: float, balance: "list[float]") -> "tuple[array[int], dict[int, list[int]]]":
    """The level of every value, and for each form the words that lead its colours to theirs."""
    curve: list[int] = []
    starts: dict[tuple[float, int], int] = {}

    def entries(share: float, largest: int) -> int:
        """Where the levels of the values 0 to `largest` start. Five bits come with a sixth below them."""
        if (share, largest) not in starts:
            starts[share, largest] = len(curve)
            peak, floor = scan.top * share, int(share > 0 and (scan.bits >= 8 or scan.top == 1))
            whole = int  # a local is found far sooner than a built-in
            levels = [0] + [
                whole(peak * (n / largest) ** gamma + 0.5) or floor for n in range(1, largest + 1)
            ]
            curve.extend(sorted(levels + levels) if largest == 31 else levels)
        return starts[share, largest]

    forms = {_GREY: [word for share in balance for word in (0, entries(share, 255), 0)]}
    if len(balance) == 3:
        red, green, blue = balance
        forms[_RGB565] = [0, entries(red, 31), 1, 0, entries(green, 63), 32, 0, entries(blue, 31), 2048]
        forms[_RGB888] = [word for at in range(3) for word in (at, entries(balance[at], 255), 0)]
    return array("H", curve), forms


def make_painter(
    scan: "Scan", panel: "Panel", words: bool, width: int, gamma: float, balance: "list[float]"
) -> Painter:
    """`balance` has one share for a grey panel, and three for colour."""
    curve, forms = _curves(scan, gamma, balance)
    levels = array("H", curve)
    sources, places = panel.sources(words, width)
    runs = len(sources) // places
    jobs: list[list[Any]] = [[], [], [], []]  # by form; more than twelve planes take two
    for shift in (16 - scan.bits,) if words else range(0, scan.bits, 12):
        table = kernels.table_for(levels, panel.height // runs, words)
        offsets, planes = scan.offsets, min(12, scan.bits - shift)
        if not words and scan.bits != 12:
            offsets = array("I")
            for first in range(shift, len(scan.offsets), scan.bits):
                offsets.extend(scan.offsets[first : first + planes])
                offsets.extend(array("I", [scan.offsets[first]] * (12 - planes)))
        for size, colors in forms.items():
            setup = [places, runs, panel.height // runs, panel.stride * size + 65536, size]
            setup += [bool(panel.rows.channels), shift, max(0, planes)]
            jobs[size].append((table, sources, offsets, array("I", setup + colors)))
    painter = Painter(curve, levels, jobs, panel.pixels, words)
    if panel.rows.channels:  # rows that the chain switches have bits in the planes too
        painter.baseline = painter.weigh(scan.back())
    return painter
