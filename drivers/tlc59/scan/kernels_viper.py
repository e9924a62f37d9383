"""The loops of show(), in viper. kernels.py has the same in plain Python, and describes them.

Viper keeps a function's first two arguments in registers, and tests for zero faster than it compares.
"""

from array import array

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8, ptr16, ptr32

_PLACES = const(0)
_RUNS = const(1)
_ROWS = const(2)
_STRIDE = const(3)
_BYTES = const(4)
_KEEP = const(5)
_SHIFT = const(6)
_PLANES = const(7)
_COLORS = const(8)

# A table starts with room for `planes` to work in: four words for each bit of a byte, and an end mark.
_PIXEL = const(0)  # the byte to read, from the row's first
_ENTRIES = const(1)  # its colour's part of the table, in bytes from the pair that this lane is in
_MULTIPLIER = const(2)
_LANE = const(4)
_LANES = const(34)
_ONES = const(0x01010101)


def table_for(levels, rows, words):
    return levels if words else array("I", bytes(4 * _LANES + 12 * len(levels)))


@micropython.viper
def spread(levels, job):
    """An entry is a level's twelve bits, one to a byte. So a shift and an OR add an LED to four planes."""
    table, shift, values = ptr32(job[0]), ptr32(job[3])[_SHIFT], ptr16(levels)
    at = _LANES
    for index in range(int(len(levels))):
        level = values[index] >> shift
        for _ in range(3):
            table[at] = (level & 15) * 0x204081 & _ONES
            level >>= 4
            at += 1


@micropython.viper
def scale(curve, levels: ptr16, share: int, cut: int):
    values = ptr16(curve)
    for at in range(int(len(curve))):
        levels[at] = (values[at] * share + 8192 >> 14) * cut >> 14


@micropython.viper
def planes(one: ptr32, two: ptr32, job):
    """`one` and `two` arrive as the pixels and the frame, and then point wherever speed needs."""
    pixels, frame = int(one), int(two)
    table, sources = int(ptr32(job[0])), ptr16(job[1])
    offsets, setup = int(ptr32(job[2])), ptr32(job[3])
    size, stride = setup[_BYTES], setup[_STRIDE] - 65536
    wide = int(size == 2)
    at = 0
    for _ in range(setup[_RUNS]):
        for byte in range(setup[_PLACES] >> 3):
            first, end = at, at + 8
            while at < end and sources[at] == 0xFFFF:
                at += 1
            if at == end:
                continue
            spare = sources[at]  # a lane with no source reads this one, and is masked off
            at &= -2
            lanes = table + 16 * (at - first)
            one = ptr32(lanes)
            wired = 0
            masked = setup[_KEEP]
            while at ^ end:
                source = sources[at]
                wired = wired << 1 | 1
                if not source ^ 0xFFFF:
                    source = spare
                    wired -= 1
                    masked = 1
                two = ptr32((source & 3) * 12 + int(setup) + 4 * _COLORS)
                one[_PIXEL] = (source >> 2) * size + two[0]
                one[_ENTRIES] = two[1] * 12 + 4 * _LANES + table - int(one) + (at & 1) * 16
                one[_MULTIPLIER] = two[2]
                one = ptr32(int(one) + 16)
                at += 1
            row, places, out = pixels, offsets, frame + byte
            last = offsets + 48 * setup[_ROWS]
            while places ^ last:
                low = middle = high = 0
                two = ptr32(lanes)
                while two[_ENTRIES]:
                    pair = int(two)
                    if wide:
                        one = ptr32(
                            (ptr16(two[_PIXEL] + row)[0] * two[_MULTIPLIER] >> 10 & 63) * 12
                            + two[_ENTRIES]
                            + int(two)
                        )
                        two = ptr32(
                            (ptr16(two[_LANE + _PIXEL] + row)[0] * two[_LANE + _MULTIPLIER] >> 10 & 63) * 12
                            + two[_LANE + _ENTRIES]
                            + int(two)
                        )
                    else:
                        one = ptr32(ptr8(two[_PIXEL] + row)[0] * 12 + two[_ENTRIES] + int(two))
                        two = ptr32(
                            ptr8(two[_LANE + _PIXEL] + row)[0] * 12 + two[_LANE + _ENTRIES] + int(two)
                        )
                    low = (low << 1 | one[0]) << 1 | two[0]
                    middle = (middle << 1 | one[1]) << 1 | two[1]
                    high = (high << 1 | one[2]) << 1 | two[2]
                    two = ptr32(pair + 32)
                one = ptr32(out)
                two = ptr32(places)
                if masked:
                    kept = (ptr8(one)[two[0]] & (wired ^ 255)) * _ONES
                    low = wired * _ONES & low | kept
                    middle = wired * _ONES & middle | kept
                    high = wired * _ONES & high | kept
                # From the top down, so that the lowest plane overwrites those that are missing.
                ptr8(one)[two[11]] = high >> 24
                ptr8(one)[two[10]] = high >> 16
                ptr8(one)[two[9]] = high >> 8
                ptr8(one)[two[8]] = high
                ptr8(one)[two[7]] = middle >> 24
                ptr8(one)[two[6]] = middle >> 16
                ptr8(one)[two[5]] = middle >> 8
                ptr8(one)[two[4]] = middle
                ptr8(one)[two[3]] = low >> 24
                ptr8(one)[two[2]] = low >> 16
                ptr8(one)[two[1]] = low >> 8
                ptr8(one)[two[0]] = low
                row += stride
                places = int(two) + 48
        offsets += 48 * setup[_ROWS]


@micropython.viper
def weigh(frame: ptr8, job) -> int:
    offsets, setup = ptr32(job[2]), ptr32(job[3])
    total = 0
    for row in range(setup[_RUNS] * setup[_ROWS]):
        for plane in range(setup[_PLANES]):
            at = offsets[12 * row + plane]
            end = at + (setup[_PLACES] >> 3)
            ones = 0
            while at ^ end:
                pairs = frame[at] - (frame[at] >> 1 & 0x55)
                ones += ((pairs >> 2 & 0x33) + (pairs & 0x33)) * 0x11 >> 4 & 15
                at += 1
            total += ones << plane + setup[_SHIFT]
    return total


@micropython.viper
def words(pixels: ptr8, frame: ptr8, job) -> int:
    levels, sources = ptr16(job[0]), ptr16(job[1])
    offsets, setup = ptr32(job[2]), ptr32(job[3])
    size, stride, shift = setup[_BYTES], setup[_STRIDE] - 65536, setup[_SHIFT]
    total = 0
    for run in range(setup[_RUNS]):
        for place in range(setup[_PLACES]):
            source = sources[run * setup[_PLACES] + place]
            if source ^ 0xFFFF:
                color = _COLORS + 3 * (source & 3)
                at = (source >> 2) * size + setup[color]
                first, multiplier = setup[color + 1], setup[color + 2]
                for row in range(run * setup[_ROWS], (run + 1) * setup[_ROWS]):
                    level = pixels[at]
                    if size == 2:
                        level = (pixels[at + 1] << 8 | level) * multiplier >> 10 & 63
                    level = levels[first + level]
                    total += level
                    level <<= shift
                    out = offsets[row] + 2 * place
                    frame[out] = level >> 8
                    frame[out + 1] = level
                    at += stride
    return total


@micropython.viper
def grey(pixels: ptr8, out):
    values = ptr8(out)
    for at in range(int(len(out))):
        values[at] = pixels[0] * 77 + pixels[1] * 150 + pixels[2] * 29 + 128 >> 8
        pixels = ptr8(int(pixels) + 3)


@micropython.viper
def retime(times: ptr16, pulses, unit: int, spare: int):
    pulse = ptr16(pulses)
    for at in range(0, int(len(pulses)), 3):
        times[pulse[at]] = pulse[at + 1] * unit - 1
        times[pulse[at] + 1] = pulse[at + 1] * spare + pulse[at + 2]
