"""A state machine's settings and instructions, decoded (RP2040 datasheet, 3.4 and 3.7)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

JMP, WAIT, IN, OUT, PUSH_PULL, MOV, IRQ, SET = range(8)
PINS, X, Y, NULL, PINDIRS, PC, ISR, OSR = range(8)  # sources and destinations
_X_DEC, _NOT_Y, _Y_DEC = 2, 3, 4  # a jump's conditions
_NOP, _MOV_PINS_ISR, _INVERT = (MOV, Y, Y), (MOV, PINS, ISR), 8


def span(first: int, count: int) -> int:
    """The mask of these pins, which wrap round from 31 to 0."""
    return rotate((1 << count) - 1, first)


def rotate(levels: int, first: int) -> int:
    levels <<= first
    return (levels | levels >> 32) & 0xFFFFFFFF


@dataclass(frozen=True)
class Settings:
    divider: int = 1
    wrap_target: int = 0
    wrap: int = 31
    side_optional: bool = False
    autopull: bool = False
    pull_bits: int = 32
    out_right: bool = True
    in_right: bool = True
    # PINCTRL
    out_base: int = 0
    set_base: int = 0
    side_base: int = 0
    in_base: int = 0
    out_count: int = 0
    set_count: int = 0
    side_count: int = 0  # with the enable bit, if it is optional

    @property
    def side_pins(self) -> int:
        return span(self.side_base, max(0, self.side_count - self.side_optional))

    @property
    def pins(self) -> int:
        return self.side_pins | span(self.out_base, self.out_count) | span(self.set_base, self.set_count)

    def after(self, pc: int) -> int:
        return self.wrap_target if pc == self.wrap else pc + 1 & 31


# Each field of PINCTRL, with its lowest bit and its width.
PINCTRL = {"out_base": (0, 5), "set_base": (5, 5), "side_base": (10, 5), "in_base": (15, 5)}
PINCTRL |= {"out_count": (20, 6), "set_count": (26, 3), "side_count": (29, 3)}


class Instruction(NamedTuple):
    kind: int
    place: int  # the destination, source or condition
    operand: int
    side: int | None
    cycles: int  # of the system clock


class Loop(NamedTuple):
    """Turns that only shift data out or make pulses, which can be one event however long."""

    width: int  # bits a clock; 0 for pulses
    idle: int  # the clock's level before and after
    first: int  # cycles of the first half of a clock
    second: int
    lag: int  # cycles until the data changes
    then: int  # the next instruction's address
    by_isr: bool = False
    inverts: bool = False
    guarded: bool = False  # it makes Y turns, which may be none; any other makes X + 1


def decode(word: int, settings: Settings) -> Instruction:
    count, field = settings.side_count, word >> 8 & 31
    side: int | None = field >> 5 - count
    if not count or (settings.side_optional and not field & 16):
        side = None
    elif settings.side_optional:
        side = (field & 15) >> 5 - count
    cycles = (1 + (field & 31 >> count)) * settings.divider
    return Instruction(word >> 13, word >> 5 & 7, word & 31, side, cycles)


def loop_at(program: Sequence[Instruction], pc: int, settings: Settings) -> Loop | None:
    first = program[pc]
    guarded = first[:2] == (JMP, _NOT_Y) and pc < 31
    head = program[pc + guarded]
    end = pc + guarded + 1
    by_isr = head[:2] == (OUT, ISR) and end < 31 and program[end][:2] == _MOV_PINS_ISR[:2]
    end += by_isr
    if end > 31 or pc <= settings.wrap < end or settings.side_pins.bit_count() != 1 or head.side is None:
        return None
    move, jump, then = program[end - 1], program[end], pc if guarded else settings.after(end)
    if jump[:4] != (JMP, _Y_DEC if guarded else _X_DEC, pc, 1 - head.side):
        return None
    if not first.side == head.side == move.side:
        return None
    if first[:4] == (*_NOP, 1) and program[then].side == 0:
        return Loop(0, 0, head.cycles, jump.cycles, 0, then)
    width, lines = head.operand, span(settings.out_base, settings.out_count)
    if (
        (head[:2] == (OUT, PINS) or (by_isr and move.operand & ~_INVERT == ISR))
        and program[then].side == head.side
        and settings.autopull
        and not settings.out_right
        and 0 < settings.out_count <= min(width, 32 - settings.out_base)
        and settings.pull_bits % width == 0
        and not lines & settings.side_pins
    ):
        lag = first.cycles * guarded + head.cycles * by_isr
        inverts = by_isr and bool(move.operand & _INVERT)
        return Loop(width, head.side, lag + move.cycles, jump.cycles, lag, then, by_isr, inverts, guarded)
    return None
