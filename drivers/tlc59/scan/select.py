"""How a row gets selected. Every engine plays the same steps, so rows and engines do not multiply."""

from ..port.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..port.pins import Pin, PinLike

MAX_ROWS = const(64)


class Rows:
    """Describes a wiring, and holds no pin. By itself: a pin for each row, a decoder, or a single row.

    A *step* is the levels of the pins, bit n for `sources[n]`. All but a row's last are held for `step_ns`.
    """

    kind: "str | None" = None
    count = 1
    step_ns = 0
    inverts = -1  # the pins that rows_active_low turns over
    sources: "Sequence[PinLike]" = ()
    names: "Sequence[str]" = ()
    channels: "Sequence[int]" = ()  # of the chain, that switch rows

    def steps(self, row: int, used: int) -> "list[int]":
        """To this row from the one before it, or to row 0 from rest or the last of `used` rows."""
        return [1 << row if self.kind == "rows" else row if self.kind == "address" else 0]

    def rest(self) -> "list[int]":
        """From any state to no row, as far as this wiring can. It ends with all pins at 0."""
        return [0]


class Selector:
    """Rows on their pins. `row_setup.selector` makes one."""

    def __init__(self, rows: Rows, pins: "list[Pin]", off: int, rest: bytes) -> None:
        self.kind, self.count, self.channels = rows.kind, rows.count, rows.channels
        self.steps, self.step_ns, self.rest = rows.steps, rows.step_ns, rows.rest
        self.pins, self.off, self._to_rest = pins, off, rest

    def play(self, writes: bytes) -> None:
        for write in writes:
            self.pins[write >> 1].write(write & 1)

    def release(self) -> None:
        """Take the pins, which turns off any row that has one of its own. Allocates nothing."""
        for pin in self.pins:
            pin.output(0)

    def cut(self) -> None:
        """The same while columns may be lit. A decoder stays, as it could only move their light to row 0."""
        if self.kind != "address":
            self.release()

    def park(self) -> None:
        """Select no row. The columns must be dark, as a register's bit passes the rows after its own."""
        self.release()
        self.play(self._to_rest)
