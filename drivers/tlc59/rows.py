"""Every kind of rows, and the steps that select one. Each engine plays the same steps."""

from .port.runtime import const
from .port.validate import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from .port.pins import Pin, PinLike

MAX_ROWS = const(64)


class Rows:
    """So many rows, selected through these pins. It describes a wiring, and moves no pin.

    A subclass gives `steps`. A *step* is the levels of the pins, with bit n for pin n.
    """

    kind: "str | None" = "custom"  # tells the simulator what to model
    step_ns = 125  # how long each step but a row's last is held; 74HC logic needs about 100 ns at 2 V
    inverts = -1  # the pins that rows_active_low turns over
    guard = 0  # the pin that must be high while the others move
    names: "Sequence[str]" = ()  # of the pins, for messages
    channels: "Sequence[int]" = ()  # of the chain, that switch rows

    def __init__(self, count: int, pins: "Iterable[PinLike]") -> None:
        self.count = whole("the number of rows", count, 1, MAX_ROWS)
        self.sources = list(pins)

    def steps(self, row: int, used: int) -> "list[int]":
        """To this row from the one before it, or to row 0 from rest or the last of `used` rows."""
        raise NotImplementedError("%s needs a steps(row, used) method" % type(self).__name__)

    def rest(self) -> "list[int]":
        """From any state to no row, as far as this wiring can. It ends with all pins at 0."""
        return [0]


class PlainRows(Rows):
    """What `rows=` pins and `address=` describe. With neither, the kind is None: one row, always on."""

    step_ns = 0

    def __init__(self, kind: "str | None", count: int, pins: "Iterable[PinLike]") -> None:
        super().__init__(count, pins)
        self.kind = kind

    def steps(self, row: int, used: int) -> "list[int]":
        return [1 << row if self.kind == "rows" else row]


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


class Selector:
    """Rows on their pins. A *write* moves one of them, and is 2 * pin + level."""

    def __init__(self, rows: Rows, pins: "list[Pin]", active_low: bool, to_rest: bytes) -> None:
        self.described, self.pins, self.active_low, self._to_rest = rows, pins, active_low, to_rest
        self.kind, self.count, self.channels = rows.kind, rows.count, rows.channels

    def play(self, writes: bytes) -> None:
        for write in writes:
            self.pins[write >> 1].write(write & 1)

    def release(self) -> None:
        """Take the pins, which turns off any row that has one of its own. Allocates nothing."""
        for pin in self.pins:
            pin.output(0)

    def switch_off(self) -> None:
        """The same while columns may be lit. A decoder stays, as it could only move their light to row 0."""
        if self.kind != "address":
            self.release()

    def park(self) -> None:
        """Select no row. The columns must be dark, as a register's bit passes the rows after its own."""
        self.release()
        self.play(self._to_rest)
