"""What every way of lighting a panel has in common."""

import time
from array import array

from ..port.runtime import load, sleeper, viper
from ..port.validate import number, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..port.lease import Lease
    from .panel import Panel


def kernels() -> "Any":
    return viper("matrix.kernels_viper") or load("tlc59.matrix.kernels")


class Scan:
    """Constructing one checks and allocates; `start()` moves the first pin."""

    least = most = 1  # the range of the unit of light: cycles, microseconds or steps of current
    duty = 1.0  # the share of its row's time that an LED at the top level is lit
    rate: "float | None" = None  # how often each row is lit, in Hz
    lag_us = 0  # how long a frame may take to appear, where `swapped` cannot tell
    chain: "Any" = None

    if TYPE_CHECKING:
        lease: Lease
        top: int  # the highest level
        packing: list[int]  # how `kernels.shade` is to store levels
        place: Callable[[int, int], int]  # where the level of a row and channel goes

        def start(self) -> None: ...
        def levels(self) -> "Any": ...  # the buffer for the next frame's levels
        def show(self, unit: int) -> None: ...
        def _plan(self, bits: int) -> float: ...  # works out the timing for this depth, and gives the rate

    def __init__(self, panel: "Panel", bits: "int | None", row_gap_us: float, min_refresh_hz: float) -> None:
        self.panel, self.bits = panel, bits or 0
        if bits is not None:
            whole("bits", bits, 1, 16)
        self._gap_us = number("row_gap_us", row_gap_us, 0, 100)
        self._min_hz = number("min_refresh_hz", min_refresh_hz, 0, 100_000)
        self._sleep_us = sleeper()

    def _choose_bits(self, fewest: int, usual: int, most: int) -> None:
        """Plan for the depth asked for; if none was, for the usual one or as near as does not flicker."""
        asked = self.bits and whole("bits", self.bits, fewest, most)
        first = self._plan(asked or usual)
        for bits in range(asked or usual, fewest - 1, -1):
            self.rate = self._plan(bits)
            if self.rate >= self._min_hz:
                if asked and bits != asked:
                    break
                self.bits = bits
                return
        advice = "use bits=%d" % bits if self.rate and self.rate >= self._min_hz else "use a faster engine"
        raise ValueError(
            "%d rows of %d chips at %d bits would flicker, at %d Hz;"
            " %s or fewer rows, or lower min_refresh_hz=%d"
            % (self.panel.height, self.panel.chips, asked or usual, first, advice, self._min_hz)
        )

    def will_dim(self) -> None:
        """Get ready for a unit below `most`."""

    def swapped(self) -> bool:
        """Whether the frame last shown has reached the LEDs."""
        return True

    def wait(self) -> None:
        while not self.swapped():
            self.lease.check()
            self._sleep_us(50)

    def refresh(self, seconds: float) -> None:
        if seconds:
            time.sleep(seconds)

    def step(self) -> float:
        """Scan once if the program has to. Returns the seconds until the next step is due."""
        return 0.05


class Planes:
    """The levels of an on/off panel, and how they are cut into bit planes."""

    def __init__(self, scan: Scan, slots: "list[tuple[int, int, int]]") -> None:
        rows, channels = scan.panel.height, 16 * scan.panel.chips
        self.levels = bytearray(2 * rows * channels)
        self._split = kernels().split
        self._slots = array("i", (rows, channels // 8, len(slots)))
        for slot in sorted(slots, reverse=True):
            self._slots.extend(array("i", slot))
        scan.top, scan.packing = (1 << scan.bits) - 1, [1, rows * channels, 0]
        scan.place = lambda row, channel: (row + 1) * channels - 1 - channel  # the farthest is sent first

    def split(self, out: "Any") -> None:
        self._split(self.levels, out, self._slots)
