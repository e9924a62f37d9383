"""Puts rows on their pins, and works out the writes that select each. Nothing here moves a pin."""

from ..port.pin_setup import identify
from ..port.validate import flag, whole
from .select import MAX_ROWS, Rows, Selector

SETUP_ONLY = True
TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ..port.pins import PinLike


def selector(
    rows: "Rows | Iterable[PinLike] | None", address: "Iterable[PinLike] | None", active_low: bool
) -> Selector:
    if address is not None:
        if rows is not None:
            raise ValueError("give rows= or address=, not both")
        rows = _on_pins("address", address)
    elif not isinstance(rows, Rows):
        rows = Rows() if rows is None else _on_pins("rows", rows)
    off = int(flag("rows_active_low", active_low))
    pins = [
        identify(rows.names[n] if rows.names else "%s[%d]" % (rows.kind, n), source, off & rows.inverts >> n)
        for n, source in enumerate(rows.sources)
    ]
    return Selector(rows, pins, off, _writes(rows.rest(), -1, len(pins)))


def _on_pins(kind: str, sources: "Iterable[PinLike]") -> Rows:
    rows, decoded = Rows(), kind == "address"
    try:
        rows.kind, rows.sources = kind, list(sources)
    except TypeError:
        raise TypeError("%s must be a list of pins, not %r" % (kind, sources))
    pins = whole("the number of pins in %s=" % kind, len(rows.sources), 1, 6 if decoded else MAX_ROWS)
    rows.count = 1 << pins if decoded else pins
    return rows


def _writes(steps: "list[int]", levels: int, pins: int) -> bytes:
    """The steps as single writes, `2 * pin + level` each, from these levels or, with -1, from any."""
    writes = bytearray()
    for step in steps:
        moved = -1 if levels < 0 else step ^ levels
        for level in (0, 1):  # one row goes off before the next comes on
            for pin in range(pins):
                if moved >> pin & 1 and step >> pin & 1 == level:
                    writes.append(2 * pin + level)
        levels = step
    return bytes(writes)


def route(rows: Selector, used: int) -> "list[bytes]":
    """The writes that lead from rest to each of `used` rows in turn, and last back to rest."""
    legs, levels = [], 0
    for row in range(used):
        steps = rows.steps(row, used)
        legs.append(_writes(steps, levels, len(rows.pins)))
        levels = steps[-1]
    return legs + [_writes(rows.rest(), levels, len(rows.pins))]
