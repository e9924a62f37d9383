"""`Format.put` for many channels, in viper."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8, ptr16, ptr32


@micropython.viper
def put(stream: ptr8, first: int, stop: int, task):
    shape, its_places, its_levels = task
    bits, width = ptr32(shape)[0], ptr32(shape)[1]
    places, levels = ptr32(its_places), ptr16(its_levels)
    for index in range(first, stop):
        place, level = places[index] + 16, levels[index]  # after a header
        if bits == 16 and width == 1:
            stream[place >> 3] = level >> 8
            stream[(place >> 3) + 1] = level & 255
            continue
        left = bits
        while left:
            left -= 1
            shift = 7 - (place & 7)
            stream[place >> 3] = stream[place >> 3] & (255 ^ 1 << shift) | (level >> left & 1) << shift
            place += width
