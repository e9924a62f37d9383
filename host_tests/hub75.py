"""Where a HUB75 panel has its pixels, counted from the first bit sent. It shares nothing with Layout."""

from typing import NamedTuple


class Map(NamedTuple):
    size: tuple[int, int]  # of a panel that is sold with this map
    scan: int
    block: int
    first: str
    reverse: tuple[int, ...] = ()
    quirk: str = ""


MAPS = {
    0: Map((64, 32), 16, 64, "upper"),
    1: Map((64, 32), 8, 64, "lower"),
    2: Map((32, 32), 8, 16, "lower"),
    3: Map((64, 32), 8, 16, "upper", (0,)),
    4: Map((32, 16), 4, 8, "upper"),
    5: Map((32, 16), 4, 4, "upper", quirk="alternating"),
    6: Map((32, 32), 8, 16, "upper"),
    8: Map((32, 16), 4, 8, "lower"),
    9: Map((32, 16), 2, 8, "upper", (0, 2), "turned"),
    10: Map((40, 20), 5, 4, "lower"),
    11: Map((32, 16), 4, 8, "lower", (0,)),
    12: Map((16, 16), 4, 8, "lower", (0, 1)),
    13: Map((16, 16), 4, 8, "upper", (0,)),
    14: Map((16, 16), 4, 8, "upper", (1,)),
    16: Map((40, 20), 5, 8, "upper", (0,), "turned"),
    17: Map((64, 32), 8, 64, "upper"),
    18: Map((32, 16), 2, 8, "lower", (0, 2)),
    19: Map((32, 16), 4, 8, "lower", quirk="no halves"),
    20: Map((64, 64), 16, 1, "lower"),
    21: Map((64, 32), 8, 16, "lower"),
    22: Map((80, 40), 10, 8, "upper", (0,)),
    23: Map((40, 20), 5, 4, "upper", quirk="alternating"),
    24: Map((40, 20), 5, 8, "upper", (0,)),
}


def on_one_panel(wired, x, y):
    """The half, the scan row and the place."""
    width, height = wired.size
    if wired.quirk == "turned":
        x, y = width - 1 - x, height - 1 - y
    bands = height // wired.scan // (1 if wired.quirk == "no halves" else 2)
    half, band = divmod(y // wired.scan, bands)
    block, within = divmod(x, wired.block)
    turn = band if wired.first == "upper" else bands - 1 - band
    if wired.quirk == "alternating" and block % 2:
        turn = bands - 1 - turn
    if band in wired.reverse:
        within = wired.block - 1 - within
    return half, y % wired.scan, (bands * block + turn) * wired.block + within


def position(number, x, y, picture, serpentine=True):
    """The same in a wall, whose cable enters at the top right."""
    wired = MAPS[number]
    width, height = wired.size
    panel_row, y = divmod(y, height)
    if serpentine and panel_row % 2:
        x, y = picture[0] - 1 - x, height - 1 - y
    panel = (picture[1] // height - 1 - panel_row) * (picture[0] // width) + x // width
    half, row, place = on_one_panel(wired, x % width, y)
    length = width * height // wired.scan // (1 if wired.quirk == "no halves" else 2)
    return half, row, panel * length + place
