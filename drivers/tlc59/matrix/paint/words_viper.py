"""The loops of `words.py`, in viper."""

import micropython

from . import RGB565, RGB888, TO_BIT_10

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8, ptr16, ptr32


@micropython.viper
def paint_words(pixels: ptr8, frame: ptr8, form: int, job, levels: ptr16):
    sources, offsets, starts = ptr16(job.sources), ptr32(job.offsets), job.starts[form]
    columns, strides = ptr16(job.columns), ptr32(job.strides)
    places, rows = int(len(job.columns)), int(job.rows)
    shift = 16 - int(job.bits)
    packed, by_byte = form == int(RGB565), int(form == int(RGB888))
    for color in range(int(len(starts))):  # a colour at a time, as looking into a list is slow
        start, multiplier = int(starts[color]), int(TO_BIT_10[color])
        for run in range(int(job.runs)):
            for place in range(places):
                source = sources[run * places + place]
                if source & 3 != color:  # NO_SOURCE has no colour
                    continue
                at = (source >> 2) * form + color * by_byte
                stride = (strides[place] + 0x10000 & 0x1FFFF) * form - 0x10000 * form  # signed, on any CPU
                byte = columns[place]
                for row in range(run * rows, (run + 1) * rows):
                    value = pixels[at]
                    if packed:
                        value = (pixels[at + 1] << 8 | value) * multiplier >> 10 & 63
                    level = levels[start + value] << shift
                    out = offsets[row] + byte
                    frame[out] = level >> 8
                    frame[out + 1] = level
                    at += stride


@micropython.viper
def weigh_words(frame: ptr8, job, masks: ptr8) -> int:
    columns, offsets = ptr16(job.columns), ptr32(job.offsets)
    places, shift = int(len(job.columns)), 16 - int(job.bits)
    total = 0
    for row in range(int(len(job.offsets))):
        for place in range(places):
            if masks[place]:
                at = offsets[row] + columns[place]
                total += (frame[at] << 8 | frame[at + 1]) >> shift
    return total
