"""What a canvas loads when it is first asked for text: its fonts, and the quickest way to draw each."""

from ...port.heap import Construction
from ...port.runtime import ViperImport
from ...port.validate import WHOLE, Unavailable, whole
from ..paint import checked
from . import Font

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType

    from ..canvas import Canvas
    from .large import FontModule, LargeFace


class Writer:
    def __init__(self, canvas: "Canvas") -> None:
        self._canvas = canvas
        self._fonts: dict[str, Font] = {}
        self._large: dict[object, LargeFace] = {}  # by a built-in font's name, or another's id
        self._viper: ModuleType | None = None
        self.quick_text = None
        try:
            with ViperImport():
                from . import draw_viper
            self._viper = draw_viper
            self.quick_text = draw_viper.Pen(canvas._surface, self._fonts, self.text).text
        except Unavailable:
            pass

    def text(
        self, text: str, x: int, y: int, color: "int | None", font: "str | FontModule", scale: int
    ) -> None:
        _check(text, scale)
        if color is None:
            color = 0xFFFF
        for value in (x, y, color):
            if not isinstance(value, WHOLE):
                raise TypeError("x, y and color must be whole numbers, not %r" % (value,))
        canvas, color = self._canvas, checked(color)
        if scale > 1 or not isinstance(font, str):
            self._large_face(font).draw(canvas, text, x, y, color, scale)
        elif self._viper:
            self._viper.draw(canvas._surface, self._font(font), text, x, y, color)
        else:
            self._font(font).draw(canvas._plain.pixel, canvas.width, text, x, y, color)

    def width(self, text: str, font: "str | FontModule", scale: int) -> int:
        _check(text, scale)
        return scale * (self._font(font) if isinstance(font, str) else self._large_face(font)).width(text)

    def _font(self, name: str) -> Font:
        if name not in self._fonts:
            self._fonts[name] = Font(name)
        return self._fonts[name]

    def _large_face(self, font: "str | FontModule") -> "LargeFace":
        key = font if isinstance(font, str) else id(font)
        if key not in self._large:
            with Construction():
                from .large import LargeFace

                self._large[key] = LargeFace(self._font(font) if isinstance(font, str) else font)
        return self._large[key]


def _check(text: object, scale: object) -> None:
    if not isinstance(text, str):
        raise TypeError("text must be a str, not %r" % (text,))
    whole("scale", scale, 1, 64)
