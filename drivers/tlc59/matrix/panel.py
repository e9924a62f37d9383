"""A panel's row pins, and where each of its LEDs is. Worked out once."""

from array import array

from ..bus import MAX_CHIPS
from ..port.pins import Pin
from ..port.runtime import const
from ..port.validate import flag, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .layout import Mapping

MAX_LEDS = const(16384)  # the sum of their 16-bit levels stays a small int
_MAX_ROWS = const(64)
_MAX_PLACES = const(32768)  # rows times channels; with a stream's headers, a place still fits 16 bits
_UNWIRED = const(0xFFFF)


class Rows:
    """One pin for each row, or address pins into a decoder, or no pins and a single row."""

    def __init__(self, rows: "Any", address: "Any", active_low: bool) -> None:
        if rows is not None and address is not None:
            raise ValueError("give rows= or address=, not both")
        self.decoded = address is not None
        name, sources = ("address", address) if self.decoded else ("rows", rows)
        if sources is not None:
            whole("the number of pins in %s=" % name, len(sources), 1, 6 if self.decoded else _MAX_ROWS)
        self.pins = [Pin("%s[%d]" % (name, n), source) for n, source in enumerate(sources or ())]
        self.capacity = 1 << len(self.pins) if self.decoded else len(self.pins) or 1
        self.off = int(flag("rows_active_low", active_low))
        self._selected = 0

    def levels(self, row: int) -> "list[int]":
        """What each pin must be to select the row."""
        return [self.off ^ (row >> pin & 1 if self.decoded else row == pin) for pin in range(len(self.pins))]

    def select(self, row: int) -> None:
        pins = self.pins
        if self.decoded:
            for pin in range(len(pins)):
                pins[pin].write(self.off ^ row >> pin & 1)
        elif pins:
            pins[self._selected].write(self.off)
            self._selected = row
            pins[row].write(self.off ^ 1)

    def deselect(self) -> None:
        if self.pins and not self.decoded:
            self.pins[self._selected].write(self.off)

    def park(self) -> None:
        for pin in self.pins:
            pin.output(self.off)


class Panel:
    """Has `chips` chips, and `height` rows in use."""

    def __init__(
        self, part: "Any", rows: Rows, mapping: "Mapping", size: "tuple[int, int, int]", chips: "Any"
    ):
        self.part, self.rows = part, rows
        width, height, colors = size
        limit = 16 * (MAX_CHIPS if chips is None else whole("chips", chips, 1, MAX_CHIPS))
        wired = self._wired = array("i", range(width * height * colors))  # each is row << 12 | channel, or -1
        capacity = rows.capacity
        at = last_row = last_channel = 0
        for color in range(colors):
            for y in range(height):
                for x in range(width):
                    led = mapping(x, y, color)
                    wired[at] = -1
                    if led is not None:
                        row, channel = led
                        if not (
                            type(row) is type(channel) is int and 0 <= row < capacity and 0 <= channel < limit
                        ):
                            raise ValueError(
                                "pixel (%d, %d) needs row %r, channel %r, but there are %d rows of %d"
                                " channels; add rows or chips, or change the layout"
                                % (x, y, row, channel, capacity, limit)
                            )
                        wired[at] = row << 12 | channel
                        last_row, last_channel = max(last_row, row), max(last_channel, channel)
                    at += 1
        self.height = last_row + 1
        self.chips: int = chips or last_channel // 16 + 1
        whole("rows times channels", self.height * self.chips * 16, 1, _MAX_PLACES)
        self._check_distinct()

    def _check_distinct(self) -> None:
        taken = bytearray(self.height * self.chips * 2)
        for led in self._wired:
            if led >= 0:
                at, bit = (led >> 12) * self.chips * 2 + (led >> 3 & 511), 1 << (led & 7)
                if taken[at] & bit:
                    raise ValueError("the layout puts two LEDs on row %d, channel %d" % divmod(led, 4096))
                taken[at] |= bit

    def places(self, place: "Callable[[int, int], int]") -> "array[int]":
        """For each colour of each pixel, where a scan wants its level."""
        places = array("H", range(len(self._wired)))
        for at, led in enumerate(self._wired):
            places[at] = _UNWIRED if led < 0 else place(led >> 12, led & 4095)
        return places

    def forget(self) -> None:
        """Free what only `places` needs."""
        del self._wired
