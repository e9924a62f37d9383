"""How a regular panel's pixels follow each other along the chain."""

from ..port.validate import flag, refuse_unknown, whole

SETUP_ONLY = True
TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from typing import NoReturn

    Mapping = Callable[[int, int, int], tuple[int, int] | None]


class Layout:
    """The picture is mirrored, then turned clockwise, then cut into tiles that take channels in turn."""

    def __init__(
        self,
        *,
        rotate: int = 0,
        mirror_x: bool = False,
        mirror_y: bool = False,
        tile: "tuple[int, int] | None" = None,
        serpentine: bool = False,
        right_to_left: bool = False,
        interleave: "int | None" = None,
        lower_first: bool = False,
        per_chip: bool = False,
        unused: "Iterable[int]" = (),
        **unknown: "NoReturn",
    ) -> None:
        known = (
            "rotate mirror_x mirror_y tile serpentine right_to_left interleave lower_first per_chip unused"
        )
        refuse_unknown("Layout", unknown, known)
        if rotate not in (0, 90, 180, 270):
            raise ValueError("rotate must be 0, 90, 180 or 270, not %r" % (rotate,))
        self._turns = int(rotate) // 90
        self._mirror = flag("mirror_x", mirror_x), flag("mirror_y", mirror_y)
        self._tile = tile and [whole("tile", side, 1, 16384) for side in tile]
        self._serpentine = flag("serpentine", serpentine)
        self._right_to_left = flag("right_to_left", right_to_left)
        self._interleave = None if interleave is None else whole("interleave", interleave, 1, 16384)
        self._lower_first = flag("lower_first", lower_first)
        self._per_chip = flag("per_chip", per_chip)
        self._unused = {whole("unused", channel, 0, 32767) for channel in unused}

    def _view(self, width: int, height: int) -> "tuple[int, int, int, int, int]":
        """The picture as the panel has it: its size, its first pixel, and the steps across and down."""
        first, across, down = 0, 1, width
        if self._mirror[0]:
            first, across = width - 1, -1
        if self._mirror[1]:
            first, down = first + (height - 1) * width, -width
        for _ in range(self._turns):
            first, across, down = first + (height - 1) * down, -down, across
            width, height = height, width
        return width, height, first, across, down

    def _blocks(
        self, wide: int, high: int, rows: int, paths: int
    ) -> "Iterator[tuple[int, int, int, int, int]]":
        """Each block of a band, in the order of the chain: its path, x, y, width and height.

        A path is one SIN line, or one for each colour. Bands take the paths in turn; interleaved ones
        share a path with their neighbours.
        """
        tile = self._tile or ((wide, high) if self._interleave else (1, min(rows, high)))
        if len(tile) != 2 or wide % tile[0] or (self._tile and high % tile[1]):
            raise ValueError("tile %r must be a (width, height) that divides %dx%d" % (tile, wide, high))
        tile_wide, tile_high = tile
        block, bands = self._interleave or tile_wide, -(-tile_high // rows)
        if tile_wide % block:
            raise ValueError("interleave=%d must divide the width of %d" % (block, tile_wide))
        together = -(-bands // paths) if self._interleave else 1
        turns = -(-bands // together)
        for number, top in enumerate(range(0, high, tile_high)):
            backward = self._right_to_left != (self._serpentine and number % 2 == 1)
            for left in range(wide - tile_wide, -1, -tile_wide) if backward else range(0, wide, tile_wide):
                for x in range(left, left + tile_wide, block):
                    for band in range(bands - 1, -1, -1) if self._lower_first else range(bands):
                        y = top + band * rows
                        height = min(rows, top + tile_high - y, high - y)
                        yield (number * turns + band // together) % paths, x, y, block, height
