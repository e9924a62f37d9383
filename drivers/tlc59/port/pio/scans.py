"""The programs of a scan. One state machine shifts; the other picks the row and times the light.

The first raises IRQ `flag` and waits; the second raises `flag + 1` to let it go on.
The second reads two 32-bit words a slot: the levels of the row pins, then how long to be dark and lit.
"""

from ..runtime import const
from ..validate import Unavailable
from . import (
    JMP_X_DEC,
    JMP_Y_DEC,
    NOP,
    OUT_PINS,
    OUT_X,
    OUT_Y,
    RAISE_IRQ,
    SET_PINS,
    SIDE,
    TAKE_IRQ,
    Program,
    clock,
    cycles,
    lasting,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...bus import Link
    from ..pins import Pin

_IN_X = const(0x4020)
_MOV_PINS_X = const(0xA001)
_MOV_X_Y = const(0xA022)
_MOV_Y_ISR = const(0xA046)
_CLEAR_ISR = const(0xA0C3)
_IRQ_CLEAR = const(0xC040)
_SET_X = const(0xE020)


def shifter(link: "Link", bits: int, flag: int) -> "tuple[Program, int]":
    """Shifts `bits` bits a slot. Also gives the system cycles that this takes."""
    divider, low, high = clock(link.baudrate or link.part.SCLK_HZ)
    words = [
        _MOV_X_Y,
        OUT_PINS + 1 + lasting(low),  # 1
        JMP_X_DEC + 1 + SIDE + lasting(high),
        RAISE_IRQ + flag,
        TAKE_IRQ + flag + 1,
    ]
    program = Program(words, divider, link.sclk, [link.sin], None)
    prelude = [_CLEAR_ISR]  # rp2pio insists
    for shift in (10, 5, 0):  # an instruction holds only five bits of the count
        prelude += [_SET_X + (bits - 1 >> shift & 31), _IN_X + 5]
    program.prelude = prelude + [_MOV_Y_ISR]
    return program, divider * (bits * (low + high) + 3)


def blanker(
    link: "Link", blank: "Pin", rows: "list[Pin]", idle: int, flag: int
) -> "tuple[Program, int, int]":
    """Latches, picks the row, and holds BLANK low for X + 1 cycles after Y + 1 dark ones.

    Also gives the other cycles of a slot: those before the shifter may go on, and those after.
    """
    latch = cycles(link.part.LATCH_NS)
    # The outputs must be off before the row changes, and the latch settled before BLANK falls.
    settle = max(2, cycles(link.part.SETTLE_NS) - 2 * latch)
    if latch > 16 or settle > 32:
        raise Unavailable("the system clock is too fast for its delays")
    words = [
        TAKE_IRQ + flag,
        SET_PINS + 1 + lasting(latch),
        SET_PINS + 0 + lasting(latch),
        RAISE_IRQ + flag + 1 + lasting(settle // 2),
        OUT_X + lasting(settle - settle // 2),  # all 32 bits
        _MOV_PINS_X if rows else NOP,
        OUT_Y + 16,
        OUT_X + 16,
        JMP_Y_DEC + 8,  # 8
    ]
    program = _row_program([word + SIDE for word in words] + [JMP_X_DEC + 9], 1, blank, rows, idle, flag)
    program.lat, program.side_level = link.lat, 1
    program.prelude = [word + SIDE for word in program.prelude]
    return program, 2 * latch + 2, settle + 3


def burster(gsclk: "Pin", hz: int, rows: "list[Pin]", idle: int, flag: int) -> "tuple[Program, int]":
    """Picks the row, waits Y + 1 cycles, and gives X + 1 GSCLK pulses. Also gives the cycles in a pulse."""
    divider, low, high = clock(hz, 30)
    words = [
        TAKE_IRQ + flag,  # the next row's data is in
        RAISE_IRQ + flag + 1,
        TAKE_IRQ + flag,  # and latched
        RAISE_IRQ + flag + 1 + lasting(cycles(30, divider)),  # tH3
        OUT_X,  # all 32 bits
        _MOV_PINS_X,
        OUT_Y + 15,
        OUT_X + 17,
        JMP_Y_DEC + 8,  # 8
        NOP + SIDE + lasting(high),  # 9
        JMP_X_DEC + 9 + lasting(low),
    ]
    return _row_program(words, divider, gsclk, rows, idle, flag), divider * (low + high)


def _row_program(
    words: "list[int]", divider: int, side: "Pin", rows: "list[Pin]", idle: int, flag: int
) -> Program:
    program = Program(words, divider, side, rows, None)
    program.out_levels, program.word_bits = idle, 32
    program.prelude = [_IRQ_CLEAR + flag, _IRQ_CLEAR + flag + 1]  # an earlier scan may have left them
    return program
