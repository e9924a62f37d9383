"""One PIO state machine (RP2040 datasheet, 3.4), with one side-set pin, autopull, and shifts to the left.

It runs ahead on its own until it stalls, and leaves its pin changes in a list with their cycle numbers.
Its FIFO has no depth: a word is fetched from memory when it is needed.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, Any, Literal

from ..nets import Clock

if TYPE_CHECKING:
    from .mcu import Pad

Event = tuple[int, Callable[..., None], Any]

_JMP, _WAIT, _IN, _OUT, _, _MOV, _IRQ, _SET = range(8)
_NOP, _OUT_ONE_BIT, _JMP_X_DEC, _SIDE, _OPERATION = 0xA042, 0x6001, 0x0040, 0x1000, 0xF0FF


class Block:
    """What four state machines share."""

    def __init__(self) -> None:
        self.raised: dict[int, int] = {}  # an IRQ flag -> since which cycle
        self.free_words = 32


class Feed:
    """The memory that a DMA channel is sending."""

    def __init__(self) -> None:
        self.view = memoryview(b"")
        self.at, self.width = 0, 4
        self.order: Literal["big", "little"] = "little"
        self.upcoming: Callable[[], memoryview] | None = None  # of a loop: the buffer that it would take now
        self.restart: Callable[[], None] = lambda: None
        self.held = False  # a loop waits to be restarted from outside

    def pull(self) -> int | None:
        if self.at >= len(self.view):
            if self.held or not self.upcoming:
                return None
            self.restart()
        self.at += self.width
        word = int.from_bytes(self.view[self.at - self.width : self.at], self.order)
        return word if self.width == 4 else word * 0x10001  # a narrow write fills the whole bus

    def state(self) -> Hashable:
        return bytes(self.view[self.at :]), self.upcoming and bytes(self.upcoming())


class StateMachine:
    def __init__(
        self,
        block: Block,
        events: list[Event],
        words: Sequence[int],
        divider: int,
        pull_bits: int,
        pads: tuple[list["Pad"], list["Pad"], list["Pad"]],
    ) -> None:
        self.block, self._events = block, events
        self._divider, self._pull_bits = divider, pull_bits
        self._program = [self._decode(word, pc, self._loop_at(words, pc)) for pc, word in enumerate(words)]
        self._side_pads, self._out_pads, self._set_pads = pads
        self.feed = Feed()
        self.cycle = self.pc = self.x = self.y = self._isr = self._osr = self._bits_left = 0
        self.starved = False
        self._side = self._out_levels = -1

    def state(self, cycle: int) -> Hashable:
        return self.cycle - cycle, self.pc, self.x, self.y, self._osr, self._bits_left, self.feed.state()

    def run(self, limit: int) -> bool:
        """Whether it got anywhere."""
        began = self.cycle
        program, step = self._program, self._step
        size = len(program)
        while self.cycle < limit and step(*program[self.pc]):
            if self.pc >= size:
                self.pc -= size
        return began != self.cycle

    def execute(self, word: int) -> None:
        """An instruction that is not the program's."""
        self._step(*self._decode(word, self.pc - 1, 0))

    def _decode(self, word: int, pc: int, loop: int) -> tuple[int, ...]:
        return word >> 13, word >> 5 & 7, word & 31, word >> 12 & 1, self._length(word), pc, loop

    def _length(self, word: int) -> int:
        return (1 + (word >> 8 & 15)) * self._divider

    def _loop_at(self, words: Sequence[int], pc: int) -> int:
        """If two instructions from here only shift bits or make pulses, the length of the second; else 0."""
        word, jump, after = (words[(pc + ahead) % len(words)] for ahead in range(3))
        starts = word & _OPERATION in (_OUT_ONE_BIT, _NOP | _SIDE)
        closes = (jump ^ word & _SIDE) & _OPERATION == _JMP_X_DEC + pc | _SIDE
        return self._length(jump) if starts and closes and not after & _SIDE else 0

    def _step(self, kind: int, place: int, operand: int, side: int, length: int, pc: int, loop: int) -> bool:
        """False if it stalls."""
        if loop and not self._side and self._whole_loop(side, length, loop):
            return True
        if side != self._side:
            self._side = side
            self._events.append((self.cycle, self._drive, (self._side_pads, side, 1)))
        if kind == _JMP:
            if operand == pc and place in (2, 4):  # a delay loop
                length *= 1 + (self.x if place == 2 else self.y)
                self._write(place // 2, 0xFFFFFFFF)
            elif self._condition(place):
                pc = operand - 1
        elif kind == _OUT:
            value = self._take(operand or 32)
            if value is None:
                return False
            self._write(place, value)
        elif kind == _WAIT and place == 6:
            if operand not in self.block.raised:
                return False
            self.cycle = max(self.cycle, self.block.raised.pop(operand))
        elif kind == _SET and place == 0:
            self._events.append((self.cycle, self._drive, (self._set_pads, operand, 31)))
        elif kind == _IRQ and place == 0:
            self.block.raised[operand] = self.cycle + 1
        elif kind == _IRQ and place == 2:
            self.block.raised.pop(operand, None)
        elif kind == _SET:
            self._write(place, operand)
        elif kind == _MOV and operand in (1, 2, 6):
            self._write(place, self.x if operand == 1 else self.y if operand == 2 else self._isr)
        elif kind == _MOV and (place, operand) == (6, 3):
            self._isr = 0
        elif kind == _IN and place == 1:
            self._isr = (self._isr << operand | self.x & (1 << operand) - 1) & 0xFFFFFFFF
        else:
            raise NotImplementedError(
                f"the simulator lacks PIO instruction {kind << 13 | place << 5 | operand:04X}"
            )
        self.cycle += length
        self.pc = pc + 1
        return True

    def _condition(self, condition: int) -> bool:
        if condition > 4:
            raise NotImplementedError(f"the simulator lacks PIO jump condition {condition}")
        value = self.x if condition <= 2 else self.y
        if condition in (2, 4):
            self._write(condition // 2, value - 1 & 0xFFFFFFFF)
            return value != 0
        return condition == 0 or value == 0

    def _write(self, place: int, value: int) -> None:
        if place == 1:
            self.x = value
        elif place == 2:
            self.y = value
        elif place:
            raise NotImplementedError(f"the simulator lacks PIO destination {place}")
        elif value != self._out_levels:
            changed = value ^ self._out_levels if self._out_levels >= 0 else -1
            self._events.append((self.cycle, self._drive, (self._out_pads, value, changed)))
            self._out_levels = value

    def _take(self, count: int) -> int | None:
        while self._bits_left < count:
            word = self.feed.pull()
            if word is None:
                self.starved = True
                return None
            self._osr = self._osr << self._pull_bits | word >> 32 - self._pull_bits
            self._bits_left += self._pull_bits
        self.starved = False
        self._bits_left -= count
        value, self._osr = self._osr >> self._bits_left, self._osr & (1 << self._bits_left) - 1
        return value

    def _whole_loop(self, pulses: int, first: int, second: int) -> bool:
        """Such a loop is one event, however long it is."""
        count = self.x + 1
        if pulses:
            self._events.append((self.cycle, self._pulse, (count, first, second)))
        else:
            value = self._take(count)
            if value is None:
                return False
            self._events.append((self.cycle, self._shift, (value, count, first, second)))
            self._out_levels = value & 1
        self.x, self.pc = 0xFFFFFFFF, self.pc + 2
        self.cycle += count * (first + second)
        return True

    def _drive(self, time: float, cycle_ns: float, pads: list["Pad"], levels: int, changed: int) -> None:
        for pad in pads:
            if changed & 1 and pad.owner is self.block:
                pad.net.drive(levels & 1, time)
            changed >>= 1
            levels >>= 1

    def _shift(self, time: float, cycle_ns: float, value: int, count: int, low: int, high: int) -> None:
        if self._side_pads[0].owner is self.block:
            self._side_pads[0].net.shift(
                self._out_pads[0].net, value, count, time, low * cycle_ns, high * cycle_ns
            )

    def _pulse(self, time: float, cycle_ns: float, count: int, high: int, low: int) -> None:
        if self._side_pads[0].owner is self.block:
            self._side_pads[0].net.pulse(Clock(time, (high + low) * cycle_ns, high * cycle_ns, count))
