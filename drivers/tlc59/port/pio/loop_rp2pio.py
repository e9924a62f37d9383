"""Feeds a state machine for ever, through rp2pio's background writes.

They loop one buffer and no list, so the pieces are copied end to end.
"""

from ..validate import Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from .on_rp2pio import Machine


class _Slicer:
    def __getitem__(self, key: slice) -> slice:
        return key


_WHOLE = _Slicer()[:]  # writing `[:]` allocates, and slice() cannot be called here


class Loop:
    """As in loop_rp2.py."""

    FRAMES = 1

    def __init__(
        self, machine: "Machine", frames: "Sequence[Any]", pieces: "Sequence[tuple[int, int]]"
    ) -> None:
        self._machine, self._swap, self._latest = machine, machine.program.word_bits == 16, 0
        self._frame = frames[0]
        source = memoryview(frames[0]).cast("B")
        self._buffers, self._copies = [], []
        for _ in range(2):
            buffer, at, copies = memoryview(bytearray(sum(size for _, size in pieces))), 0, []
            for start, size in pieces:
                copies.append((buffer[at : at + size], source[start : start + size]))
                at += size
            self._buffers.append(machine.job(buffer))
            self._copies.append(copies)

    def start(self) -> None:
        self._sm = self._machine.sm
        try:
            self.play()
        except OSError:
            raise Unavailable("no free DMA channel")

    def back(self) -> "Any":
        return self._frame

    def play(self) -> None:
        while self._sm.pending:  # until then the other buffer still plays
            pass
        back = 1 - self._latest
        for target, source in self._copies[back]:
            target[_WHOLE] = source
        self._sm.background_write(loop=self._buffers[back], swap=self._swap)
        self._latest = back

    def swapped(self) -> bool:
        return not self._sm.pending
