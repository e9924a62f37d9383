"""DMA descriptors that play one of two frames, or rest, again and again.

A piece that plays several times is named several times, and not copied.
"""

from array import array

from uctypes import addressof

from ...port.runtime import const, mcu, sleeper
from ...port.validate import Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from . import Parallel

REST = const(2)  # in place of a frame: samples of 0
_MOST = const(4092)  # bytes for a descriptor
_FIFO = const(320)  # samples that may have been read and not yet played, with some to spare
_POLL_US = const(50)
# The generic builds for the S2 and S3 use PSRAM where they find it.
_WITHOUT_PSRAM = {
    "ESP32": "flash the firmware ESP32_GENERIC, not its SPIRAM variant",
    "ESP32S2": "every stock firmware for the S2 uses it, so leave out engine=",
    "ESP32S3": "flash the firmware M5STACK_ATOMS3_LITE, which leaves PSRAM alone",
}


class Ring:
    def __init__(self, bus: "Parallel", frames: "Sequence[Sequence[bytearray]]", sample_ns: int) -> None:
        """Each frame is the pieces that it plays, in whole words."""
        self._bus, self._sleep_us = bus, sleeper()
        self._frames = list(frames) + [[bytearray(64)]]  # the DMA keeps no reference to them
        # How long the FIFO takes to empty, and how many polls a change of frame takes at the very most.
        self._drain_us = 10 + _FIFO * sample_ns // 1000
        self.cycle_us = sum(map(len, frames[0])) // bus.size * sample_ns // 1000
        self._polls = (2 * (self.cycle_us + self._drain_us) + 1000) // _POLL_US
        count = sum(-(-len(piece) // _MOST) for frame in self._frames for piece in frame)
        # A descriptor is three words: its flags and sizes, its data, and the next descriptor.
        words = self._words = array("I", range(3 * count))
        first, at = self._address(words, 12 * count), 0
        self._heads: list[int] = []
        self._tails: list[int] = []
        for frame in self._frames:
            self._heads.append(first + 4 * at)
            flags = 3  # DMA's own, and marked as an end: `reached` then tells which frame has begun
            for piece in frame:
                address = self._address(piece, len(piece))
                for start in range(0, len(piece), _MOST):
                    words[at] = flags << 30 | min(_MOST, len(piece) - start) * 0x1001
                    words[at + 1], words[at + 2] = address + start, first + 4 * at + 12
                    at, flags = at + 3, 2
            self._tails.append(at - 1)
        self.play(REST)

    def _address(self, buffer: "bytearray | array[int]", size: int) -> int:
        address, (low, high) = addressof(buffer), self._bus.ram
        if not low <= address <= high - size:
            raise Unavailable(
                "the heap is in PSRAM (0x%08X), which this DMA cannot read; %s"
                % (address, _WITHOUT_PSRAM[mcu()])
            )
        return address

    def start(self, divider: int, prescale: int) -> bool:
        """Start at rest. False if the DMA does not run."""
        self._bus.start(self._heads[REST], divider, prescale)
        return self.wait()

    def play(self, frame: int) -> None:
        """From the end of the one that plays. With no branch, no callback or Ctrl-C can get in half-way."""
        words, tails, head = self._words, self._tails, self._heads[frame]
        words[tails[frame]] = head
        words[tails[frame - 1]] = head
        words[tails[frame - 2]] = head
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

    def rest(self) -> None:
        """Return when the frame has ended, and the pins are at 0. Allocates nothing."""
        self.wait()  # `begun` cannot tell an old visit from a new one
        self.play(REST)
        self.wait()
        self._sleep_us(self._drain_us)
