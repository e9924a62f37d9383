"""Which row and channel each LED is on."""

from array import array

from ..bus import MAX_CHIPS
from ..port.runtime import const
from ..port.validate import whole
from .layout import Layout

SETUP_ONLY = True
TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ..scan.select import Selector
    from .layout import Mapping

_MAX_PLACES = const(32768)  # rows times channels
_NONE = const(0xFFFF)


def _nothing(count: int) -> "array[int]":
    return array("H", (_NONE for _ in range(count)))


class Panel:
    """Has `chips` chips on each of `lines` lines, and `height` rows in use.

    `wired` holds 4 * pixel + colour for each channel. If the layout is regular it does so for row 0 alone,
    and each row is `stride` pixels on from the last; otherwise it holds every row, and `stride` is 0.
    """

    def __init__(
        self,
        size: "tuple[int, int]",
        order: "str | None",
        rows: "Selector",
        lines: int,
        chips: "int | None",
        layout: "Layout | Mapping | None",
    ) -> None:
        self.rows, self.lines, self._size, self.pixels = rows, lines, size, size[0] * size[1]
        self._colors = ["RGB".index(letter) for letter in order or "R"]
        self._most = MAX_CHIPS if chips is None else whole("chips", chips, 1, MAX_CHIPS)
        self.chips = chips or 1
        for channel in rows.channels:
            self._reach(channel // lines, "a row needs channel %d" % channel)
        if layout is None or isinstance(layout, Layout):
            self._lay_out(layout or Layout())
        elif callable(layout):
            self._ask(layout)
        else:
            raise TypeError("layout must be a Layout or a function, not %r" % (layout,))

    def _reach(self, channel: int, who: str) -> None:
        """Make each line long enough to have this channel."""
        if channel >= 16 * self._most:
            raise ValueError(
                "%s, but there are %d rows of %d channels; add rows or chips, or change the layout"
                % (who, self.rows.count, 16 * self._most * self.lines)
            )
        self.chips = max(self.chips, channel // 16 + 1)

    def _channel_count(self) -> int:
        count = 16 * self.chips * self.lines
        whole("rows times channels", self.height * count, 1, _MAX_PLACES)
        return count

    def _lay_out(self, layout: Layout) -> None:
        wide, high, first, across, down = layout._view(*self._size)
        colors = len(self._colors)
        spread = colors if self.lines % colors == 0 else 1  # the lines that a path's colours take
        counts, heights = [0] * (self.lines // spread), set()
        for path, _, _, width, height in layout._blocks(wide, high, self.rows.count, len(counts)):
            counts[path] += width
            heights.add(height)
        self.height, chips = max(heights), 0
        while chips != self.chips:  # where a line starts, and so what it must skip, depends on this
            chips = self.chips
            channels = []
            for line in range(self.lines):
                channels += self._channels(layout, line, counts[line // spread], colors // spread)
        length = self._channel_count()
        self.stride = down if len(heights) == 1 else 0
        wired = self.wired = _nothing(length if self.stride else length * self.height)
        done = [0] * len(counts)
        for path, x, y, width, height in layout._blocks(wide, high, self.rows.count, len(counts)):
            for row in range(1 if self.stride else height):
                for at, color in enumerate(self._colors):
                    source, taken = (
                        4 * (first + x * across + (y + row) * down) + color,
                        channels[path * colors + at],
                    )
                    for column in range(done[path], done[path] + width):
                        wired[row * length + taken[column]] = source
                        source += 4 * across
            done[path] += width

    def _channels(self, layout: Layout, line: int, count: int, colors: int) -> "list[array[int]]":
        """The first `count` channels of each colour on a line, in the order that the colours are wired."""
        start, skipped = 16 * self.chips * line, layout._unused.union(self.rows.channels)
        channels = [array("H") for _ in range(colors)]
        channel = used = 0
        left = count * colors
        while left:
            if start + channel not in skipped:
                taken = channels[(channel >> 4 if layout._per_chip else used) % colors]
                used += 1
                if len(taken) < count:
                    taken.append(start + channel)
                    left -= 1
            channel += 1
        self._reach(channel - 1, "the picture needs %d channels on a line" % channel)
        return channels

    def _ask(self, mapping: "Mapping") -> None:
        width, height = self._size
        leds, sources = array("I"), array("H")
        self.height = 1
        for color in sorted(self._colors):
            for pixel in range(width * height):
                led = mapping(pixel % width, pixel // width, color)
                if led is not None:
                    leds.append(self._checked(led, pixel))
                    sources.append(4 * pixel + color)
        length, self.stride = self._channel_count(), 0
        self.wired = _nothing(length * self.height)
        for place, source in zip(leds, sources):
            row, channel = place >> 16, place & 0xFFFF
            if self.wired[row * length + channel] != _NONE:
                raise ValueError("the layout puts two LEDs on row %d, channel %d" % (row, channel))
            self.wired[row * length + channel] = source

    def _checked(self, led: "tuple[int, int]", pixel: int) -> int:
        row, channel = led
        fits = type(row) is type(channel) is int and 0 <= row < self.rows.count and channel >= 0
        if not fits or channel >= 16 * self.chips * self.lines or channel in self.rows.channels:
            y, x = divmod(pixel, self._size[0])
            who = "pixel (%d, %d) needs row %r, channel %r" % (x, y, row, channel)
            if channel in self.rows.channels:
                raise ValueError(who + ", but that channel switches a row")
            self._reach(channel // self.lines if fits else 16 * self._most, who)
        if row >= self.height:
            self.height = row + 1
        return row << 16 | channel

    def sources(self, words: bool, width: int) -> "tuple[array[int], int]":
        """`wired` in the order that a row is sent, as words or `width` bits a clock; and a row's places."""
        chips, wired = self.chips, self.wired
        length = 16 * chips * self.lines
        places = 16 * (chips + 1 if words else chips * width)
        sources = _nothing(len(wired) // length * places)
        for channel in range(length):
            if words:  # OUT15 first, each with a header and the farthest chip first
                place = (15 - (channel & 15)) * (chips + 1) + chips - (channel >> 4)
            else:
                place = places - 1 - channel % (16 * chips) * width - channel // (16 * chips)
            for at in range(channel, len(wired), length):
                sources[place] = wired[at]
                place += places
        return sources, places

    def leds(self) -> "Iterator[tuple[int, int, int, int]]":
        """The pixel, colour, row and channel of each LED."""
        length = 16 * self.chips * self.lines
        for row in range(self.height):
            for channel in range(length):
                source = self.wired[channel if self.stride else row * length + channel]
                if source != _NONE:
                    yield (source >> 2) + row * self.stride, source & 3, row, channel
