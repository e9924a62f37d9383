"""The loops of show(), for runtimes without viper. No number here outgrows a small int.

A *job* is a table, sources, offsets and a setup. A *source* tells what feeds one place in a row's data:
4 * pixel + colour, or 0xFFFF. The sources come in runs, each for so many rows that lie a stride apart
in the picture. The offsets tell where each row's data goes in the frame. The constants below name the
setup's words.
"""

from array import array

from ..port.runtime import const, load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Job = tuple[Any, array[int], array[int], array[int]]

_PLACES = const(0)  # the sources in a run
_RUNS = const(1)
_ROWS = const(2)  # in a run
_STRIDE = const(3)  # in bytes, plus 65,536 to keep it positive
_BYTES = const(4)  # in a pixel: 1 for grey, 2 for RGB565, 3 for RGB888
_KEEP = const(5)  # 1 if bits that have no source may be set, and must stay so
_SHIFT = const(6)  # planes: the lowest of this job's twelve; words: how far up a level goes
_PLANES = const(7)  # how many of the twelve there are
_COLORS = const(8)  # three words each: its byte in a pixel, its first entry, and RGB565's multiplier

_SPREAD = (0, 1, 0x100, 0x101, 0x10000, 0x10001, 0x10100, 0x10101)  # three bits, one to a byte
_ONES = bytes(bin(byte).count("1") for byte in range(256))


def table_for(levels: "array[int]", rows: int, words: bool) -> "Any":
    """What `planes` or `words` looks a pixel's value up in, with room to work on a run of rows."""
    return levels if words else array("H", levels), array("H", bytes(16 * rows)), bytearray(16 * rows)


def spread(levels: "array[int]", job: "Job") -> None:
    """Bring the job's table up to date with the levels."""
    table, shift = job[0][0], job[3][_SHIFT]
    for at in range(len(levels)):
        table[at] = levels[at] >> shift


def scale(curve: "array[int]", levels: "array[int]", share: int, cut: int) -> None:
    """The curve times two fractions of 16,384: rounded to the nearest for one, and down for the other."""
    for at in range(len(curve)):
        levels[at] = (curve[at] * share + 8192 >> 14) * cut >> 14


def _plain_transpose(lanes: "array[int]", bits: bytearray) -> None:
    """As bitops has it: bit k of a byte is from the kth eighth of `lanes`, and a byte's top bit is first."""
    rows, spread = len(lanes) >> 3, _SPREAD
    for row in range(rows):
        a = b = c = d = 0
        for lane in range(7, -1, -1):
            level = lanes[lane * rows + row]
            a = a << 1 | spread[level & 7]
            b = b << 1 | spread[level >> 3 & 7]
            c = c << 1 | spread[level >> 6 & 7]
            d = d << 1 | spread[level >> 9 & 7]
        for plane in range(0, 12, 3):
            at = 16 * row + plane
            bits[at ^ 7], bits[at + 1 ^ 7], bits[at + 2 ^ 7] = a & 255, a >> 8 & 255, a >> 16
            a, b, c = b, c, d


_transpose = getattr(load("bitops"), "bit_transpose", _plain_transpose)


def _look_up(
    pixels: "Any", source: int, levels: "array[int]", setup: "array[int]", out: "Any", at: int
) -> None:
    """The level of this source in each row of its run, into `out` from `at` on."""
    color = _COLORS + 3 * (source & 3)
    pixel, stride = (source >> 2) * setup[_BYTES] + setup[color], setup[_STRIDE] - 65536
    first, multiplier = setup[color + 1], setup[color + 2]
    if setup[_BYTES] == 2:  # the multiplier brings this colour's field to bits 10 to 15
        for row in range(at, at + setup[_ROWS]):
            out[row] = levels[first + ((pixels[pixel] | pixels[pixel + 1] << 8) * multiplier >> 10 & 63)]
            pixel += stride
    else:
        for row in range(at, at + setup[_ROWS]):
            out[row] = levels[first + pixels[pixel]]
            pixel += stride


def planes(pixels: "Any", frame: "Any", job: "Job") -> None:
    """Paint bit planes. Each row has twelve offsets; a plane that is missing has that of the lowest."""
    (levels, lanes, bits), sources, offsets, setup = job
    rows, last = setup[_ROWS], -1
    for first in range(setup[_RUNS]):
        first *= 12 * rows
        for byte in range(setup[_PLACES] >> 3):
            last += 8
            for lane in range(8):
                if sources[last - lane] != 0xFFFF:
                    _look_up(pixels, sources[last - lane], levels, setup, lanes, lane * rows)
                else:
                    for row in range(rows):
                        kept = setup[_KEEP] and frame[offsets[first + 12 * row] + byte] >> lane & 1
                        lanes[lane * rows + row] = kept and 0xFFFF
            _transpose(lanes, bits)
            at = first
            for row in range(0, 16 * rows, 16):
                # Unrolled, which halves its time. The lowest plane is last, and overwrites those missing.
                frame[offsets[at + 11] + byte] = bits[row + 12]
                frame[offsets[at + 10] + byte] = bits[row + 13]
                frame[offsets[at + 9] + byte] = bits[row + 14]
                frame[offsets[at + 8] + byte] = bits[row + 15]
                frame[offsets[at + 7] + byte] = bits[row]
                frame[offsets[at + 6] + byte] = bits[row + 1]
                frame[offsets[at + 5] + byte] = bits[row + 2]
                frame[offsets[at + 4] + byte] = bits[row + 3]
                frame[offsets[at + 3] + byte] = bits[row + 4]
                frame[offsets[at + 2] + byte] = bits[row + 5]
                frame[offsets[at + 1] + byte] = bits[row + 6]
                frame[offsets[at] + byte] = bits[row + 7]
                at += 12


def weigh(frame: "Any", job: "Job") -> int:
    """The sum of the levels in the job's planes."""
    _, _, offsets, setup = job
    total = 0
    for row in range(setup[_RUNS] * setup[_ROWS]):
        for plane in range(setup[_PLANES]):
            start, ones = offsets[12 * row + plane], 0
            for at in range(start, start + (setup[_PLACES] >> 3)):
                ones += _ONES[frame[at]]
            total += ones << plane + setup[_SHIFT]
    return total


def words(pixels: "Any", frame: "Any", job: "Job") -> int:
    """Paint a 16-bit word for each source, high byte first. Gives the sum of the levels."""
    (levels, column, _), sources, offsets, setup = job
    rows, places, shift = setup[_ROWS], setup[_PLACES], setup[_SHIFT]
    total = 0
    for run in range(setup[_RUNS]):
        for place in range(places):
            if sources[run * places + place] != 0xFFFF:
                _look_up(pixels, sources[run * places + place], levels, setup, column, 0)
                for row in range(rows):
                    level, at = column[row], offsets[run * rows + row] + 2 * place
                    frame[at], frame[at + 1] = level << shift >> 8, level << shift & 255
                    total += level
    return total


def grey(pixels: "Any", out: bytearray) -> None:
    """From RGB888, by BT.601."""
    for at in range(len(out)):
        out[at] = 77 * pixels[3 * at] + 150 * pixels[3 * at + 1] + 29 * pixels[3 * at + 2] + 128 >> 8


def retime(times: "array[int]", pulses: "array[int]", unit: int, spare: int) -> None:
    """Set each slot's lit and dark counts. A pulse is their place in `times`, a weight and a gap."""
    for at in range(0, len(pulses), 3):
        times[pulses[at]] = pulses[at + 1] * unit - 1
        times[pulses[at] + 1] = pulses[at + 1] * spare + pulses[at + 2]
