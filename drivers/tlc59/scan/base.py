"""What every way of lighting a panel has in common."""

import time

from ..port.runtime import sleeper
from ..port.validate import number, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable
    from typing import Any

    from ..bus import Link
    from ..port.lease import Lease
    from .select import Selector


class Request:
    """The panel to be lit, and what is asked of its scan."""

    if TYPE_CHECKING:
        rows: Selector
        height: int  # the rows in use
        chips: int  # on each line
        background: bool | None
        timer: int | None
        lead_in: bool
        gsclk_hz: int

    def __init__(self, bits: "int | None", row_gap_us: float, min_refresh_hz: float) -> None:
        self.bits = 0 if bits is None else whole("bits", bits, 1, 16)
        self.gap_us = number("row_gap_us", row_gap_us, 0, 100)
        self.min_hz = number("min_refresh_hz", min_refresh_hz, 0, 100_000)

    def choose_bits(self, rate_at: "Callable[[int], float]", fewest: int, usual: int, most: int) -> int:
        """The depth asked for; if none was, the usual one or as near as does not flicker.

        `rate_at` plans for a depth and gives the refresh rate. Its last call is for the depth chosen.
        """
        asked = self.bits and whole("bits", self.bits, fewest, most)
        advice, first = "use a faster engine", 0.0
        for bits in range(asked or usual, fewest - 1, -1):
            rate = rate_at(bits)
            first = first or rate
            if rate >= self.min_hz:
                if bits == (asked or bits):
                    return bits
                advice = "use bits=%d" % bits
                break
        raise ValueError(
            "%d rows of %d chips at %d bits would flicker, at %d Hz; %s or fewer rows, or lower"
            " min_refresh_hz=%d" % (self.height, self.chips, asked or usual, first, advice, self.min_hz)
        )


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
        def show(self, unit: int) -> None: ...  # that frame

    def __init__(self, request: Request) -> None:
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
