"""What a program draws on: a `framebuf.FrameBuffer` that knows its size, its colours and our fonts."""

from ..port.runtime import ViperImport, load
from ..port.validate import WHOLE, Unavailable, whole
from .paint import grey, rgb565

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from . import framebuffer as framebuf
    from .fonts import Font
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
        super().__init__(self.buffer, width, height, framebuf.RGB565 if order else framebuf.GS8)
        self.palette = Palette()
        # nano-gui asks the display's class for its colours, so the class answers for the newest canvas.
        Canvas.rgb = staticmethod(_rgb565 if order else _grey)
        if type(self).rgb is Canvas.rgb:  # unless a subclass has its own
            self.rgb = Canvas.rgb
        # Viper checks no bounds, so it does not get the attributes that a program can replace.
        self._surface = self.buffer, width, height, 1 if order else 0
        self._faces: "dict[str, Font]" = {}
        self._viper: "Any" = None

    def color(self, red: int, green: int, blue: int) -> int:
        """The pixel value for this colour: RGB565, or its grey on a panel of one colour."""
        return (_rgb565 if self.order else _grey)(red, green, blue)

    def text(self, text: str, x: int, y: int, color: "int | None" = None, font: str = "8x8") -> None:
        """One line, from its top left corner; white by default. `font` is "8x8", "5x7" or "3x5"."""
        face = self._face(font, text)
        if color is None:
            color = 0xFFFF
        for value in (x, y, color):
            if not isinstance(value, WHOLE):
                raise TypeError("x, y and color must be whole numbers, not %r" % (value,))
        if self._viper:
            self._viper.draw(self._surface, face, text, x, y, color)
        else:
            face.draw(self.pixel, self.width, text, x, y, color)

    def text_width(self, text: str, font: str = "8x8") -> int:
        """How far `text()` advances, with the blank column after the last glyph."""
        return self._face(font, text).width(text)

    def _face(self, name: str, text: str) -> "Font":
        if not isinstance(text, str):
            raise TypeError("text must be a str, not %r" % (text,))
        if not isinstance(name, str) or name not in self._faces:
            from .fonts import Font

            try:
                with ViperImport():
                    from .fonts import draw_viper
                draw_viper.hasten(Canvas)
                self._viper = draw_viper
            except Unavailable:
                pass
            self._faces[name] = Font(name)
        return self._faces[name]
