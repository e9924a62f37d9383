"""Which row and channel each pixel is wired to."""

from ..port.validate import flag, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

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
        per_chip: bool = False,
        unused: "Iterable[int]" = (),
    ) -> None:
        if rotate not in (0, 90, 180, 270):
            raise ValueError("rotate must be 0, 90, 180 or 270, not %r" % (rotate,))
        self._turns = int(rotate) // 90
        self._mirror = flag("mirror_x", mirror_x), flag("mirror_y", mirror_y)
        self._tile = tile and [whole("tile", side, 1, 16384) for side in tile]
        self._serpentine = flag("serpentine", serpentine)
        self._right_to_left = flag("right_to_left", right_to_left)
        self._per_chip = flag("per_chip", per_chip)
        self._unused = {whole("unused", channel, 0, 4095) for channel in unused}

    def _mapping(self, width: int, height: int, order: "str | None", rows: int) -> "Mapping":
        wide, high = (height, width) if self._turns & 1 else (width, height)
        tile = self._tile or (1, min(rows, high))
        if len(tile) != 2 or wide % tile[0] or (self._tile and high % tile[1]):
            raise ValueError("tile %r must be a (width, height) that divides %dx%d" % (tile, wide, high))
        tile_wide, tile_high = tile
        across, per_tile = wide // tile_wide, tile_wide * -(-tile_high // rows)
        channels = self._channels(across * -(-high // tile_high) * per_tile, len(order or "Y"))
        if order:
            channels = [channels[order.index(color)] for color in "RGB"]

        def mapping(x: int, y: int, color: int) -> "tuple[int, int]":
            x = width - 1 - x if self._mirror[0] else x
            y = height - 1 - y if self._mirror[1] else y
            for turn in range(self._turns):
                x, y = (width if turn & 1 else height) - 1 - y, x
            band, column, y = y // tile_high, x // tile_wide, y % tile_high
            if self._right_to_left != (self._serpentine and band % 2 == 1):
                column = across - 1 - column
            position = (band * across + column) * per_tile + y // rows * tile_wide + x % tile_wide
            return y % rows, channels[color][position]

        return mapping

    def _channels(self, count: int, colors: int) -> "list[list[int]]":
        """The first `count` channels of each colour, in the order that the colours are wired."""
        channels: list[list[int]] = [[] for _ in range(colors)]
        channel = used = 0
        while min(map(len, channels)) < count:
            if channel not in self._unused:
                channels[(channel >> 4 if self._per_chip else used) % colors].append(channel)
                used += 1
            channel += 1
        return channels
