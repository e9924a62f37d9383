"""The rows that a program names by a class. Each engine plays the same steps to select one."""

from .port.validate import whole
from .scan.rows import Rows as Rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from .port.pins import PinLike


class ShiftRows(Rows):
    """A 74HC595, or with no latch a 74HC164 or an SM5368. Its first output is row 0."""

    kind = "shift"
    inverts = 1

    def __init__(
        self,
        count: int,
        *,
        data: "PinLike",
        clock: "PinLike",
        latch: "PinLike | None" = None,
        blanking: "PinLike | None" = None,
        pulse_ns: "int | None" = None,
    ) -> None:
        super().__init__(count, (data, clock))
        self.names = ["row data", "row clock"]
        self._latch = self._add(self.names, "row latch", latch)
        self.guard = self._add(self.names, "row blanking", blanking)
        if pulse_ns is not None:
            self.step_ns = whole("pulse_ns", pulse_ns, 20, 3000)
        elif self.guard:
            self.step_ns = 500  # a panel's row driver discharges the last row while its clock is high

    def _add(self, names: "list[str]", name: str, pin: "PinLike | None") -> int:
        """Gives the pin's bit in a step, or 0."""
        if pin is None:
            return 0
        names.append(name)
        self.sources.append(pin)
        return 1 << len(names) - 1

    def _shift(self, bits: "list[int]") -> "list[int]":
        steps = []
        for bit in bits:
            steps += [bit, bit | 2]
        if self._latch or self.guard:
            steps.append(bits[-1] | self._latch)
        return [step | self.guard for step in steps] + [0] * bool(self.guard)

    def steps(self, row: int, used: int) -> "list[int]":
        # One bit walks along the register, so a frame flushes out whatever else got in.
        return self._shift([0] if row else [0] * (self.count - used) + [1])

    def rest(self) -> "list[int]":
        return self._shift([0] * self.count) + [0]


class CounterRows(Rows):
    """A 4017 or 4022: reset high gives row 0, and each rising clock the next."""

    kind = "counter"
    step_ns = 1000  # the 4000 series is slow at 3.3 V
    names = ("row clock", "row reset")

    def __init__(self, count: int, *, clock: "PinLike", reset: "PinLike") -> None:
        super().__init__(whole("the number of rows", count, 1, 10), (clock, reset))

    def steps(self, row: int, used: int) -> "list[int]":
        return [1, 0] if row else [2, 0]

    def rest(self) -> "list[int]":
        return []  # some row is always selected


class ChainRows(Rows):
    """These channels of the chain switch the rows, the first row 0. The columns take the others."""

    kind = "chain"
    step_ns = 0

    def __init__(self, channels: "Iterable[int]") -> None:
        self.channels = [whole("a row's channel", channel, 0, 32767) for channel in channels]
        super().__init__(len(self.channels), ())
        if len(set(self.channels)) < self.count:
            raise ValueError("each row needs a channel of its own, not %r" % (self.channels,))

    def steps(self, row: int, used: int) -> "list[int]":
        return [0]
