"""Arrangements for LEDs that are no grid: a strip of RGB pixels, and digits."""

from collections.abc import Sequence

from .arrangement import Arrangement, Led

_STRIP_WIDTH = 32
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


def strip(count: int, offsets: Sequence[int]) -> Arrangement:
    """Pixel n has its red, green and blue so far past channel 3n."""
    width = min(count, _STRIP_WIDTH)

    def led(x: int, y: int, color: int) -> Led | None:
        return (0, 3 * (y * width + x) + offsets[color]) if y * width + x < count else None

    return Arrangement(width, -(-count // width), 3, led)


def digits(leds: Arrangement, count: int, order: str, on_a_matrix: bool) -> Arrangement:
    """In the drawings, p is the point and a dot is no LED."""
    drawing = (_FOURTEEN if "n" in order else _SEVEN).strip("\n").splitlines()
    pitch = len(drawing[-1]) + 1
    channels = {"p" if segment == "." else segment: at for at, segment in enumerate(order)}

    def led(x: int, y: int, color: int) -> Led | None:
        digit, column = divmod(x, pitch)
        channel = channels.get(drawing[y][column : column + 1])
        if channel is None:
            return None
        return leds.led(channel, digit, color) if on_a_matrix else (0, digit * len(order) + channel)

    return Arrangement(count * pitch - 1, len(drawing), leds.colors if on_a_matrix else 1, led)
