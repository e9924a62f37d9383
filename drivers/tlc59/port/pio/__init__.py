"""PIO programs as plain words, so that MicroPython's rp2 and CircuitPython's rp2pio run the same ones.

Every program has one side-set pin, and every instruction drives it.
"""

from ..runtime import const, cpu_hz, load
from ..validate import Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ...bus import Link
    from ..pins import Pin

# RP2040 datasheet, 3.4. The operand (an address, bit count, value or flag) is added to each.
SIDE = const(0x1000)
NOP = const(0xA042)
_JMP = const(0x0000)
_JMP_NOT_X = const(0x0020)
JMP_X_DEC = const(0x0040)
_JMP_NOT_Y = const(0x0060)
JMP_Y_DEC = const(0x0080)
OUT_PINS = const(0x6000)
OUT_X = const(0x6020)
OUT_Y = const(0x6040)
RAISE_IRQ = const(0xC000)
TAKE_IRQ = const(0x20C0)  # wait 1 irq, which also clears it
SET_PINS = const(0xE000)


class Program:
    """The words, the pins that they drive with their first levels, and how the FIFO is read."""

    side_level = 0
    out_levels = 0
    word_bits = 16  # streams of 16-bit words lie high byte first in memory; 32-bit words are native
    prelude: "Sequence[int]" = ()  # run once before the program

    def __init__(self, words: "list[int]", divider: int, side: "Any", out: "list[Any]", lat: "Any") -> None:
        self.words, self.divider, self.side, self.out, self.lat = words, divider, side, out, lat


def backend(pins: "Sequence[Pin | None]") -> "Any":
    name = "micro" if load("rp2") else "circuit" if load("rp2pio") else None
    if not name:
        raise Unavailable("needs an RP2040 or RP2350")
    for pin in pins:
        if pin and (pin.number is None or pin.number > 31):
            raise Unavailable("%s must be one of GPIO 0 to 31, as a number or this board's pin" % pin.name)
    return load("tlc59.port.pio." + name)


def cycles(ns: float, divider: int = 1) -> int:
    """The fewest state machine cycles that last this long."""
    # Picoseconds and kHz keep this exact where floats have 24 bits.
    return max(1, -(-int(ns * 1000) * -(-cpu_hz() // 1000) // (divider * 1_000_000_000)))


def lasting(count: int) -> int:
    """Added to an instruction, makes it last 1 to 16 cycles."""
    return (count - 1) << 8


def clock(hz: int, longest_ns: float = 0) -> "tuple[int, int, int]":
    """A divider, and the low and high cycles of the fastest clock not above `hz` with both of 10 ns."""
    period = -(-cpu_hz() // hz)
    divider = max(-(-period // 32), -(-cycles(longest_ns) // 16))
    period = max(-(-period // divider), 2 * cycles(10, divider))
    return divider, period // 2, period - period // 2


def packet_program(link: "Link", flag: "int | None" = None) -> Program:
    """Sends a bus stream. With an IRQ flag, a header of 0 raises it and waits for the next flag."""
    divider, low, high = clock(link.baudrate or link.part.SCLK_HZ, link.part.LATCH_NS)
    rest = lasting(cycles(link.part.LATCH_NS, divider))
    bit = OUT_PINS + 1 + lasting(low)
    rise = SIDE + lasting(high)
    words = [
        OUT_X + 12,  # bits before LAT, less one
        OUT_Y + 4,  # bits under LAT
        NOP if flag is None else _JMP_NOT_X + 11,
        bit,  # 3
        JMP_X_DEC + 3 + rise,
        SET_PINS + 1 if link.lat else NOP,
        _JMP_NOT_Y + 9 + rest,  # 6
        bit,
        JMP_Y_DEC + 6 + rise,
        (SET_PINS + 0 if link.lat else NOP) + rest,  # 9
    ]
    if flag is not None:
        words += [_JMP + 0, RAISE_IRQ + flag, TAKE_IRQ + flag + 1]
    return Program(words, divider, link.sclk, [link.sin], link.lat)
