"""Writes a piece's samples, and reads them back from the pins for the self-test.

A sample's first bits are the SIN lines, and a clock takes two samples.
"""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8, ptr16, ptr32

# The words of `setup`.
_SIZE = const(0)  # of a sample, in bytes
_SWAP = const(1)
_WIDTH = const(2)  # of a clock in a frame, in bits
_LINES = const(3)  # a mask
_LIT = const(4)  # the bit that takes BLANK low

_SPINS = const(200)  # between two looks at SCLK: about 10 us, where a sample takes 94
_LOOKS = const(4000)  # for one edge


@micropython.viper
def mark(samples: ptr8, setup: ptr32, first: int, last: int, step: int, bits: int):
    """Set these bits in the samples of `range(first, last, step)`."""
    size, swap = setup[_SIZE], setup[_SWAP]
    at, end, stride = first * size, last * size, step * size
    low, high = bits & 255, bits >> 8
    while at < end:
        samples[at ^ swap] = samples[at ^ swap] | low
        if high:
            samples[at + 1 ^ swap] = samples[at + 1 ^ swap] | high
        at += stride


@micropython.viper
def expand(samples, frame: ptr8, setup: ptr32, shifts):
    """Each shift is three words: its first sample, where its data is, and its clocks."""
    words, halves, shift = ptr32(samples), ptr16(samples), ptr32(shifts)
    wide, swap = setup[_SIZE] - 1, setup[_SWAP] >> 1  # four at once would make a tuple
    width, lines = setup[_WIDTH], setup[_LINES]
    both = 0x10001 if wide else 0x101
    keep = -1 - lines * both
    for index in range(0, int(len(shifts)), 3):
        clock, at = shift[index] >> 1, shift[index + 1]
        end = at + (shift[index + 2] * width >> 3)
        while at < end:
            byte, left = frame[at], 8
            while left:
                left -= width
                bits = (byte >> left & lines) * both
                if wide:
                    words[clock] = words[clock] & keep | bits
                else:
                    halves[clock ^ swap] = halves[clock ^ swap] & keep | bits
                clock += 1
            at += 1


@micropython.viper
def retime(samples: ptr8, setup: ptr32, pulses, unit: int):
    """Each pulse is three words: its first sample, its weight, and the samples that it can take at most."""
    size, swap, pulse = setup[_SIZE], setup[_SWAP], ptr32(pulses)
    lit = 1 << (setup[_LIT] & 7)
    for index in range(0, int(len(pulses)), 3):
        at = pulse[index] * size + (setup[_LIT] >> 3)
        dark, end = at + pulse[index + 1] * unit * size, at + pulse[index + 2] * size
        while at < dark:
            samples[at ^ swap] = samples[at ^ swap] | lit
            at += size
        while at < end:
            samples[at ^ swap] = samples[at ^ swap] & (255 - lit)
            at += size


@micropython.viper
def capture(levels, inputs: ptr32) -> int:
    """At each edge of SCLK, note 2 * SCLK + SIN. Gives how many came before the edges stopped.

    `inputs` has the address of SCLK's input register and its bit there, and then the same for SIN.
    """
    noted, sclk, sin = ptr8(levels), ptr32(inputs[0]), ptr32(inputs[2])
    clock = sclk[0] >> inputs[1] & 1
    for edge in range(int(len(levels))):
        looks = _LOOKS
        while sclk[0] >> inputs[1] & 1 == clock:
            looks -= 1
            if not looks:
                return edge
            spins = _SPINS
            while spins:
                spins -= 1
        clock = 1 - clock
        noted[edge] = 2 * clock + (sin[0] >> inputs[3] & 1)
    return int(len(levels))
