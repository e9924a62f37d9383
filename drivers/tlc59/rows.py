"""Ways of selecting a panel's rows, other than by a pin for each or a decoder."""

from .port.validate import whole
from .scan.select import MAX_ROWS, Rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from .port.pins import PinLike


class ShiftRows(Rows):
    """A 74HC595, or with no latch a 74HC164. Its first output is row 0."""

    kind = "shift"
    step_ns = 125  # both need about 100 ns at 2 V

    def __init__(
        self, count: int, *, data: "PinLike", clock: "PinLike", latch: "PinLike | None" = None
    ) -> None:
        self.count = whole("the number of rows", count, 1, MAX_ROWS)
        self.sources = [data, clock] + ([] if latch is None else [latch])
        self.names = ["row data", "row clock", "row latch"]
        self.inverts = 1

    def _shift(self, bits: "list[int]") -> "list[int]":
        steps = []
        for bit in bits:
            steps += [bit, bit | 2]
        return steps + [bits[-1] | 4] * (len(self.sources) - 2)

    def steps(self, row: int, used: int) -> "list[int]":
        # One bit walks along the register, so a frame flushes out whatever else got in.
        return self._shift([0] if row else [0] * (self.count - used) + [1])

    def rest(self) -> "list[int]":
        return self._shift([0] * self.count) + [0]


class CounterRows(Rows):
    """A 4017 or 4022: reset high gives row 0, and each rising clock the next."""

    kind = "counter"
    step_ns = 1000  # the 4000 series is slow at 3.3 V

    def __init__(self, count: int, *, clock: "PinLike", reset: "PinLike") -> None:
        self.count = whole("the number of rows", count, 1, 10)
        self.sources = [clock, reset]
        self.names = ["row clock", "row reset"]

    def steps(self, row: int, used: int) -> "list[int]":
        return [1, 0] if row else [2, 0]

    def rest(self) -> "list[int]":
        return []  # some row is always selected


class ChainRows(Rows):
    """These channels of the chain switch the rows, the first row 0. The columns take the others."""

    kind = "chain"

    def __init__(self, channels: "Iterable[int]") -> None:
        self.channels = [whole("a row's channel", channel, 0, 32767) for channel in channels]
        self.count = whole("the number of rows", len(self.channels), 1, MAX_ROWS)
        if len(set(self.channels)) < self.count:
            raise ValueError("each row needs a channel of its own, not %r" % (self.channels,))
