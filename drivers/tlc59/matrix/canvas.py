"""What a program draws on: a `framebuf.FrameBuffer` that knows its size, its colours and our fonts."""

from ..port.heap import Construction
from ..port.runtime import load
from ..port.validate import whole
from .paint import checked, grey, rgb565

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from . import framebuffer as framebuf
    from .fonts.large import FontModule
    from .fonts.writer import Writer
elif load("machine") and load("framebuf"):  # without MicroPython, that name is someone's look-alike
    import framebuf
else:
    from . import framebuffer as framebuf


def _rgb565(red: int, green: int, blue: int) -> int:
    for value in (red, green, blue):
        whole("red, green and blue", value, 0, 255)
    return rgb565(red, green, blue)


def _grey(red: int, green: int, blue: int) -> int:
    for value in (red, green, blue):
        whole("red, green and blue", value, 0, 255)
    return grey(red, green, blue)


class Palette(framebuf.FrameBuffer):
    """The two colours through which nano-gui's CWriter blits a glyph."""

    def __init__(self) -> None:
        super().__init__(bytearray(4), 2, 1, framebuf.RGB565)  # wide enough for a grey, too

    def bg(self, color: int) -> None:
        self.pixel(0, 0, color)

    def fg(self, color: int) -> None:
        self.pixel(1, 0, color)


class Canvas(framebuf.FrameBuffer):
    """Pixels are 0 to 255, or RGB565 with `order`."""

    rgb: "Callable[[int, int, int], int]" = staticmethod(_rgb565)

    def __init__(self, width: int, height: int, order: "str | None") -> None:
        self.width, self.height, self.order = width, height, order
        self.buffer = bytearray(width * height * (2 if order else 1))
        form = framebuf.RGB565 if order else framebuf.GS8
        super().__init__(self.buffer, width, height, form)
        self._plain = framebuf.FrameBuffer(self.buffer, width, height, form)  # found sooner than super()
        self.palette = Palette()
        # nano-gui asks the display's class for its colours, so the class answers for the newest canvas.
        Canvas.rgb = staticmethod(_rgb565 if order else _grey)
        if type(self).rgb is Canvas.rgb:  # unless a subclass has its own
            self.rgb = Canvas.rgb
        # Viper checks no bounds, so it does not get the attributes that a program can replace.
        self._surface = self.buffer, width, height, 1 if order else 0
        self._writer: Writer | None = None

    def color(self, red: int, green: "int | None" = None, blue: "int | None" = None) -> int:
        """The pixel value for three shares, or for 0xRRGGBB: RGB565, or a grey on a panel of one colour."""
        if green is None and blue is None:
            red, green, blue = whole("a 24-bit colour", red, 0, 0xFFFFFF).to_bytes(3, "big")
        return (_rgb565 if self.order else _grey)(red, green, blue)  # type: ignore[arg-type]  # it checks

    def fill(self, color: int) -> None:
        self._plain.fill(checked(color))

    def pixel(self, x: int, y: int, color: "int | None" = None) -> "int | None":
        if color is None:
            return self._plain.pixel(x, y)
        return self._plain.pixel(x, y, color if color <= 0xFFFF else checked(color))  # spares a call

    def hline(self, x: int, y: int, width: int, color: int) -> None:
        self._plain.hline(x, y, width, checked(color))

    def vline(self, x: int, y: int, height: int, color: int) -> None:
        self._plain.vline(x, y, height, checked(color))

    def line(self, x1: int, y1: int, x2: int, y2: int, color: int) -> None:
        self._plain.line(x1, y1, x2, y2, checked(color))

    def rect(self, x: int, y: int, width: int, height: int, color: int, fill: bool = False) -> None:
        self._plain.rect(x, y, width, height, checked(color), fill)

    def fill_rect(self, x: int, y: int, width: int, height: int, color: int) -> None:
        self._plain.fill_rect(x, y, width, height, checked(color))

    def ellipse(
        self, x: int, y: int, x_radius: int, y_radius: int, color: int, fill: bool = False, mask: int = 15
    ) -> None:
        self._plain.ellipse(x, y, x_radius, y_radius, checked(color), fill, mask)

    def poly(self, x: int, y: int, coords: "Sequence[int]", color: int, fill: bool = False) -> None:
        self._plain.poly(x, y, coords, checked(color), fill)

    def text(
        self,
        text: str,
        x: int,
        y: int,
        color: "int | None" = None,
        font: "str | FontModule" = "8x8",
        scale: int = 1,
    ) -> None:
        """One line, from its top left corner; white by default."""
        (self._writer or self._load_writer()).text(text, x, y, color, font, scale)

    def text_width(self, text: str, font: "str | FontModule" = "8x8", scale: int = 1) -> int:
        """How far `text()` advances, with the blank column after the last glyph."""
        return (self._writer or self._load_writer()).width(text, font, scale)

    def _load_writer(self) -> "Writer":
        with Construction():
            from .fonts.writer import Writer

            writer = self._writer = Writer(self)
        if writer.quick_text and type(self).text is Canvas.text:  # unless a subclass has its own
            self.text = writer.quick_text  # type: ignore[method-assign]
        return writer
