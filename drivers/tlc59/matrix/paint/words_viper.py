"""The loop of `words.py`, in viper."""

import micropython

from . import RGB565, RGB888, TO_BIT_10

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8, ptr16, ptr32


@micropython.viper
def paint_words(pixels: ptr8, frame: ptr8, form: int, job, levels: ptr16) -> int:
    """Gives the sum of the levels."""
    sources, offsets, starts = ptr16(job.sources), ptr32(job.offsets), job.starts[form]
    places, rows, stride = int(job.places), int(job.rows), int(job.stride) * form
    shift = 16 - int(job.bits)
    packed, by_byte = form == int(RGB565), int(form == int(RGB888))
    total = 0
    for color in range(int(len(starts))):  # a colour at a time, as looking into a list is slow
        start, multiplier = int(starts[color]), int(TO_BIT_10[color])
        for run in range(int(job.runs)):
            for place in range(places):
                source = sources[run * places + place]
                if source & 3 != color:  # NO_SOURCE has no colour
                    continue
                at = (source >> 2) * form + color * by_byte
                for row in range(run * rows, (run + 1) * rows):
                    value = pixels[at]
                    if packed:
                        value = (pixels[at + 1] << 8 | value) * multiplier >> 10 & 63
                    level = levels[start + value]
                    total += level
                    level <<= shift
                    out = offsets[row] + 2 * place
                    frame[out] = level >> 8
                    frame[out + 1] = level
                    at += stride
    return total
