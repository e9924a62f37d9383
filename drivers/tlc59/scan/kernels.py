"""The loops of show(), for runtimes without viper. No number here outgrows a small int.

A *job* is a table, sources, offsets and a setup. A *source* tells what feeds one place in a row's data:
4 * pixel + colour, or 0xFFFF. The sources come in runs, each for so many rows that lie a stride apart
in the picture. The offsets tell where each row's data goes in the frame. The constants below name the
setup's words.
"""

from ..port.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any

    Job = tuple[array[int], array[int], array[int], array[int]]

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


def table_for(levels: "array[int]") -> "array[int]":
    """What `planes` looks a pixel's value up in."""
    return levels


def spread(levels: "array[int]", job: "Job") -> None:
    """Bring the job's table up to date with the levels."""


def scale(curve: "array[int]", levels: "array[int]", share: int, cut: int) -> None:
    """The curve times two fractions of 16,384: rounded to the nearest for one, and down for the other."""
    for at in range(len(curve)):
        levels[at] = (curve[at] * share + 8192 >> 14) * cut >> 14


def _level(pixels: "Any", source: int, shift: int, job: "Job") -> int:
    setup = job[3]
    color = _COLORS + 3 * (source & 3)
    at = (source >> 2) * setup[_BYTES] + setup[color] + shift
    value = pixels[at]
    if setup[_BYTES] == 2:  # the multiplier brings this colour's field to bits 10 to 15
        value = (value | pixels[at + 1] << 8) * setup[color + 2] >> 10 & 63
    return job[0][setup[color + 1] + int(value)]


def planes(pixels: "Any", frame: "Any", job: "Job") -> None:
    """Paint bit planes. Each row has twelve offsets; a plane that is missing has that of the lowest."""
    _, sources, offsets, setup = job
    for row in range(setup[_RUNS] * setup[_ROWS]):
        first = row // setup[_ROWS] * setup[_PLACES]
        shift = row % setup[_ROWS] * (setup[_STRIDE] - 65536)
        for byte in range(setup[_PLACES] >> 3):
            _octet(pixels, frame, job, first + 8 * byte, shift, 12 * row, byte)


def _octet(pixels: "Any", frame: "Any", job: "Job", first: int, shift: int, row: int, byte: int) -> None:
    a = b = c = d = wired = 0
    for at in range(first, first + 8):
        level = 0
        wired <<= 1
        if job[1][at] != 0xFFFF:
            level = _level(pixels, job[1][at], shift, job) >> job[3][_SHIFT]
            wired += 1
        a = a << 1 | _SPREAD[level & 7]
        b = b << 1 | _SPREAD[level >> 3 & 7]
        c = c << 1 | _SPREAD[level >> 6 & 7]
        d = d << 1 | _SPREAD[level >> 9 & 7]
    if wired:
        wired = frame[job[2][row] + byte] & ~wired
        for at in range(job[3][_PLANES]):
            level = a if at < 3 else b if at < 6 else c if at < 9 else d
            frame[job[2][row + at] + byte] = level >> at % 3 * 8 & 255 | wired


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
    _, sources, offsets, setup = job
    total = 0
    for row in range(setup[_RUNS] * setup[_ROWS]):
        first = row // setup[_ROWS] * setup[_PLACES]
        shift = row % setup[_ROWS] * (setup[_STRIDE] - 65536)
        for place in range(setup[_PLACES]):
            if sources[first + place] != 0xFFFF:
                level = _level(pixels, sources[first + place], shift, job)
                total += level
                level <<= setup[_SHIFT]
                frame[offsets[row] + 2 * place] = level >> 8
                frame[offsets[row] + 2 * place + 1] = level & 255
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
