"""What is asked of a scan, and the depth that follows from it."""

from ..port.validate import number, whole

SETUP_ONLY = True
TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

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
