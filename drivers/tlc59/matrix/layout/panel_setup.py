"""Works out which scan row and channel each LED is on.

A *path* is what carries whole pixels: one data line, or one for each colour.
"""

from array import array

from ...format import MAX_CHIPS
from ...port.runtime import const
from ...port.validate import whole
from . import MAX_PIXELS, Layout

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from ...engines import Part
    from ...scan.rows import Selector
    from . import Mapping

_MAX_PLACES = const(65536)  # scan rows times channels
_NO_LED = const(0xFFFF)
# So that the sum of a picture's levels stays a small int.
_MAX_WORDS = const(16384)  # LEDs whose levels have up to 16 bits
_MAX_PLANES = const(49152)  # and up to 14


def _no_leds(count: int) -> "array[int]":
    return array("H", (_NO_LED for _ in range(count)))


class _View:
    """A rectangle of the picture, any way round. Its (x, y) is pixel `first + x * across + y * down`."""

    def __init__(self, width: int, height: int, first: int, across: int, down: int) -> None:
        self.width, self.height = width, height
        self.first, self.across, self.down = first, across, down

    def pixel(self, x: int, y: int) -> int:
        return self.first + x * self.across + y * self.down

    def crop(self, x: int, y: int, width: int, height: int) -> "_View":
        """Clipped at the lower edge."""
        return _View(width, min(height, self.height - y), self.pixel(x, y), self.across, self.down)

    def mirrored_x(self) -> "_View":
        return _View(self.width, self.height, self.pixel(self.width - 1, 0), -self.across, self.down)

    def mirrored_y(self) -> "_View":
        return _View(self.width, self.height, self.pixel(0, self.height - 1), self.across, -self.down)

    def turned_clockwise(self) -> "_View":
        return _View(self.height, self.width, self.pixel(0, self.height - 1), -self.down, self.across)


class _Path:
    """The columns along a path, from its first channel on. A column has a pixel in each scan row."""

    def __init__(self) -> None:
        self.pixels = array("H")  # in scan row 0
        self.heights = bytearray()
        self.upward = bytearray()  # 1 on a tile that is upside down

    def add(self, block: _View, upward: bool) -> None:
        self.pixels.extend(array("H", range(block.first, block.pixel(block.width, 0), block.across)))
        self.heights.extend(bytes([block.height]) * block.width)
        self.upward.extend(bytes([upward]) * block.width)


def _as_mounted(layout: Layout, width: int, height: int) -> _View:
    picture = _View(width, height, 0, 1, width)
    if layout._mirror_x:
        picture = picture.mirrored_x()
    if layout._mirror_y:
        picture = picture.mirrored_y()
    for _ in range(layout._rotate // 90):
        picture = picture.turned_clockwise()
    return picture


def _tile_size(layout: Layout, picture: _View, scan: int) -> "tuple[int, int]":
    if layout._tile:
        width, height = layout._tile
        if picture.width % width or picture.height % height:
            raise ValueError(
                "tile %r must be a (width, height) that divides %dx%d"
                % (layout._tile, picture.width, picture.height)
            )
        return width, height
    if layout._upside_down:
        raise ValueError("upside_down= counts rows of tiles, so it needs tile=")
    if layout._interleave:
        return picture.width, picture.height
    # Each band is a row of tiles. To run the other way, it is taken a column at a time.
    return 1 if layout._right_to_left or layout._serpentine else picture.width, min(scan, picture.height)


def _blocks(layout: Layout, tile: _View, scan: int, sharing: int) -> "Iterator[tuple[int, _View]]":
    """A tile's blocks in the order of the chain, each with its band. So many bands share each path."""
    width = layout._interleave or tile.width
    if tile.width % width:
        raise ValueError("interleave=%d must divide the width of %d" % (width, tile.width))
    bands = list(range(_ceiling(tile.height, scan)))
    if layout._lower_first:
        bands.reverse()
    for x in range(0, tile.width, width):
        for band in bands:
            block = tile.crop(x, band * scan, width, scan)
            yield band, block.mirrored_x() if band % sharing in layout._reversed_bands else block
        if layout._alternate:
            bands.reverse()


def _follow(layout: Layout, picture: _View, scan: int, paths: "list[_Path]") -> None:
    """Add the picture to the paths. Bands take them in turn; interleaved ones share one with neighbours."""
    width, height = _tile_size(layout, picture, scan)
    bands = _ceiling(height, scan)
    sharing = _ceiling(bands, len(paths)) if layout._interleave else 1
    turns = _ceiling(bands, sharing)  # that a row of tiles takes
    tile_rows = _ceiling(picture.height, height)
    for row in layout._upside_down:
        whole("a row of tiles in upside_down", row, 0, tile_rows - 1)
    for band in layout._reversed_bands:
        whole("a band in reversed_bands", band, 0, sharing - 1)

    for row in range(tile_rows):
        upside_down = row in layout._upside_down
        lefts = range(0, picture.width, width)
        if layout._right_to_left != (layout._serpentine and row % 2 == 1):
            lefts = lefts[::-1]
        for left in lefts:
            tile = picture.crop(left, row * height, width, height)
            if upside_down:
                tile = tile.mirrored_x().mirrored_y()
            for band, block in _blocks(layout, tile, scan, sharing):
                paths[(row * turns + band // sharing) % len(paths)].add(block, upside_down)


def _ceiling(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)


def _check_picture(width: int, height: int, order: object, max_leds: int) -> None:
    colors = len(set(order) & set("RGB")) if isinstance(order, str) else 1
    if order is not None and not (colors > 1 and colors == len(str(order))):
        raise ValueError(
            'order must be two or all of R, G and B as they are wired, such as "GRB", not %r' % (order,)
        )
    pixels = whole("width", width, 1, MAX_PIXELS) * whole("height", height, 1, MAX_PIXELS)
    if pixels > MAX_PIXELS or pixels * colors > max_leds:
        raise ValueError(
            "at %dx%d the number of LEDs is %d, but one board drives %d at most, in %d pixels; share a"
            " larger wall among several boards, each with a Receiver"
            % (width, height, pixels * colors, max_leds, MAX_PIXELS)
        )


class Panel:
    """Has `chips` chips on each of `lines` data lines, and `scan_rows` rows, of which `height` are in use.

    The others keep their time, dark: an LED's current is chosen for its share of the whole scan.

    `wired` holds 4 * pixel + colour for each channel, or 0xFFFF. If the layout is regular it does so for scan
    row 0 alone, and each scan row is `stride` pixels on from the last; or as many back, on the channels that
    `upward` marks with 1. Otherwise it holds every scan row, and `stride` is 0.
    """

    def __init__(
        self,
        part: "type[Part]",
        size: "tuple[int, int]",
        order: "str | None",
        layout: "Layout | Mapping | None",
        rows: "Selector",
        scan: "int | None",
        lines: int,
        chips: "int | None",
        fewest_chips: int = 1,
        fewest_rows: int = 1,
    ) -> None:
        self._width, self._picture_height = size
        _check_picture(self._width, self._picture_height, order, _MAX_WORDS if part.BITS > 1 else _MAX_PLANES)
        self._scan_given, self._outputs = scan is not None, part.OUTPUTS
        self.rows, self.lines = rows, lines
        self.size, self.order, self.layout = size, order, layout
        self.pixels = self._width * self._picture_height
        self._colors = ["RGB".index(letter) for letter in order or "R"]
        self._max_chips = MAX_CHIPS if chips is None else whole("chips", chips, 1, MAX_CHIPS)
        self.chips = whole("chips", chips or fewest_chips, 1, MAX_CHIPS)
        if rows.count == 1 < fewest_rows:
            raise ValueError(
                "this wiring has %d rows, and one that stayed lit would be overdriven; leave its rows as they"
                " are, or write a Wiring of your own" % fewest_rows
            )
        self.scan_rows, self._fewest_rows = max(rows.count, fewest_rows), fewest_rows
        self.height, self.stride = 1, 0
        self.upward: bytearray | None = None
        for channel in rows.channels:
            self._reach(channel // lines, "a row needs channel %d" % channel)
        if layout is None or isinstance(layout, Layout):
            self.wired = self._lay_out(layout or Layout())
        elif callable(layout):
            self.wired = self._ask(layout)
        else:
            raise TypeError("layout must be a Layout or a function, not %r" % (layout,))

    def _reach(self, channel: int, who: str) -> None:
        """Make each data line long enough to have this channel."""
        if channel >= self._outputs * self._max_chips:
            raise ValueError(
                "%s, but there are %d rows of %d channels; add rows or chips, or change the layout"
                % (who, self.rows.count, self._outputs * self._max_chips * self.lines)
            )
        self.chips = max(self.chips, channel // self._outputs + 1)

    def _channel_count(self) -> int:
        count = self._outputs * self.chips * self.lines
        whole("rows times channels", self.height * count, 1, _MAX_PLACES)
        return count

    def _lay_out(self, layout: Layout) -> "array[int]":
        width, height, colors = self._width, self._picture_height, len(self._colors)
        scan = layout._scan_for(width, height) or self.rows.count
        if scan > self.rows.count:
            raise ValueError(
                "this layout has %d scan rows, but the wiring selects only %d; add an address pin, or if"
                " these are several panels, give the size of one" % (scan, self.rows.count)
            )
        if scan != self.rows.count and self._scan_given:
            raise ValueError(
                "this layout has %d scan rows, not scan=%d; leave that out" % (scan, self.rows.count)
            )
        self.scan_rows = max(scan, self._fewest_rows)
        paths = [_Path() for _ in range(self.lines if self.lines % colors else self.lines // colors)]
        layout = layout._fitted(width, height, len(paths))
        picture = _as_mounted(layout, width, height)
        _follow(layout, picture, scan, paths[: layout._max_paths])

        chips = 0
        while chips != self.chips:  # where a data line starts, and so what it must skip, depends on this
            chips = self.chips
            channels = [self._channels(layout, paths, number) for number in range(len(paths))]
        heights = {height for path in paths for height in set(path.heights)}
        self.height = max(heights)
        self.stride = picture.down if len(heights) == 1 else 0
        return self._tabulate(paths, channels, picture.down)

    def _channels(self, layout: Layout, paths: "list[_Path]", number: int) -> "list[Sequence[int]]":
        """The channels of one path's columns: a list for each colour, in the order that they are wired."""
        lines, columns = self.lines // len(paths), len(paths[number].pixels)
        channels = []
        for line in range(number * lines, (number + 1) * lines):
            channels += self._channels_on(line, layout, columns, len(self._colors) // lines)
        return channels

    def _channels_on(self, line: int, layout: Layout, columns: int, colors: int) -> "list[Sequence[int]]":
        start, skipped = self._outputs * self.chips * line, layout._unused.union(self.rows.channels)
        channels: list[Sequence[int]]
        if skipped or layout._per_chip:
            taken = [array("H") for _ in range(colors)]
            length = usable = 0
            missing = columns * colors
            while missing:
                if start + length not in skipped:
                    of_color = taken[(length // self._outputs if layout._per_chip else usable) % colors]
                    usable += 1
                    if len(of_color) < columns:
                        of_color.append(start + length)
                        missing -= 1
                length += 1
            channels = list(taken)
        else:
            length = columns * colors
            channels = [range(start + color, start + length, colors) for color in range(colors)]
        self._reach(length - 1, "the picture needs %d channels on a line" % length)
        return channels

    def _tabulate(
        self, paths: "list[_Path]", channels: "list[list[Sequence[int]]]", down: int
    ) -> "array[int]":
        length, regular = self._channel_count(), bool(self.stride)
        wired = _no_leds(length if regular else length * self.height)
        if regular and any(any(path.upward) for path in paths):
            self.upward = bytearray(length)
        for path, of_path in zip(paths, channels):
            for color, of_color in zip(self._colors, of_path):
                for channel, pixel, height, upward in zip(of_color, path.pixels, path.heights, path.upward):
                    wired[channel] = 4 * pixel + color
                    if not regular:
                        for row in range(1, height):
                            pixel += -down if upward else down
                            wired[row * length + channel] = 4 * pixel + color
                    elif upward and self.upward:
                        self.upward[channel] = 1
        return wired

    def _ask(self, mapping: "Mapping") -> "array[int]":
        """The table's size is known only once every LED has been asked for."""
        places, sources = array("I"), array("H")
        for color in sorted(self._colors):
            for pixel in range(self.pixels):
                led = mapping(pixel % self._width, pixel // self._width, color)
                if led is not None:
                    row, channel = led
                    self._make_room(pixel, row, channel)
                    places.append(row << 16 | channel)
                    sources.append(4 * pixel + color)
        length = self._channel_count()
        wired = _no_leds(length * self.height)
        for place, source in zip(places, sources):
            row, channel = place >> 16, place & 0xFFFF
            if wired[row * length + channel] != _NO_LED:
                raise ValueError("the layout puts two LEDs on row %d, channel %d" % (row, channel))
            wired[row * length + channel] = source
        return wired

    def _make_room(self, pixel: int, row: int, channel: int) -> None:
        possible = type(row) is type(channel) is int and 0 <= row < self.rows.count and channel >= 0
        if (
            not possible
            or channel >= self._outputs * self.chips * self.lines
            or channel in self.rows.channels
        ):
            y, x = divmod(pixel, self._width)
            who = "pixel (%d, %d) needs row %r, channel %r" % (x, y, row, channel)
            if channel in self.rows.channels:
                raise ValueError(who + ", but that channel switches a row")
            self._reach(channel // self.lines if possible else self._outputs * self._max_chips, who)
        if row >= self.height:
            self.height = row + 1

    def every_row(self) -> "array[int]":
        """`wired` for every scan row."""
        length = self._channel_count()
        wired = _no_leds(length * self.height)
        for pixel, color, row, channel in self.leds():
            wired[row * length + channel] = 4 * pixel + color
        return wired

    def leds(self) -> "Iterator[tuple[int, int, int, int]]":
        """The pixel, colour, scan row and channel of each LED."""
        length = self._channel_count()
        for row in range(self.height):
            for channel in range(length):
                source = self.wired[channel if self.stride else row * length + channel]
                if source != _NO_LED:
                    stride = -self.stride if self.upward and self.upward[channel] else self.stride
                    yield (source >> 2) + row * stride, source & 3, row, channel
