"""What a program draws on: a `framebuf.FrameBuffer` that knows its size, its colours and our fonts."""

from ..port.runtime import load
from ..port.validate import whole

TYPE_CHECKING = False
# Where there is no MicroPython, a module of that name is someone's look-alike.
if not TYPE_CHECKING and load("machine") and load("framebuf"):
    import framebuf
else:
    from . import framebuffer as framebuf


class Canvas(framebuf.FrameBuffer):
    """Pixels are 0 to 255, or RGB565 with `order`."""

    def __init__(self, width: int, height: int, order: "str | None") -> None:
        self.width, self.height, self.order = width, height, order
        self.buffer = bytearray(width * height * (2 if order else 1))
        super().__init__(self.buffer, width, height, framebuf.RGB565 if order else framebuf.GS8)

    def color(self, red: int, green: int, blue: int) -> int:
        """The pixel value for this colour: RGB565, or its grey on a panel of one colour."""
        for value in (red, green, blue):
            whole("red, green and blue", value, 0, 255)
        if self.order:
            return red >> 3 << 11 | green >> 2 << 5 | blue >> 3
        return 77 * red + 150 * green + 29 * blue + 128 >> 8  # BT.601

    def text(self, text: str, x: int, y: int, color: "int | None" = None) -> None:
        """In our own 8x8 font, so that it looks the same on every runtime. White by default."""
        from .font import draw_text

        draw_text(self, text, x, y, self.color(255, 255, 255) if color is None else color)
