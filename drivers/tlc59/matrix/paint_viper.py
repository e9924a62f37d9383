"""paint.py's loop, in viper."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8, ptr16


@micropython.viper
def convert(frame: ptr8, pixels: ptr8, count: int, channels: int, colored: bool):
    words = ptr16(pixels)
    green = channels >> 1
    blue = 2 * green
    at = count * channels
    while count:
        count -= 1
        at -= channels
        if colored:
            words[count] = frame[at] >> 3 << 11 | frame[at + green] >> 2 << 5 | frame[at + blue] >> 3
        else:
            pixels[count] = 77 * frame[at] + 150 * frame[at + green] + 29 * frame[at + blue] + 128 >> 8
