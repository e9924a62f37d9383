"""displayio on a Matrix, for CircuitPython and Blinka.

displayio draws only for displays of its own kinds, and none of those can be written in Python. So we make a
`BusDisplay` that is connected to nothing, and ask it for the picture one pixel row at a time.
"""

from .port.runtime import ON_A_BOARD, load, version
from .port.ticks import elapsed, millisecond_clock
from .port.validate import number, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from busdisplay import BusDisplay
    from busio import SPI
    from displayio import Group
    from fourwire import FourWire
    from microcontroller import Pin

    from .matrix import Matrix

# How boards name their spare pins. A pin with another name may switch something, such as a sensor's power.
_PLAIN_PINS = ("GP", "IO", "D", "A", "SCK", "MISO", "MOSI")


class Display:
    """Stands in for `framebufferio.FramebufferDisplay`. It draws at `refresh()`, and a new root group."""

    _made = 0  # displayio has room for one display, so only the newest works

    def __init__(self, matrix: "Matrix", *, rotation: int = 0, auto_refresh: bool = False) -> None:
        if not (hasattr(matrix, "buffer") and hasattr(matrix, "order")):
            raise TypeError("a Display takes a Matrix, not %r" % (matrix,))
        _check_rotation(rotation)
        self.auto_refresh = auto_refresh
        self._matrix = matrix
        # Square, because a display that is turned on its side cuts its rows to its own width.
        self._side = max(matrix.width, matrix.height)
        self._screen = _unconnected_display(self._side)
        self._number = Display._made = Display._made + 1
        self._row = bytearray(2 * (self._side + self._side % 2))  # RGB565, in whole 32-bit words
        self._black = bytes(len(self._row))
        self._now = millisecond_clock()
        self._shown_at: int | None = None
        self.rotation = rotation

    @property
    def auto_refresh(self) -> bool:
        return False

    @auto_refresh.setter
    def auto_refresh(self, value: bool) -> None:
        if value:
            raise ValueError(
                "auto_refresh cannot be True, as nothing can draw behind a program's back; "
                "call display.refresh() in your loop"
            )

    @property
    def root_group(self) -> "Group | None":
        """What `refresh()` draws."""
        return self._own_screen().root_group

    @root_group.setter
    def root_group(self, group: "Group | None") -> None:
        if group is not None and not isinstance(group, load("displayio").Group):
            raise TypeError("root_group must be a displayio.Group or None, not %r" % (group,))
        self._own_screen().root_group = group  # type: ignore[assignment]
        self._show()

    @property
    def width(self) -> int:
        return self._matrix.height if self._rotation % 180 else self._matrix.width

    @property
    def height(self) -> int:
        return self._matrix.width if self._rotation % 180 else self._matrix.height

    @property
    def rotation(self) -> int:
        """Degrees clockwise."""
        return self._rotation

    @rotation.setter
    def rotation(self, degrees: int) -> None:
        _check_rotation(degrees)
        self._own_screen().rotation = self._rotation = degrees % 360

    @property
    def brightness(self) -> float:
        """The matrix's: 0.0 to 1.0, from the next `refresh()`."""
        return self._matrix.brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        self._matrix.brightness = value

    def refresh(
        self, *, target_frames_per_second: "float | None" = None, minimum_frames_per_second: float = 0
    ) -> bool:
        """Draw `root_group` and show it. With a target, the last picture is first kept up for its time.

        A late frame is still shown, so the result is always True, and the minimum has no effect.
        """
        if target_frames_per_second is not None:
            frame_ms = 1000 / number("target_frames_per_second", target_frames_per_second, 0.001, 1e6)
            if self._shown_at is not None:
                self._matrix.refresh(max(0, frame_ms - elapsed(self._now(), self._shown_at)) / 1000)
        self._shown_at = self._now()
        self._show()
        return True

    def _show(self) -> None:
        self._draw()
        self._matrix.show()
        self._matrix.refresh()  # a panel that is not scanned in the background is lit only by this

    def _own_screen(self) -> "BusDisplay":
        if self._number != Display._made:
            raise ValueError("a newer Display has replaced this one; displayio has room for only one")
        return self._screen

    def _draw(self) -> None:
        """From displayio to the matrix's canvas."""
        screen, matrix, row, black = self._own_screen(), self._matrix, self._row, self._black
        # The picture starts at the corner of the square that the rotation has turned its top left to.
        left = self._side - matrix.width if self._rotation in (90, 180) else 0
        top = self._side - matrix.height if self._rotation in (180, 270) else 0
        visible = memoryview(row)[2 * left : 2 * (left + matrix.width)]
        canvas, stride, in_color = matrix.buffer, len(matrix.buffer) // matrix.height, matrix.order
        for y in range(matrix.height):
            row[:] = black  # displayio leaves alone what no layer covers
            drawn = screen.fill_row(top + y, row)
            if drawn is not row:  # Blinka's fills a buffer of its own
                row[:] = bytes(drawn)  # type: ignore[arg-type]
            canvas[y * stride : (y + 1) * stride] = visible if in_color else _greys(visible)


def _check_rotation(degrees: int) -> None:
    if whole("rotation", degrees, 0, 360) % 90:
        raise ValueError("rotation must be 0, 90, 180 or 270, not %d" % degrees)


def _greys(row: memoryview) -> bytearray:
    """Of RGB565 pixels. The weights are those of `Matrix.color()`, for colours of 5, 6 and 5 bits."""
    pixels = row.cast("H")
    greys = bytearray(len(pixels))
    for x in range(len(pixels)):
        if pixel := pixels[x]:
            greys[x] = 633 * (pixel >> 11) + 607 * (pixel >> 5 & 63) + 239 * (pixel & 31) + 128 >> 8
    return greys


def _unconnected_display(side: int) -> "BusDisplay":
    displayio = None if load("machine") else load("displayio")
    if not displayio:
        raise ImportError(
            "a Display needs displayio: CircuitPython, or Blinka with adafruit-blinka-displayio; "
            "on MicroPython, draw with the Matrix's own methods"
        )
    # When the program ends, an older one would hang, writing its console to the bus that is no more.
    if ON_A_BOARD and version() < (9, 2):
        raise ImportError("a Display needs CircuitPython 9.2 or later")
    from busdisplay import BusDisplay

    displayio.release_displays()  # even the last program's display outlives a soft reset
    screen = BusDisplay(  # type: ignore[call-arg]
        _dead_bus() if ON_A_BOARD else None,  # type: ignore[arg-type]
        b"",
        width=side,
        height=side,
        auto_refresh=False,
        reverse_bytes_in_word=False,
    )
    screen.root_group = None  # type: ignore[assignment]  # in place of the console
    return screen


def _dead_bus() -> "FourWire":
    """A board insists on a real SPI bus, but does not mind if its pins are then given back."""
    from fourwire import FourWire

    spi = _any_spi()
    try:
        return FourWire(spi)  # type: ignore[call-arg]
    finally:
        spi.deinit()


def _any_spi() -> "SPI":
    """A bus drives its clock and MOSI low. So they go on free pins that are low already, and none moves."""
    import board
    from busio import SPI

    pins = [getattr(board, name) for name in dir(board) if name.rstrip("0123456789") in _PLAIN_PINS]
    pins.reverse()  # panels tend to have the first
    low = [pin for pin in pins if _is_free_and_low(pin)]
    for role, others in (("MISO", pins), ("MOSI", low)):
        for clock in low:
            for data in others:
                try:
                    if data is not clock:
                        return SPI(clock, **{role: data})
                except ValueError:  # one is in use, or they make no bus
                    pass
    raise ValueError(
        "a Display must borrow a free SPI bus for a moment, with a clock pin that is low; construct it before"
        " the program's other buses and pins, or tie a spare SPI clock pin to GND through a resistor"
    )


def _is_free_and_low(pin: "Pin") -> bool:
    try:
        with load("digitalio").DigitalInOut(pin) as reader:
            return not reader.value
    except ValueError:
        return False
