"""The programs of a scan. One state machine shifts; the other selects the row and times the light.

The first raises IRQ `flag` (ASK) and waits; the second raises `flag + 1` (GO) to let it go on. For each slot
the second reads a word for each step of the row pins, its top bit set in all but the last, and a word of
times. It moves the row pins only while the shifter waits, as its OUT may span the shifter's pins.
"""

from ..bus.pio_program import sclk_timing
from ..port.pio.program import Program, clock, cycles, data_out, lasting
from ..port.validate import Unavailable

SETUP_ONLY = True
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..bus import Link
    from ..port.pio.program import Listing
    from .select import Selector


def shifter(link: "Link", clocks: int, flag: int) -> "tuple[Program, int]":
    """Gives so many clocks a slot. Also gives the system cycles that this takes."""
    divider, low, high = sclk_timing(link)
    data = data_out(link.width, link.sins, low)
    # fmt: off
    listing: Listing = [
        0xA022,                              #     mov x, y        side 0
        "clock",                             # clock:
    ] + data + [                             #     out pins, WIDTH side 0 [LOW]
        (0x1040 + lasting(high), "clock"),   #     jmp x-- clock   side 1 [HIGH]
        0xC000 + flag,                       #     irq ASK         side 0
        0x20C1 + flag,                       #     wait 1 irq GO   side 0
    ]
    # fmt: on
    program = Program(listing, divider, link.sclk, link.sins, None)
    prelude = [0xA0C3]  # mov isr, null
    for shift in (10, 5, 0):  # an instruction holds only five bits of the count
        prelude += [0xE020 + (clocks - 1 >> shift & 31), 0x4025]  # set x, those; in x, 5
    program.prelude = [program.wired(word) for word in prelude + [0xA046]]  # mov y, isr
    return program, divider * (clocks * (low + high) + 3)


def _select(rows: "Selector", divider: int, side: int, delay: int) -> "tuple[Listing, int, int]":
    """Also gives the cycles that the last step takes, and that each other takes."""
    hold = cycles(rows.step_ns, divider) // 16 + 1
    if hold > 32 or delay > 16:
        raise Unavailable("the system clock is too fast for its delays")
    # fmt: off
    listing: Listing = [
        "step",                              # step:
        0x6021 + side + lasting(delay),      #     out x, 1        side REST [DELAY]
        0x605F + side,                       #     out y, 31       side REST
        side + (0xA002 if rows.pins else 0xA042),  # mov pins, y   side REST
    ]
    listing += [
        (0x0020 + side, "selected"),         #     jmp !x selected side REST
        0xE040 + side + hold - 1,            #     set y, HOLD     side REST
        "hold",                              # hold:
        (0x0F80 + side, "hold"),             #     jmp y-- hold    side REST [15]
        (0x0000 + side, "step"),             #     jmp step        side REST
        "selected",                          # selected:
    ] if rows.step_ns else []
    # fmt: on
    return listing, delay + 2 + bool(rows.step_ns), delay + 5 + 16 * hold


def blanker(link: "Link", rows: "Selector", flag: int) -> "tuple[Program, int, int]":
    """Latches, selects the row, and holds BLANK low for X + 1 cycles after Y + 1 dark ones.

    Also gives the cycles of a slot before the shifter may go on, and of each step but a row's last.
    """
    latch, settle = cycles(link.latch_ns), cycles(link.part.SETTLE_NS)
    # The outputs must be off before the row changes, and the latch settled before BLANK falls.
    spare = max(1, settle - 2 * latch - (2 if link.gate else 1))
    early = -(-settle // 3) if rows.channels else 0  # there, the latch is what changes the row
    late = max(0, spare - 16)
    if latch + late > 16 or early > 16:
        raise Unavailable("the system clock is too fast for its delays")
    select, last, each = _select(rows, 1, 0x1000, spare - late)
    # fmt: off
    listing: Listing = [
        0x30C0 + flag,                       #     wait 1 irq ASK  side 1
    ]
    listing += [0xB042 + lasting(early)] * 3 if early else []  # ; with ChainRows, 3 of: nop side 1 [EARLY]
    listing += [
        0xF001 + lasting(latch),             #     set pins, 1     side 1 [LATCH]
        0xF000 + lasting(latch + late),      #     set pins, 0     side 1 [LATCH]
    ] + select + [                           #     SELECT
        0xD001 + flag,                       #     irq GO          side 1
        0x7050,                              #     out y, 16       side 1
        0x7030,                              #     out x, 16       side 1
        "dark",                              # dark:
        (0x1080, "dark"),                    #     jmp y-- dark    side 1
        "lit",                               # lit:
        (0x0040, "lit"),                     #     jmp x-- lit     side 0
    ]
    # fmt: on
    program = Program(listing, 1, link.gate, rows.pins, link.lat)
    return _for_rows(program, 1, flag), 2 + 3 * early + 2 * latch + late + last, each


def burster(link: "Link", rows: "Selector", hz: int, flag: int) -> "tuple[Program, int, int]":
    """Selects the row, waits Y + 1 cycles, and gives X + 1 GSCLK pulses.

    Also gives the system cycles in a pulse, and in each step but a row's last.
    """
    divider, low, high = clock(hz, 30)
    select, _, each = _select(rows, divider, 0, cycles(30, divider))  # tH3
    # fmt: off
    listing: Listing = [
        0x20C0 + flag,                       #     wait 1 irq ASK  side 0  ; the next row's data is in
        0xC001 + flag,                       #     irq GO          side 0
        0x20C0 + flag,                       #     wait 1 irq ASK  side 0  ; and latched
    ] + select + [                           #     SELECT
        0xC001 + flag,                       #     irq GO          side 0
        0x604F,                              #     out y, 15       side 0
        0x6031,                              #     out x, 17       side 0
        "gap",                               # gap:
        (0x0080, "gap"),                     #     jmp y-- gap     side 0
        "pulse",                             # pulse:
        0xB042 + lasting(high),              #     nop             side 1 [HIGH]
        (0x0040 + lasting(low), "pulse"),    #     jmp x-- pulse   side 0 [LOW]
    ]
    # fmt: on
    program = Program(listing, divider, link.gate, rows.pins, None)
    return _for_rows(program, 0, flag), divider * (low + high), divider * each


def _for_rows(program: Program, side_level: int, flag: int) -> Program:
    if program.out_count > 31:
        raise Unavailable("the row pins must lie within 31 GPIOs of each other")
    program.side_level, program.word_bits = side_level, 32
    # irq clear: an earlier scan may have left both flags set
    program.prelude = [program.wired(0xC040 + (side_level << 12) + flag + n) for n in (0, 1)]
    return program


def step_words(link: "Link", rows: "Selector", height: int) -> "list[list[int]]":
    """For each row, the words of its steps as 16-bit halves, the low one first."""
    first = min([pin.number or 0 for pin in rows.pins] or [0])
    # OUT also writes those of our other pins that lie among the rows', so they get their resting levels.
    resting = 0
    for pin in rows.pins + [link.sclk, link.lat, link.gate]:
        if pin and (pin.number or 0) >= first:
            resting |= (pin.inverted ^ (pin.name == "blank")) << (pin.number or 0) - first
    masks = [1 << (pin.number or 0) - first for pin in rows.pins]
    words = []
    for row in range(height):
        halves = []
        for step in rows.steps(row, height):
            levels, bit = resting, 0
            while step:
                levels, step, bit = levels ^ masks[bit] * (step & 1), step >> 1, bit + 1
            halves += [levels & 0xFFFF, levels >> 16 & 0x7FFF | 0x8000]
        halves[-1] &= 0x7FFF
        words.append(halves)
    return words
