"""Feeds a state machine for ever, through rp2pio's background writes."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .circuit import Machine


class Loop:
    def __init__(self, machine: "Machine", buffers: "list[Any]", size: int) -> None:
        self._sm = machine.sm
        self._swap = machine.program.word_bits == 16
        self._buffers = [machine.job(buffer) for buffer in buffers]
        self.play(0)

    def free(self) -> int:
        """A buffer that is neither playing nor next: rp2pio takes one only when the last is playing."""
        return (self._latest + 1) % len(self._buffers)

    def play(self, index: int) -> None:
        self._sm.background_write(loop=self._buffers[index], swap=self._swap)
        self._latest = index

    def swapped(self) -> bool:
        return not self._sm.pending
