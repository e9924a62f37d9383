"""PIO programs as plain words, so that rp2 and rp2pio run the same ones.

A listing is written for plain wiring, with one side-set pin that every instruction drives.
"""

from ..runtime import const, cpu_hz

SETUP_ONLY = True
TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ..pins import Pin

    Listing = list[Any]  # each a word, a label, or a jump and its label

_SIDE = const(0x1000)
_DELAY = const(0x0F00)
_OPERATION = const(0xE0E0)
_OUT_PINS = const(0x6000)
_OUT_ISR = const(0x60C0)
_MOV_PINS_ISR = const(0xA006)
_INVERT = const(8)
_SET_PINS = const(0xE000)
_NOP = const(0xA042)


class Program:
    """The words, the pins that they drive, and how the FIFO is read.

    OUT drives every GPIO from the lowest of `out` to the highest, but only those given to PIO move.
    """

    side_level = 0  # at rest, beyond any inverter
    word_bits = 16  # streams of 16-bit words lie high byte first in memory; 32-bit words are native
    prelude: "Sequence[int]" = ()  # run once before the program

    def __init__(
        self, listing: "Listing", divider: int, side: "Pin | None", out: "list[Pin]", lat: "Pin | None"
    ) -> None:
        self.divider, self.side, self.lat = divider, side, lat
        self.out = sorted(out, key=lambda pin: pin.number or 0)
        numbers = [pin.number or 0 for pin in self.out]
        self.out_count = numbers[-1] - numbers[0] + 1 if out else 0
        self.out_level = out[-1].inverted if out else 0  # the pins' own, at first
        labels: dict[str, int] = {}
        lines: list[tuple[int, str]] = []
        for line in listing:
            if isinstance(line, str):
                labels[line] = len(lines)
            else:
                lines.append((line, "") if isinstance(line, int) else line)
        self.words = [self.wired(word + labels.get(label, 0)) for word, label in lines]

    def wired(self, word: int) -> int:
        """The instruction for pins that may be inverted or missing."""
        side, lat = self.side, self.lat
        if word & _OPERATION == _SET_PINS:
            word = word ^ lat.inverted if lat else word & (_SIDE | _DELAY) | _NOP
        return word ^ _SIDE * side.inverted if side else word & ~_SIDE


def data_out(bits: int, pins: "list[Pin]", count: int) -> "Listing":
    """`out pins, bits`, lasting `count` cycles."""
    if _indirect(pins):
        return [_OUT_ISR + bits, _MOV_PINS_ISR + _INVERT * pins[0].inverted + lasting(count - 1)]
    return [_OUT_PINS + bits + lasting(count)]


def _indirect(pins: "Sequence[Pin]") -> bool:
    """OUT cannot invert, and rp2pio refuses one of more bits than pins. Both then go by way of ISR."""
    return bool(pins and (pins[0].inverted or len(pins) & len(pins) - 1))


def cycles(ns: float, divider: int = 1) -> int:
    """The fewest state machine cycles that last this long."""
    # Picoseconds and kHz keep this exact where floats have 24 bits.
    return max(1, -(-int(ns * 1000) * -(-cpu_hz() // 1000) // (divider * 1_000_000_000)))


def lasting(count: int) -> int:
    """Added to an instruction, makes it last 1 to 16 cycles."""
    return (count - 1) << 8


def clock(hz: int, longest_ns: float = 0, data: "Sequence[Pin]" = ()) -> "tuple[int, int, int]":
    """A divider, and the low and high cycles of the fastest clock not above `hz` with both of 10 ns.

    Data may come out a cycle into the low half, and still needs 4 ns before the edge.
    """
    period = -(-cpu_hz() // hz)
    divider = max(-(-period // 32), -(-cycles(longest_ns) // 16))
    period = max(-(-period // divider), 2 * cycles(10, divider))
    return divider, max(period // 2, _indirect(data) + cycles(4, divider)), period - period // 2
