"""What every way of lighting a panel has in common."""

import time

from ..port.runtime import sleeper

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any

    from ..bus import Link
    from ..port.lease import Lease
    from .request import Request


class Scan:
    """Constructing one checks and allocates; `start()` moves the first pin.

    A frame holds bit planes, or a TLC59482's stream of words.
    """

    least = most = 1  # the range of the unit of light, which is how a scan dims at no cost in depth
    duty = 1.0  # the share of its row's time that an LED at the top level is lit
    rate: "float | None" = None  # how often each row is lit, in Hz
    cycle_hz: "float | None" = None  # of a scan that repeats exactly
    lag_us = 0  # how long a frame may take to appear, where `swapped` cannot tell
    link: "Link | None" = None
    chain: "Any" = None

    if TYPE_CHECKING:
        lease: Lease
        bits: int
        top: int  # the highest level
        offsets: array[int]  # in a frame: of each plane of each row, or of each row's words

        def start(self) -> None: ...
        def back(self) -> "Any": ...  # the frame to paint next
        def show(self, frame: bytearray, unit: int) -> None: ...  # that frame

    def __init__(self, request: "Request") -> None:
        self.rows, self.height = request.rows, request.height
        self._sleep_us = sleeper()

    def measured_rate(self) -> "float | None":
        return self.rate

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
