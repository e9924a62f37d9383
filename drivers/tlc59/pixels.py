"""A chain as a strip of RGB pixels, with the manners of CircuitPython's NeoPixel."""

from array import array

from .channels import Channels, checked
from .port.lease import Lease
from .port.runtime import const
from .port.validate import WHOLE, flag, number, refuse_unknown

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence
    from typing import Any, NoReturn, overload

    from .chain import Chain

    Color = int | Sequence[float]

_FULL = const(16384)  # brightness; any level times this is still a small int


class Pixels:
    """Pixel n has the three channels from the 3nth on. A colour is (red, green, blue) or 0xRRGGBB.

    With `channels` it has only those, and a brightness of its own. Without, it has the whole chain.
    """

    bpp = 3

    def __init__(
        self,
        chain: "Chain",
        order: str = "RGB",
        *,
        channels: "Iterable[int] | None" = None,
        gamma: float = 2.2,
        auto_write: bool = True,
        **unknown: "NoReturn",
    ) -> None:
        refuse_unknown(self, "Pixels", unknown)
        wired = checked("Pixels", chain, channels)
        if not (isinstance(order, str) and sorted(order) == ["B", "G", "R"]):
            raise ValueError('order must be R, G and B as they are wired, such as "GRB", not %r' % (order,))
        if channels is not None and len(wired) % 3:
            raise ValueError("Pixels takes three channels for each pixel, not %d in all" % len(wired))
        gamma = number("gamma", gamma, 0.1, 5)
        self.auto_write = flag("auto_write", auto_write)
        self.n = len(wired) // 3
        self._chain, self._has_all = chain, channels is None
        in_rgb = (wired[3 * pixel + order.index(color)] for pixel in range(self.n) for color in "RGB")
        self._channels = Channels(chain, in_rgb)
        self._colors = [(0, 0, 0)] * self.n
        top = chain.MAX_VALUE
        self._curve = array(
            "H", (v >> 7 if top == 1 else round(top * (v / 255) ** gamma) for v in range(256))
        )
        self._brightness, self._scale = 1.0, _FULL
        self._lease = chain._lease  # until this alone is closed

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
        if not self._lease.open:
            self._lease.check()
        if type(key) is int and 0 <= key < self.n:
            self._set(key, _color(value))
        else:
            indexes = self._indexes(key)
            colors = [_color(color) for color in (value if isinstance(key, slice) else (value,))]
            if len(colors) != len(indexes):
                raise ValueError("the slice takes %d colours, not %d" % (len(indexes), len(colors)))
            for index, color in zip(indexes, colors):
                self._set(index, color)
        if self.auto_write:
            self.show()

    def _set(self, index: int, color: "tuple[int, int, int]") -> None:
        self._colors[index] = color
        channels, curve, at = self._channels, self._curve, 3 * index
        for share in color:
            channels.levels[at] = curve[share] * self._scale + _FULL // 2 >> 14
            at += 1
        channels.put(at - 3, at)

    def fill(self, color: "Color") -> None:
        self._lease.check()
        color, levels = _color(color), self._channels.levels
        if self.n:
            self._set(0, color)
            self._colors[:] = [color] * self.n
            levels[:] = array("H", tuple(levels[:3]) * self.n)
            self._channels.put(0, len(levels))
        if self.auto_write:
            self.show()

    def show(self) -> None:
        if self._has_all:
            self._chain.show()
        else:
            self._lease.check()
            self._channels.show()

    def write(self) -> None:
        """MicroPython's name for `show()`."""
        self.show()

    def _dims_the_chain(self) -> bool:
        """Where it can, as that costs the colours no depth."""
        return self._has_all and self._chain.DIM_STEPS > 1

    @property
    def brightness(self) -> float:
        return self._chain.brightness if self._dims_the_chain() else self._brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        if self._dims_the_chain():
            self._chain.brightness = value
            return
        self._lease.check()
        value = number("brightness", value, 0, 1)
        if self._chain.BITS == 1 and 0 < value < 1:
            raise ValueError(
                "brightness must be 0 or 1 here, not %s; an on/off chain dims only as a whole" % value
            )
        self._brightness, self._scale = value, round(_FULL * value)
        for index in range(self.n):
            self._set(index, self._colors[index])
        if self.auto_write:
            self.show()

    def deinit(self) -> None:
        """Closes a chain that is all its own. On a shared one, only these pixels go dark."""
        if self._has_all:
            self._chain.deinit()
        elif self._lease.open:
            self.auto_write = True
            self.fill(0)
            self._lease = Lease()
            self._lease.close()

    def __enter__(self) -> "Pixels":
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()


def _color(color: "Any") -> "tuple[int, int, int]":
    if type(color) is tuple and len(color) == 3:  # the usual case, which needs no more checks
        red, green, blue = color
        if type(red) is type(green) is type(blue) is int and not (red | green | blue) >> 8:
            return color
    return _any_color(color)


def _any_color(color: "Color") -> "tuple[int, int, int]":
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
