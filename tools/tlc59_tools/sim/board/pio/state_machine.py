"""One PIO state machine (RP2040 datasheet, 3.4), with outputs only: it reads no pin and pushes nothing.

It runs ahead on its own until it stalls, and leaves its pin changes in a list with their cycle numbers.
"""

from collections.abc import Callable
from typing import Any

from ...nets import Plane
from ..absent import NotSimulated
from .block import Block, Origin
from .feed import Feed
from .program import (
    ISR,
    NULL,
    OSR,
    PC,
    PINDIRS,
    PINS,
    Instruction,
    Loop,
    Settings,
    X,
    Y,
    decode,
    loop_at,
    rotate,
    span,
)

Event = tuple[int, "StateMachine", Callable[..., None], tuple[Any, ...]]

_ALL = 0xFFFFFFFF


class StateMachine:
    def __init__(self, block: Block, index: int, events: list[Event], feed: Feed) -> None:
        self.block, self.feed, self._index, self._events = block, feed, index, events
        self.cycle = self.pc = self.x = self.y = self._osr = 0
        self.shares_side_pins = False  # another machine may move them
        self._actions = (
            self._jmp,
            self._wait,
            self._in,
            self._out,
            self._pull,
            self._mov,
            self._irq,
            self._set,
        )
        self.configure(Settings())
        self.restart()

    def configure(self, settings: Settings) -> None:
        self.settings = settings
        self._side_pins = settings.side_pins
        self._out_pins = span(settings.out_base, settings.out_count)
        self._set_pins = span(settings.set_base, settings.set_count)
        self._side: int | None = None
        self._words: list[int] = []

    def restart(self) -> None:
        self._isr = self._osr_bits = 0
        self._side = None
        self.stalled = False

    def state(self, cycle: int) -> object:
        ahead = max(0, self.cycle - cycle)
        return ahead, self.pc, self.x, self.y, self._isr, self._osr, self._osr_bits, self.feed.state()

    def shape(self, cycle: int) -> object:
        """As `state`, for a machine whose feed gives only planes."""
        return self.cycle - cycle, self.pc, self.x, self.y, self._osr_bits

    def run(self, limit: int) -> bool:
        """Whether it got anywhere."""
        if self._words != self.block.words:
            self._words = self.block.words.copy()
            program = [decode(word, self.settings) for word in self._words]
            self._program = [
                (instruction, loop_at(program, pc, self.settings), self.settings.after(pc))
                for pc, instruction in enumerate(program)
            ]
        began = self.cycle
        while self.cycle < limit:
            instruction, loop, then = self._program[self.pc]
            if not (loop and self._whole_loop(loop)) and not self._step(instruction, then):
                break
        return began != self.cycle

    def execute(self, word: int) -> None:
        """An instruction that is not the program's."""
        self.stalled, self._side = False, None
        pc, self.pc = self.pc, -1  # so that no jump is taken for a delay loop
        if not self._step(decode(word, self.settings), pc):
            raise NotSimulated(f"executing PIO instruction {word:04X} while it has to wait")

    def _step(self, instruction: Instruction, then: int) -> bool:
        """False if it stalls."""
        side = instruction.side
        if side is not None and (side != self._side or (self.shares_side_pins and not self.stalled)):
            self._side = side
            self._emit(self.block.set_levels, self._side_pins, rotate(side, self.settings.side_base))
        self._then = then
        self.stalled = not self._actions[instruction.kind](instruction)
        if self.stalled:
            return False
        self.cycle += instruction.cycles
        self.pc = self._then
        return True

    def _emit(self, action: Callable[..., None], *details: Any) -> None:
        self._events.append((self.cycle, self, action, details))

    def _jmp(self, instruction: Instruction) -> bool:
        _, condition, address, _, cycles = instruction
        if condition in (2, 4):  # x-- and y--
            value = self.x if condition == 2 else self.y
            if address == self.pc:  # a delay loop
                self.cycle, value = self.cycle + value * cycles, 0
            self._store(condition // 2, value - 1 & _ALL, instruction)
            taken = value != 0
        elif condition == 6:
            raise NotSimulated("a PIO program that reads pins")
        else:
            taken = (True, not self.x, 0, not self.y, 0, self.x != self.y, 0, self._osr_bits)[condition] > 0
            if taken and address == self.pc:
                return False
        if taken:
            self._then = address
        return True

    def _flag(self, operand: int) -> int:
        return operand & 4 | operand + self._index & 3 if operand & 16 else operand & 7

    def _wait(self, instruction: Instruction) -> bool:
        if instruction.place & 3 != 2:
            raise NotSimulated("a PIO program that reads pins")
        flag, block = self._flag(instruction.operand), self.block
        if not instruction.place & 4:
            return self._wait_lowered(flag)
        if flag not in block.raised:
            return False
        self.cycle = max(self.cycle, block.raised.pop(flag))
        block.lowered[flag] = self.cycle + 1
        return True

    def _wait_lowered(self, flag: int) -> bool:
        if flag in self.block.raised:
            return False
        self.cycle = max(self.cycle, self.block.lowered.get(flag, 0))
        return True

    def _irq(self, instruction: Instruction) -> bool:
        flag, block = self._flag(instruction.operand), self.block
        if instruction.place & 2:
            block.raised.pop(flag, None)
            block.lowered[flag] = self.cycle + 1
            return True
        if not self.stalled:
            block.raised.setdefault(flag, self.cycle + 1)
        return not instruction.place & 1 or self._wait_lowered(flag)

    def _in(self, instruction: Instruction) -> bool:
        count = instruction.operand or 32
        value = self._load(instruction.place) & (1 << count) - 1
        right = self.settings.in_right
        self._isr = (self._isr >> count | value << 32 - count if right else self._isr << count | value) & _ALL
        return True

    def _out(self, instruction: Instruction) -> bool:
        if instruction.place == OSR:
            raise NotSimulated("a PIO program that executes its data")
        if self.settings.autopull and not self._osr_bits and not self._refill():
            return False
        count, osr = instruction.operand or 32, self._osr
        if self.settings.out_right:
            value, self._osr = osr & (1 << count) - 1, osr >> count
        else:
            value, self._osr = osr >> 32 - count, osr << count & _ALL
        self._osr_bits = max(0, self._osr_bits - count)
        if self.settings.autopull and not self._osr_bits:
            self._osr = 0  # of no more use, and it would hide that a cycle repeats
        self._store(instruction.place, value, instruction)
        return True

    def _refill(self) -> bool:
        word = self.feed.pull()
        if word is not None:
            self._osr, self._osr_bits = word, self.settings.pull_bits
        return word is not None

    def _pull(self, instruction: Instruction) -> bool:
        if not instruction.place & 4:
            raise NotSimulated("a PIO program that pushes")
        if (self._osr_bits and (self.settings.autopull or instruction.place & 2)) or self._refill():
            return True
        if not instruction.place & 1:  # noblock
            self._store(OSR, self.x, instruction)
        return not instruction.place & 1

    def _mov(self, instruction: Instruction) -> bool:
        if instruction.place == PINDIRS:
            raise NotSimulated("a PIO program that executes its data")
        value, operation = self._load(instruction.operand & 7), instruction.operand >> 3
        if operation:
            value = value ^ _ALL if operation == 1 else int(f"{value:032b}"[::-1], 2)
        self._store(instruction.place, value, instruction)
        return True

    def _set(self, instruction: Instruction) -> bool:
        if instruction.place in (PINS, PINDIRS):
            self._drive(self._set_pins, rotate(instruction.operand, self.settings.set_base), instruction)
        else:
            self._store(instruction.place, instruction.operand, instruction)
        return True

    def _load(self, source: int) -> int:
        if source not in (X, Y, NULL, ISR, OSR):
            raise NotSimulated("a PIO program that reads pins or its status")
        return (0, self.x, self.y, 0, 0, 0, self._isr, self._osr)[source]

    def _store(self, place: int, value: int, instruction: Instruction) -> None:
        if place == X:
            self.x = value
        elif place == Y:
            self.y = value
        elif place in (PINS, PINDIRS):
            self._drive(self._out_pins, rotate(value, self.settings.out_base), instruction)
        elif place == PC:
            self._then = value & 31
        elif place == ISR:
            self._isr = value
        elif place == OSR:
            self._osr, self._osr_bits = value, self.settings.pull_bits

    def _drive(self, pins: int, levels: int, instruction: Instruction) -> None:
        if instruction.place == PINDIRS:
            self._emit(self.block.set_directions, pins, levels)
        elif instruction.side is None:
            self._side = None
            self._emit(self.block.set_levels, pins, levels)
        else:  # side-set wins
            self._emit(self.block.set_levels, pins & ~self._side_pins, levels)

    def _whole_loop(self, loop: Loop) -> bool:
        """False, with nothing done, if it has to go step by step."""
        settings, count = self.settings, self.y if loop.guarded else self.x + 1
        if self._side != loop.idle or not count:
            return False
        if loop.width:
            bits = count * loop.width
            value = self._take(bits)
            if value is None:
                return False
            if loop.by_isr:
                self._isr = value & (1 << loop.width) - 1
            flip = (1 << bits) - 1 if loop.inverts else 0
            sins = (None,) * loop.width
            plane = Plane(sins, value ^ flip, count, 0, loop.first, loop.second, loop.lag, loop.idle)
            origin = Origin(self.feed.bits_pulled - self._osr_bits - bits, bits, flip)
            pins = settings.side_base, settings.out_base, settings.out_count
            self._emit(self.block.shift, pins, plane, origin)
        else:
            self._emit(self.block.pulse, settings.side_base, count, loop.first, loop.second)
        self.x, self.y = (self.x, 0) if loop.guarded else (_ALL, self.y)
        self.pc, self.stalled = loop.then, False
        self.cycle += count * (loop.first + loop.second)
        return True

    def _take(self, count: int) -> int | None:
        """So many bits from the OSR and the feed, if they are all there."""
        size, feed, bits = self.settings.pull_bits, self.feed, self._osr_bits
        value, words = self._osr >> 32 - size >> size - bits, -(-(count - bits) // size)
        if words > 0:
            if feed.words_ready() < words or 8 * feed.width != size:
                return None
            value, bits = value << words * size | feed.pull_many(words), bits + words * size
        self._osr_bits = left = bits - count
        self._osr = (value & (1 << left) - 1) << 32 - left
        return value >> left
