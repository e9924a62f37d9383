"""Works out a panel's curves and sources, and chooses its painter."""

from array import array

from . import GREY, NO_SOURCE, RGB565, RGB888, Job, Painter, loops

SETUP_ONLY = True
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ...scan.base import Scan
    from ..layout.setup import Panel

_LARGEST = {GREY: (255, 255, 255), RGB565: (31, 63, 31), RGB888: (255, 255, 255)}  # red, green and blue


def make_painter(
    scan: "Scan", panel: "Panel", gamma: float, balance: "list[float]", row: "Any" = None
) -> Painter:
    """`balance` has one share for a grey panel, and three for colour."""
    row = row or scan
    job = Job()
    job.pixels = panel.pixels
    job.sources = _sources(row, panel)
    job.places = row.places
    job.runs = len(job.sources) // job.places
    job.rows = panel.height // job.runs
    job.stride = panel.stride
    job.switches_rows = bool(panel.rows.channels)
    job.bits = scan.bits
    job.offsets = scan.offsets
    job.curve, job.starts = _curves(scan, gamma, balance)

    if not row.in_planes:
        from .words import WordPainter

        return WordPainter(job)
    dark_frame = scan.back() if job.switches_rows else None
    if loops().IN_VIPER:
        from .viper import ViperPainter

        return ViperPainter(job, dark_frame)
    from .plain import PlainPainter

    return PlainPainter(job, dark_frame)


class RowOrder:
    """Where each channel lies in a row's data."""

    def __init__(self, in_planes: bool, chips: int, width: int) -> None:
        self.in_planes, self._chips, self._width = in_planes, chips, width
        self.places = 16 * (chips * width if in_planes else chips + 1)

    def place_of(self, channel: int) -> int:
        chips = self._chips
        if self.in_planes:
            return self.places - 1 - channel % (16 * chips) * self._width - channel // (16 * chips)
        # OUT15 first, each with a header and the farthest chip first
        return (15 - (channel & 15)) * (chips + 1) + chips - (channel >> 4)


def _sources(row: "Any", panel: "Panel") -> "array[int]":
    """`panel.wired`, from the order of the channels into the order in which a row is sent."""
    wired, places = panel.every_row() if panel.upward else panel.wired, row.places
    channels = 16 * panel.chips * panel.lines
    runs = len(wired) // channels
    sources = array("H", (NO_SOURCE for _ in range(runs * places)))
    for channel in range(channels):
        place = row.place_of(channel)
        for run in range(runs):
            sources[run * places + place] = wired[run * channels + channel]
    return sources


def _curves(scan: "Scan", gamma: float, balance: "list[float]") -> "tuple[array[int], dict[int, list[int]]]":
    """`Job.curve` and `Job.starts`. Colours that have the same levels share them."""
    curve = array("H")
    known: dict[tuple[float, int], int] = {}
    starts: dict[int, list[int]] = {}
    for form in (GREY, RGB565, RGB888) if len(balance) == 3 else (GREY,):
        starts[form] = []
        for share, largest in zip(balance, _LARGEST[form]):
            if (share, largest) not in known:
                known[share, largest] = len(curve)
                curve.extend(_levels(scan, gamma, share, largest))
            starts[form].append(known[share, largest])
    return curve, starts


def _levels(scan: "Scan", gamma: float, share: float, largest: int) -> "array[int]":
    """The levels of the values 0 to `largest`."""
    peak = scan.top * share
    # Only 0 is dark, unless there are so few levels that the lowest would be far too bright.
    least = 1 if share > 0 and (scan.bits >= 8 or scan.top == 1) else 0
    levels = [0] + [int(peak * (value / largest) ** gamma + 0.5) or least for value in range(1, largest + 1)]
    if largest == 31:  # painters read six bits of every RGB565 colour, so the sixth must make no difference
        levels = [levels[value >> 1] for value in range(64)]
    return array("H", levels)
