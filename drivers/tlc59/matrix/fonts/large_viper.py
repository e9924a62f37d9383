"""`large._stamp` in viper, straight into a canvas's bytes."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8, ptr16


@micropython.viper
def stamp(canvas, glyph, x: int, y: int, color: int, scale: int):
    surface = canvas._surface
    narrow, wide = ptr8(surface[0]), ptr16(surface[0])
    width, height, colored = int(surface[1]), int(surface[2]), int(surface[3])
    bits, first_bit, upright = ptr8(glyph.bits), int(glyph.first_bit), int(glyph.upright)
    length = int(glyph.length)
    pitch = length + 7 >> 3
    if not colored:
        color &= 0xFF
    for line in range(int(glyph.lines)):
        for at in range(length):
            if not bits[line * pitch + (at >> 3)] >> (at & 7 ^ first_bit) & 1:
                continue
            left = x + scale * (line if upright else at)
            row = y + scale * (at if upright else line)
            right = left + scale if left + scale < width else width
            bottom = row + scale if row + scale < height else height
            if left < 0:
                left = 0
            if row < 0:
                row = 0
            while row < bottom:
                pixel = row * width + left
                end = row * width + right
                while pixel < end:
                    if colored:
                        wide[pixel] = color
                    else:
                        narrow[pixel] = color
                    pixel += 1
                row += 1
