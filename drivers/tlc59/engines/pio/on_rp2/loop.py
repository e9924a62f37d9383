"""Feeds a state machine for ever. A control channel hands the feeder a list of pieces to send.

A piece that plays several times is named several times, and not copied.
"""

from array import array

from uctypes import addressof

from ....port.runtime import const
from . import control

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from _typeshed import ReadableBuffer

    from . import Machine

# Word indexes into a channel's registers
_READ_ADDRESS = const(0)
_COUNT = const(2)
_COUNT_AND_START = const(7)


class Loop:
    """Takes up to three frames: one playing, one next, and one to draw in."""

    def __init__(
        self, machine: "Machine", frames: "Sequence[ReadableBuffer]", pieces: "Sequence[range]"
    ) -> None:
        feeder, leader = machine.channels
        self._machine, self._frames = machine, frames  # the DMA keeps no reference to them
        self._count, self.waits = len(frames), len(frames) == 2
        self._next = array("I", (0, 0))  # the addresses of the list to play next, and of the one that rests
        self._registers: Any = self._next  # until it starts, the first frame counts as playing
        # A control block is a channel's first four registers: from, to, count, and CTRL, which starts it.
        fifo, feed, item = machine.fifo, machine.feeding(), machine.word_bits // 8
        jump = addressof(self._next), machine.address_of(leader), 1, control(feeder, leader, inc_write=False)
        self._blocks = blocks = array("I")
        self._jumps = []  # where each list's is
        for frame in frames:
            for piece in pieces:
                blocks.extend(array("I", (addressof(frame) + piece.start, fifo, len(piece) // item, feed)))
            self._jumps.append(len(blocks))
            blocks.extend(array("I", jump + (0,)))  # the spare word keeps the next list's address distinct
        self._size = 4 * len(blocks) // len(frames)
        # The last list rests: its first block starts nothing. Started again, the leader goes on to a jump.
        self._jumps.append(len(blocks) + 4)
        blocks.extend(array("I", (0, 0, 0, control(feeder, feeder, enable=False)) + jump))
        self._first = self._back = self._next[0] = addressof(blocks)
        self._next[1] = self._first + self._count * self._size
        from .team_setup import refuse_psram

        refuse_psram(self._next, blocks, *frames)

    def start(self) -> None:
        feeder, leader = self._machine.channels
        leader.config(
            read=self._blocks,
            write=self._machine.address_of(feeder),
            count=4,
            ctrl=control(leader, leader, ring_size=4, ring_sel=True),
            trigger=True,
        )
        self._registers = leader.registers

    def back(self) -> "Any":
        first, size = self._first, self._size
        playing, coming = (self._registers[_READ_ADDRESS] - first) // size, (self._next[0] - first) // size
        alone = playing == coming or playing == self._count  # which is the list that rests
        index = (coming + 1) % self._count if alone else 3 - playing - coming
        self._back = first + index * size
        return self._frames[index]

    def play(self) -> None:
        self._next[0] = self._back

    def swapped(self) -> bool:
        address = self._registers[_READ_ADDRESS]
        return bool(0 <= address - self._next[0] < self._size or address >= self._next[1])

    def rest(self) -> None:
        self._jump_through(addressof(self._next) + 4)

    def resting(self) -> bool:
        return bool(self._registers[_READ_ADDRESS] == self._next[1] + 16)

    def resume(self) -> None:
        self._jump_through(addressof(self._next))
        # With no branch, as a callback could start it first, and a second start would skip a block.
        self._registers[_COUNT + (_COUNT_AND_START - _COUNT) * self.resting()] = 4

    def _jump_through(self, address: int) -> None:
        for jump in self._jumps:
            self._blocks[jump] = address
