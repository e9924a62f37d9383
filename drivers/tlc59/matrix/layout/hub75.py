"""HUB75 panels: their scan maps, and how several are chained."""

from ...port.validate import flag, whole
from . import MAX_PIXELS, Layout, width_and_height

LAST_MAP = 24


class ScanMap:
    """How one half of a panel is sent: `bands` bands take turns along its data lines, a block at a time.

    A block is `block` pixels wide, or else the panel's width is cut into `blocks`. Left, upper and first are
    as the bits are shifted, with the panel seen from the front. `turned` panels are wired upside down.
    """

    def __init__(
        self,
        *,
        bands: int = 2,
        block: int = 0,
        blocks: int = 1,
        upper_first: bool = False,
        alternate: bool = False,
        reversed_bands: "tuple[int, ...]" = (),
        turned: bool = False,
        halves: int = 2,
    ) -> None:
        self.bands, self.block, self.blocks = bands, block, blocks
        self.upper_first, self.alternate, self.reversed_bands = upper_first, alternate, reversed_bands
        self.turned, self.halves = turned, halves


def scan_map(multiplexing: int) -> ScanMap:
    """By its number in rpi-rgb-led-matrix. The table is made at each call, so that it holds no RAM."""
    maps = {
        0: ScanMap(bands=1),
        1: ScanMap(),
        2: ScanMap(blocks=2),
        3: ScanMap(blocks=4, upper_first=True, reversed_bands=(0,)),
        4: ScanMap(block=8, upper_first=True),
        5: ScanMap(block=4, upper_first=True, alternate=True),
        6: ScanMap(blocks=2, upper_first=True),
        8: ScanMap(block=8),
        9: ScanMap(bands=4, block=8, upper_first=True, reversed_bands=(0, 2), turned=True),
        10: ScanMap(block=4),
        11: ScanMap(block=8, reversed_bands=(0,)),
        12: ScanMap(block=8, reversed_bands=(0, 1)),
        13: ScanMap(block=8, upper_first=True, reversed_bands=(0,)),
        14: ScanMap(block=8, upper_first=True, reversed_bands=(1,)),
        16: ScanMap(block=8, upper_first=True, reversed_bands=(0,), turned=True),
        17: ScanMap(upper_first=True),
        18: ScanMap(bands=4, block=8, reversed_bands=(0, 2)),
        19: ScanMap(bands=4, block=8, halves=1),
        20: ScanMap(block=1),
        21: ScanMap(blocks=4),
        22: ScanMap(block=8, upper_first=True, reversed_bands=(0,)),
        23: ScanMap(block=4, upper_first=True, alternate=True),
        24: ScanMap(block=8, upper_first=True, reversed_bands=(0,)),
    }
    if whole("multiplexing", multiplexing, 0, LAST_MAP) not in maps:
        name = "Kaler2Scan" if multiplexing == 7 else "P10Coreman"
        raise ValueError(
            "multiplexing=%d (%s) is not supported; give layout= a function" % (multiplexing, name)
        )
    return maps[multiplexing]


class Hub75(Layout):
    """What `Layout.hub75()` returns. It becomes a plain layout once the picture's size is known."""

    _of_a_shop_panel = True

    def __init__(
        self, panel: "tuple[int, int] | None", multiplexing: int, serpentine: bool, rotate: int
    ) -> None:
        self._panel = width_and_height("panel", panel)
        self._map = scan_map(multiplexing)
        self._serpentine = flag("serpentine", serpentine)
        self._rotate = Layout(rotate=rotate)._rotate  # which checks it

    def _wall(self, width: int, height: int) -> "tuple[int, int]":
        """The size that all the panels have together, for a picture of this size."""
        picture = whole("width", width, 1, MAX_PIXELS), whole("height", height, 1, MAX_PIXELS)
        return (picture[1], picture[0]) if self._rotate % 180 else picture

    def _panel_in(self, width: int, height: int) -> "tuple[int, int]":
        """One panel's size, checked against the picture and the map."""
        wall = self._wall(width, height)
        panel = panel_width, panel_height = self._panel or wall
        if wall[0] % panel_width or wall[1] % panel_height:
            raise ValueError("a wall of %dx%d is no whole number of %dx%d panels" % (wall + panel))
        columns, bands = self._map.block or self._map.blocks, self._map.bands * self._map.halves
        if panel_width % columns or panel_height % bands:
            raise ValueError(
                "with this multiplexing= a panel's size is a multiple of %dx%d, not %dx%d"
                % (columns, bands, panel_width, panel_height)
            )
        return panel

    def _scan_for(self, width: int, height: int) -> int:
        return self._panel_in(width, height)[1] // (self._map.bands * self._map.halves)

    def _fitted(self, width: int, height: int, paths: int) -> Layout:
        panel = panel_width, panel_height = self._panel_in(width, height)
        wired = self._map
        if paths not in (wired.halves, 2):
            raise ValueError('a HUB75 panel takes six pins in sin=, R1 G1 B1 R2 G2 B2, and order="RGB"')
        block = wired.block or panel_width // wired.blocks
        # The first bit shifted ends on the last channel, so a Layout starts with the map's last block.
        last_is_swapped = wired.alternate and panel_width // block % 2 == 0
        layout = Layout(
            mirror_x=True,
            rotate=-self._rotate % 360,  # the other way, as a Layout turns the mirror image
            tile=panel,
            serpentine=self._serpentine,
            upside_down=[
                row
                for row in range(self._wall(width, height)[1] // panel_height)
                if wired.turned != (self._serpentine and row % 2 == 1)
            ],
            interleave=block,
            lower_first=wired.upper_first != last_is_swapped,
            alternate=wired.alternate,
            reversed_bands=wired.reversed_bands,
        )
        layout._max_paths = wired.halves
        return layout
