"""What any rows have in common, and rows on their pins. `tlc59/rows.py` has the kinds that need a class."""

from ..port.runtime import const
from ..port.validate import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from ..port.pins import Pin, PinLike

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
