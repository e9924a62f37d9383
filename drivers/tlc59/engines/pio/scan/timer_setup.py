"""What the programs of both kinds of scan share: taking turns, and selecting rows.

The shifter raises IRQ `flag` (ASK) and waits; the timer raises `flag + 1` (GO) to let it go on. For each slot
the timer reads a word for each step of the row pins, its top bit set in all but the last, and a word of
times. It moves the row pins only while the shifter waits, as its OUT may span the shifter's pins.
"""

from array import array

from ....port.runtime import claims, const
from ....port.validate import Unavailable
from ..program_setup import SIDE, Jump, Program, check_pins, cycles, gpio, lasting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from ....scan.request_setup import Request
    from ... import Link
    from .. import Machine
    from ..program_setup import Listing

LONGEST = const(32767)  # cycles; with the row gap, a dark time still fits 16 bits


class Script:
    """What the two machines read. Each buffer is played as its pieces, in turn.

    The shifter never runs for more than `longest_shift` system cycles without a pause. A frame ends dark, at
    most `tail` cycles after its last byte has left memory. A third frame saves show() from waiting, but a
    `large` picture takes longer to draw than that wait.
    """

    def __init__(
        self,
        *,
        times: "array[int]",
        time_pieces: "Sequence[range]",
        frame: bytearray,
        frame_pieces: "Sequence[range]",
        longest_shift: int,
        tail: int,
        large: bool,
    ) -> None:
        self.times, self.time_pieces = times, time_pieces
        self.frame, self.frame_pieces, self.large = frame, frame_pieces, large
        self.longest_shift, self.tail = longest_shift, tail


class Selecting:
    """The instructions that select a row, after `delay` cycles, with the gate at rest.

    `last` is the cycles of a row's last step, and `extra` those of all the other steps of a sweep.
    """

    def __init__(self, request: "Request", link: "Link", divider: int, delay: int) -> None:
        side = SIDE * link.part.GATE_DARK
        self.hold = cycles(request.step_ns, divider) // 16 + 1
        move = 0xA002 if request.rows.pins else 0xA042
        # fmt: off
        self.listing: Listing = [
            "step",                                #  step:
            0x6021 + side + lasting(delay),        #     out x, 1        side REST [DELAY]
            0x605F + side,                         #     out y, 31       side REST
            move + side,                           #     mov pins, y     side REST
        ]
        if request.step_ns:
            self.listing += [
                Jump(0x0020 + side, "selected"),   #     jmp !x selected side REST
                0xE040 + side + self.hold - 1,     #     set y, HOLD     side REST
                "hold",                            # hold:
                Jump(0x0F80 + side, "hold"),       #     jmp y-- hold    side REST [15]
                Jump(0x0000 + side, "step"),       #     jmp step        side REST
                "selected",                        # selected:
            ]
        # fmt: on
        self.last = delay + 2 + bool(request.step_ns)
        self.extra = (delay + 5 + 16 * self.hold) * sum(len(steps) - 1 for steps in request.steps)


class Timer(Program):
    """What the two programs that select rows share. `steps` has each row's words, as 16-bit halves."""

    word_bits = 32

    def __init__(
        self, listing: "Listing", divider: int, request: "Request", link: "Link", flag: int, latches: bool
    ) -> None:
        super().__init__(
            listing, divider, side=link.gate, out=request.rows.pins, lat=link.lat if latches else None
        )
        if self.out_count > 31:
            raise Unavailable("the row pins must lie within 31 GPIOs of each other")
        self.side_level = link.part.GATE_DARK
        # irq clear: an earlier scan may have left both flags set
        self.prelude = [self.wired(0xC040 + SIDE * self.side_level + flag + n) for n in (0, 1)]
        first = gpio(self.out[0]) if self.out else 0
        # OUT also writes those of our other pins that lie among the rows', so they get their resting levels.
        resting = 0
        for pin in self.out + link.data_pins + [link.lat, link.gate]:
            if pin and 0 <= gpio(pin) - first < self.out_count:
                resting |= (pin.inverted ^ (self.side_level if pin is link.gate else 0)) << gpio(pin) - first
        masks = {1 << index: 1 << gpio(pin) - first for index, pin in enumerate(request.rows.pins)}
        self.steps = [_halves(steps, resting, masks) for steps in request.steps]


def _halves(steps: "list[int]", resting: int, masks: "dict[int, int]") -> "list[int]":
    """`masks` has the bit in OUT's word for each bit of a step."""
    halves = []
    for step in steps:
        levels = resting
        while step:
            lowest = step & -step
            levels, step = levels ^ masks[lowest], step ^ lowest
        halves += [levels & 0xFFFF, levels >> 16 | 0x8000]
    halves[-1] &= 0x7FFF
    return halves


def set_up_writer(
    shifter: Program, machine: "Machine", link: "Link", chips: int
) -> "Callable[[], None] | None":
    """Sends the part's `POWER_UP` as single instructions, while the shifter waits for a frame."""
    if not link.part.POWER_UP:
        return None
    repeats = -(-cycles(max(5e8 / link.hz, link.latch_ns)) // 6)  # of each instruction
    instructions = array("H")
    for word, overlap in link.part.POWER_UP:
        for left in range(16 * chips, 0, -1):
            high = word >> (left - 1) % 16 & 1 ^ link.sins[0].inverted
            clock = [0xE001] if left == overlap else []  # set pins, 1 side 0
            clock += [0xA003 + 8 * high, 0xB042]  # mov pins, null or ~null side 0; nop side 1
            clock += [0xE001, 0xE000] if left == 1 else []  # set pins, 1 and then 0, side 0
            for instruction in clock:
                instructions.extend(array("H", [shifter.wired(instruction)] * repeats))
    return machine.runner(instructions)


def claim_flags(request: "Request", link: "Link") -> int:
    """The first of two IRQ flags, once PIO is known to reach the pins."""
    check_pins(link, [link.lat, link.gate] + request.rows.pins)
    free = [flag for flag in (6, 4, 2, 0) if ("irq", flag) not in claims]
    if not free:
        raise Unavailable("no free IRQ flag")
    link.lease.hold(("irq", free[0]))
    return free[0]
