"""Arrangements for LEDs that are no grid: digits, RGB pixels, bars and lamps, and a front panel of them."""

from collections.abc import Sequence

from PIL import Image

from .arrangement import Arrangement, Led, stack
from .light import Grid

_STRIP_WIDTH = 32
_REST_WIDTH = 16
_SEVEN = """
.aaaaa.
f.....b
f.....b
f.....b.:
f.....b
f.....b
.ggggg.
e.....c
e.....c
e.....c.:
e.....c
e.....c
.ddddd..p
"""
_FOURTEEN = """
.aaaaaaa.
fi..j..kb
fi..j..kb
f.i.j.k.b.:
f..ijk..b
f..ijk..b
.ggg.hhh.
e..lmn..c
e..lmn..c
e.l.m.n.c.:
el..m..nc
el..m..nc
.ddddddd..p
"""


def strip(leds: Sequence[Led], colors: int = 1, most: int = _STRIP_WIDTH) -> Arrangement:
    """Side by side, `most` to a pixel row. With three colours, `leds` are red, green and blue in turn."""
    count = len(leds) // colors
    width = min(count, most)

    def led(x: int, y: int, color: int) -> Led | None:
        return leds[colors * (y * width + x) + color] if y * width + x < count else None

    return Arrangement(width, -(-count // width), colors, led)


def digits(count: int, order: str, segments: Arrangement) -> Arrangement:
    """Segment k of the order is pixel (k, digit) of `segments`. In the drawings, p is the point."""
    drawing = (_FOURTEEN if "n" in order else _SEVEN).strip("\n").splitlines()
    pitch = len(drawing[-1]) + 1
    places = {"p" if segment == "." else segment: at for at, segment in enumerate(order)}

    def led(x: int, y: int, color: int) -> Led | None:
        digit, column = divmod(x, pitch)
        place = places.get(drawing[y][column : column + 1])
        return None if place is None else segments.led(place, digit, color)

    return Arrangement(count * pitch - 1, len(drawing), segments.colors, led)


class FrontPanel(Arrangement):
    """Draws figures one below another, then the lamps, and last all the other LEDs of `plain`."""

    def __init__(self, plain: Arrangement) -> None:
        super().__init__(plain.width, plain.height, plain.colors, plain.led)
        self.full, self.cycle_hz = plain.full, plain.cycle_hz
        self._figures: list[Arrangement] = []
        self._lamps: list[Led] = []
        self._drawn: list[Arrangement] = []

    def add(self, figure: Arrangement) -> None:
        """It replaces any that it shares an LED with, as the program has made them anew."""
        taken = set(figure.leds())
        self._figures = [other for other in self._figures if taken.isdisjoint(other.leds())] + [figure]
        self._lay_out()

    def add_lamp(self, led: Led) -> None:
        self._lamps += [led] * (led not in self._lamps)
        self._lay_out()

    def _lay_out(self) -> None:
        self._drawn = self._figures + ([strip(self._lamps)] if self._lamps else [])
        taken = {led for figure in self._drawn for led in figure.leds()}
        if rest := [led for led in self.leds() if led not in taken]:
            whole_pixels = len(rest) % self.colors == 0
            self._drawn.append(strip(rest, self.colors if whole_pixels else 1, _REST_WIDTH))

    def picture(self, shares: Grid, tint: tuple[float, ...] = (1,)) -> Image.Image:
        return stack([figure.picture(shares, tint) for figure in self._drawn])
