"""How a row gets selected. Every engine plays the same steps, so rows and engines do not multiply."""

from ..port.pins import Pin
from ..port.runtime import const
from ..port.validate import flag, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from ..port.pins import PinLike

MAX_ROWS = const(64)


class Rows:
    """Describes a wiring, and holds no pin. By itself it is a single row that is always selected.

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
        return [0]

    def rest(self) -> "list[int]":
        """From any state to no row, as far as this wiring can. It ends with all pins at 0."""
        return [0]


class _PinRows(Rows):
    """A pin for each row, or the inputs of a decoder."""

    def __init__(self, kind: str, sources: "Iterable[PinLike]") -> None:
        try:
            self.kind, self.sources = kind, list(sources)
        except TypeError:
            raise TypeError("%s must be a list of pins, not %r" % (kind, sources))
        decoded = kind == "address"
        pins = whole("the number of pins in %s=" % kind, len(self.sources), 1, 6 if decoded else MAX_ROWS)
        self.count = 1 << pins if decoded else pins

    def steps(self, row: int, used: int) -> "list[int]":
        return [row if self.kind == "address" else 1 << row]


class Selector:
    """Rows on their pins. Making one moves nothing."""

    def __init__(
        self, rows: "Rows | Iterable[PinLike] | None", address: "Iterable[PinLike] | None", active_low: bool
    ) -> None:
        if address is not None:
            if rows is not None:
                raise ValueError("give rows= or address=, not both")
            rows = _PinRows("address", address)
        elif not isinstance(rows, Rows):
            rows = Rows() if rows is None else _PinRows("rows", rows)
        self.kind, self.count, self.step_ns, self.channels = (
            rows.kind,
            rows.count,
            rows.step_ns,
            rows.channels,
        )
        self.steps, self.rest = rows.steps, rows.rest
        self.off = int(flag("rows_active_low", active_low))
        self.pins = [
            Pin(
                rows.names[n] if rows.names else "%s[%d]" % (rows.kind, n),
                source,
                self.off & rows.inverts >> n,
            )
            for n, source in enumerate(rows.sources)
        ]
        self._rest = self.changes(self.rest(), -1)

    def changes(self, steps: "list[int]", levels: int) -> bytes:
        """The steps as single writes, `2 * pin + level` each, from these levels or, with -1, from any."""
        writes = bytearray()
        for step in steps:
            moved = -1 if levels < 0 else step ^ levels
            for level in (0, 1):  # one row goes off before the next comes on
                for pin in range(len(self.pins)):
                    if moved >> pin & 1 and step >> pin & 1 == level:
                        writes.append(2 * pin + level)
            levels = step
        return bytes(writes)

    def route(self, used: int) -> "list[bytes]":
        """The writes that lead from rest to each of `used` rows in turn, and last back to rest."""
        route, levels = [], 0
        for row in range(used):
            steps = self.steps(row, used)
            route.append(self.changes(steps, levels))
            levels = steps[-1]
        return route + [self.changes(self.rest(), levels)]

    def play(self, writes: bytes) -> None:
        for write in writes:
            self.pins[write >> 1].write(write & 1)

    def release(self) -> None:
        """Take the pins, which turns off any row that has one of its own. Allocates nothing."""
        for pin in self.pins:
            pin.output(0)

    def park(self) -> None:
        """Select no row. The columns must be dark, as a register's bit passes the rows after its own."""
        self.release()
        self.play(self._rest)
