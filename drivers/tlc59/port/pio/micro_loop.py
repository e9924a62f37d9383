"""Feeds a state machine for ever: one DMA channel sends a buffer, and a second starts it again."""

from array import array

from uctypes import addressof

from .micro import COUNT, READ_ADDRESS_AND_GO, control

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .micro import Machine


class Loop:
    """`buffers` are of `size` bytes and must not touch: the DMA's address tells which one is playing."""

    def __init__(self, machine: "Machine", buffers: "list[Any]", size: int) -> None:
        self._buffers, self._size = buffers, size  # the DMA keeps no reference to them
        self._starts = [addressof(buffer) for buffer in buffers]
        self._next = array("I", self._starts[:1])
        feeder, restarter = machine.channels
        self._registers = feeder.registers
        self._registers[COUNT] = size * 8 // machine.program.word_bits
        restarter.config(
            read=self._next,
            write=self._registers[READ_ADDRESS_AND_GO:],
            count=1,
            ctrl=control(restarter, restarter, inc_read=False, inc_write=False),
            trigger=True,
        )

    def free(self) -> int:
        """A buffer that is neither playing nor next."""
        starts, index = self._starts, 0
        address, coming = self._registers[0], self._next[0]
        while starts[index] == coming or 0 <= address - starts[index] <= self._size:
            index += 1
        return index

    def play(self, index: int) -> None:
        self._next[0] = self._starts[index]

    def swapped(self) -> bool:
        return bool(0 <= self._registers[0] - self._next[0] <= self._size)
