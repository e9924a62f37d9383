"""A chain as a strip of RGB pixels, with the manners of CircuitPython's NeoPixel."""

from array import array

from .port.validate import WHOLE, flag, number, refuse_unknown

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence
    from typing import Any, NoReturn, overload

    from .chain import Chain

    Color = int | Sequence[float]


class Pixels:
    """Pixel n is channels 3n to 3n + 2. A colour is (red, green, blue) or 0xRRGGBB."""

    bpp = 3

    def __init__(
        self,
        chain: "Chain",
        order: str = "RGB",
        *,
        gamma: float = 2.2,
        auto_write: bool = True,
        **unknown: "NoReturn",
    ) -> None:
        refuse_unknown("Pixels", unknown, ("chain", "order", "gamma", "auto_write"))
        if not hasattr(chain, "MAX_VALUE") or isinstance(chain, type):
            raise TypeError("Pixels needs a chain such as TLC59482(...), not %r" % (chain,))
        if not (isinstance(order, str) and sorted(order) == ["B", "G", "R"]):
            raise ValueError('order must be R, G and B as they are wired, such as "GRB", not %r' % (order,))
        gamma = number("gamma", gamma, 0.1, 5)
        self.auto_write = flag("auto_write", auto_write)
        self.n = len(chain) // 3
        self._chain, self._offsets = chain, [order.index(color) for color in "RGB"]
        self._colors = [(0, 0, 0)] * self.n
        top = chain.MAX_VALUE
        self._levels = array(
            "H", (v >> 7 if top == 1 else round(top * (v / 255) ** gamma) for v in range(256))
        )

    def __len__(self) -> int:
        return self.n

    def __iter__(self) -> "Iterator[tuple[int, int, int]]":
        return iter(self._colors)

    def _indexes(self, key: "int | slice") -> "Sequence[int]":
        if isinstance(key, slice):
            return range(*key.indices(self.n))
        if not isinstance(key, WHOLE):
            raise TypeError("a pixel must be a whole number or a slice, not %r" % (key,))
        if not -self.n <= key < self.n:
            raise IndexError("pixel %d is outside 0 to %d" % (key, self.n - 1))
        return (key % self.n,)

    if TYPE_CHECKING:

        @overload
        def __getitem__(self, key: int) -> tuple[int, int, int]: ...
        @overload
        def __getitem__(self, key: slice) -> list[tuple[int, int, int]]: ...

    def __getitem__(self, key: "int | slice") -> "Any":
        colors = [self._colors[index] for index in self._indexes(key)]
        return colors if isinstance(key, slice) else colors[0]

    if TYPE_CHECKING:

        @overload
        def __setitem__(self, key: int, value: Color) -> None: ...
        @overload
        def __setitem__(self, key: slice, value: Iterable[Color]) -> None: ...

    def __setitem__(self, key: "int | slice", value: "Any") -> None:
        indexes = self._indexes(key)
        colors = [_color(color) for color in (value if isinstance(key, slice) else (value,))]
        if len(colors) != len(indexes):
            raise ValueError("the slice takes %d colours, not %d" % (len(indexes), len(colors)))
        for index, color in zip(indexes, colors):
            for offset, share in zip(self._offsets, color):
                self._chain[3 * index + offset] = self._levels[share]
            self._colors[index] = color
        if self.auto_write:
            self.show()

    def fill(self, color: "Color") -> None:
        self[:] = [_color(color)] * self.n

    def show(self) -> None:
        self._chain.show()

    def write(self) -> None:
        """MicroPython's name for `show()`."""
        self.show()

    @property
    def brightness(self) -> float:
        """The chain's own, which costs the colours no depth."""
        return self._chain.brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        self._chain.brightness = value

    def deinit(self) -> None:
        self._chain.deinit()

    def __enter__(self) -> "Pixels":
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()


def _color(color: "Color") -> "tuple[int, int, int]":
    # As in NeoPixel, only the low eight bits of each share count, and a fourth share is ignored.
    if isinstance(color, int):
        if color < 0:
            raise ValueError("a colour must be 0 or more, not %d" % color)
        return color >> 16 & 255, color >> 8 & 255, color & 255
    if not isinstance(color, (tuple, list)) or not 3 <= len(color) <= 4:
        raise TypeError("a colour must be (red, green, blue) or 0xRRGGBB, not %r" % (color,))
    # Animations fade by multiplying, so they hand in floats.
    red, green, blue = (int(number("red, green and blue", share, 0, 1 << 29)) & 255 for share in color[:3])
    return red, green, blue
