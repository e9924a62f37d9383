"""DMA descriptors that play one of two frames, or rest, again and again.

A piece that plays several times is named several times, and not copied.
"""

from struct import pack_into

from ...port.runtime import const, load, sleeper

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from . import Parallel
    from .ram import Ram

REST = const(2)  # in place of a frame: samples of 0
_MOST = const(4092)  # bytes for a descriptor
_FIFO = const(320)  # samples that may have been read and not yet played, with some to spare
_POLL_US = const(50)
_DESCRIPTOR = const(12)  # three words: its flags and sizes, its data, and the next descriptor


class Ring:
    def __init__(
        self, bus: "Parallel", ram: "Ram", frames: "Sequence[Sequence[bytearray]]", sample_ns: int
    ) -> None:
        """Each frame is the pieces that it plays, in whole words."""
        self._bus, self._sleep_us, self._mem = bus, sleeper(), load("machine").mem32
        self._frames = list(frames) + [[ram.take(64)]]  # the DMA keeps no reference to them
        # How long the FIFO takes to empty, and how many polls a change of frame takes at the very most.
        self._drain_us = 10 + _FIFO * sample_ns // 1000
        self.cycle_us = sum(map(len, frames[0])) // bus.size * sample_ns // 1000
        self._polls = (2 * (self.cycle_us + self._drain_us) + 1000) // _POLL_US
        count = sum(-(-len(piece) // _MOST) for frame in self._frames for piece in frame)
        self._descriptors = ram.take(_DESCRIPTOR * count)
        first, at = ram.address(self._descriptors), 0
        self._heads: list[int] = []
        self._tails: list[int] = []  # the addresses of each frame's last link
        for frame in self._frames:
            self._heads.append(first + at)
            flags = 3  # DMA's own, and marked as an end: `reached` then tells which frame has begun
            for piece in frame:
                address = ram.address(piece)
                for start in range(0, len(piece), _MOST):
                    sizes, following = min(_MOST, len(piece) - start) * 0x1001, first + at + _DESCRIPTOR
                    pack_into("<III", self._descriptors, at, flags << 30 | sizes, address + start, following)
                    at, flags = at + _DESCRIPTOR, 2
            self._tails.append(first + at - 4)
        self.play(REST)

    def start(self, divider: int, prescale: int) -> bool:
        """Start at rest. False if the DMA does not run."""
        self._bus.start(self._heads[REST], divider, prescale)
        return self.wait()

    def play(self, frame: int) -> None:
        """From the end of the one that plays. With no branch, no callback or Ctrl-C can get in half-way."""
        mem, tails, head = self._mem, self._tails, self._heads[frame]
        mem[tails[frame]] = head
        mem[tails[frame - 1]] = head
        mem[tails[frame - 2]] = head
        self.frame = frame

    def begun(self) -> bool:
        """Whether the frame last asked for plays, so that no other is being read."""
        return self._bus.reached() == self._heads[self.frame]

    def wait(self) -> bool:
        """Until `begun`. False if that takes so long that the DMA must have stopped."""
        for _ in range(self._polls):
            if self.begun():
                return True
            self._sleep_us(_POLL_US)
        return False

    def change(self, frame: int) -> None:
        """`play`, and return when the frame before has left the FIFO. Allocates nothing."""
        self.wait()  # `begun` cannot tell an old visit from a new one
        self.play(frame)
        self.wait()
        self._sleep_us(self._drain_us)
