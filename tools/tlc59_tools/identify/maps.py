"""Where each numbered scan map puts the channels of a panel's first data line."""

from collections import Counter
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

from tlc59 import TLC59283, Layout
from tlc59.matrix.layout.hub75 import LAST_MAP
from tlc59.matrix.layout.panel_setup import Panel

_EASY_TO_COUNT = 12  # LEDs from the end of a pixel row


class Spot(NamedTuple):
    """An LED of scan row 0, which lights one pixel row in each band. Both count from 0 at the top left."""

    band: int
    x: int


class Candidate(NamedTuple):
    multiplexing: int
    upside_down: bool  # as the user holds the panel
    spots: tuple[Spot, ...]  # of each channel


def candidates(width: int, height: int, scan: int) -> list[Candidate]:
    """The maps that suit this panel, held either way up. Of those that are alike, only the first."""
    upright = {number: _spots(number, width, height, scan) for number in range(LAST_MAP + 1)}
    last = Spot(height // scan - 1, width - 1)
    found: dict[tuple[Spot, ...], Candidate] = {}
    for upside_down in (False, True):
        for number, spots in upright.items():
            if upside_down:
                spots = tuple(Spot(last.band - band, last.x - x) for band, x in spots)
            if spots:
                found.setdefault(spots, Candidate(number, upside_down, spots))
    return list(found.values())


def _spots(multiplexing: int, width: int, height: int, scan: int) -> tuple[Spot, ...]:
    """Empty if the map is not for such a panel."""
    rows: Any = SimpleNamespace(count=scan, channels=())
    try:
        panel = Panel(TLC59283, (width, height), "RGB", Layout.hub75(None, multiplexing), rows, None, 6, None)
    except ValueError:
        return ()
    if panel.height != scan:
        return ()
    first_line = (source // 4 for source in panel.wired[: 16 * panel.chips] if source != 0xFFFF)
    return tuple(Spot(pixel // width // scan, pixel % width) for pixel in first_line)


def telling_channel(maps: Sequence[Candidate], width: int) -> int:
    """The channel whose place best tells these maps apart. One near an end of its pixel row is preferred."""

    def cost(channel: int) -> tuple[bool, bool, int, int]:
        spots = Counter(it.spots[channel] for it in maps)
        farthest = max(min(spot.x, width - 1 - spot.x) for spot in spots)
        return len(spots) == 1, farthest >= _EASY_TO_COUNT, max(spots.values()), farthest

    return min(range(min(len(it.spots) for it in maps)), key=cost)
