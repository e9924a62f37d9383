"""What is asked of a scan: its rows, on their pins, and its depth. Nothing here moves a pin."""

from array import array

from ..port.pins_setup import identify
from ..port.runtime import load
from ..port.validate import flag, number, whole
from . import Layer
from .plan import DARK
from .rows import MAX_ROWS, PlainRows, Rows, Selector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any, TypeVar

    from ..format import Format
    from ..port.pins import PinLike
    from . import Fit
    from .plan import Plan

    SomeFit = TypeVar("SomeFit", bound=Fit)


class Flicker(ValueError):
    """The refresh rate cannot be had."""


def make_selector(
    given: "Rows | Iterable[PinLike] | None",
    address: "Iterable[PinLike] | None",
    scan: "int | None",
    active_low: bool,
) -> Selector:
    rows, active_low = _describe(given, address, scan), flag("rows_active_low", active_low)
    pins = []
    for index, source in enumerate(rows.sources):
        name = (
            rows.names[index]
            if rows.names
            else "%s[%d]" % ("address" if rows.kind == "address" else "rows", index)
        )
        pins.append(identify(name, source, active_low and rows.inverts >> index & 1))
    return Selector(rows, pins, active_low, _writes(_checked(rows, rows.rest()), None, len(pins)))


def _describe(
    rows: "Rows | Iterable[PinLike] | None", address: "Iterable[PinLike] | None", scan: "int | None"
) -> Rows:
    if address is not None:
        if rows is not None:
            raise ValueError("give rows= or address=, not both")
        pins = _pins("address", address, 6)
        count = 1 << len(pins)
        if scan is not None:
            count = whole("with %d address pins, scan" % len(pins), scan, 1, count)
        return PlainRows("address", count, pins)
    if scan is not None:
        raise ValueError("scan=%r counts the rows behind a decoder, so it needs address=" % (scan,))
    if isinstance(rows, Rows):
        return rows
    if rows is None:
        return PlainRows(None, 1, ())
    pins = _pins("rows", rows, MAX_ROWS)
    return PlainRows("rows", len(pins), pins)


def _pins(name: str, sources: "Iterable[PinLike]", most: int) -> "list[PinLike]":
    try:
        pins = list(sources)
    except TypeError:
        raise TypeError("%s must be a list of pins, not %r" % (name, sources))
    whole("the number of pins in %s=" % name, len(pins), 1, most)
    return pins


def _checked(rows: Rows, steps: "Iterable[int]") -> "list[int]":
    highest = (1 << len(rows.sources)) - 1
    return [whole("a step of these rows", step, 0, highest) for step in steps]


def _writes(steps: "list[int]", levels: "int | None", pins: int) -> bytes:
    """The steps as single writes, from these levels or from any."""
    writes = bytearray()
    for step in steps:
        moved = -1 if levels is None else step ^ levels
        for level in (0, 1):  # one row goes off before the next comes on
            for pin in range(pins):
                if moved >> pin & 1 and step >> pin & 1 == level:
                    writes.append(2 * pin + level)
        levels = step
    return bytes(writes)


class Request:
    """For a panel's `height` scan rows, with `chips` chips on each line.

    Only those that its picture uses are selected. The others are dark, and leave the row pins as they are.
    `gsclk_hz` and `lead_in` are for a part that counts clocks, which checks them.
    """

    STEADY_HZ = 60

    def __init__(
        self,
        link: "Any",
        panel: "Any",
        bits: "int | None",
        min_hz: "float | None",
        gap_us: float,
        gsclk_hz: "int | None",
        lead_in: "bool | None",
    ) -> None:
        self.rows: Selector = panel.rows
        self.height: int = panel.scan_rows
        self.chips: int = panel.chips
        self.format: Format = link.part.FORMAT(link, panel.chips)
        self.words: int = self.format.words  # of 16 clocks, in a packet
        self.bits = 0 if bits is None else whole("bits", bits, 1, 16)
        self.min_hz = self.STEADY_HZ if min_hz is None else number("min_refresh_hz", min_hz, 0, 100_000)
        self.hz_is_asked = min_hz is not None
        self.gap_us = number("row_gap_us", gap_us, 0, 100)
        self.gsclk_hz, self.lead_in = gsclk_hz, lead_in
        described, used = self.rows.described, panel.height
        self.steps = [_checked(described, described.steps(index, used)) for index in range(used)]
        if not all(self.steps):
            raise ValueError("steps() gave none for row %d; a row needs one or more" % self.steps.index([]))
        self.steps += [self.steps[-1][-1:]] * (self.height - used)
        # An engine that is told 0 plays only one step for each row.
        self.step_ns = max(number("step_ns", described.step_ns, 0, 1e6), max(map(len, self.steps)) > 1)

    def route(self) -> "list[bytes]":
        """The writes that lead from rest to each row in turn, and last back to rest."""
        legs, levels, pins = [], 0, len(self.rows.pins)
        for steps in self.steps:
            legs.append(_writes(steps, levels, pins))
            levels = steps[-1]
        return legs + [_writes(self.rows.described.rest(), levels, pins)]

    def choose(self, fit_at: "Callable[[int], SomeFit]", fewest: int, usual: int, most: int) -> "SomeFit":
        """The fit at the depth asked for; if none was, at the usual one or as near as does not flicker."""
        bits = whole("bits", self.bits, fewest, most) if self.bits else usual
        wanted = fit = fit_at(bits)
        fastest = wanted.rate
        while fit.rate < self.min_hz and fit.bits > fewest:
            fit = fit_at(fit.bits - 1)
            fastest = max(fastest, fit.rate)
        if fit.rate >= self.min_hz and (fit is wanted or not self.bits):
            return fit
        if fit.rate >= self.min_hz:
            advice = "use bits=%d" % fit.bits
        elif load("machine") or load("rp2pio"):
            advice = "no depth gives more than %d Hz, so use a faster engine" % fastest
        else:
            advice = "Python alone scans here, so use MicroPython on this board, CircuitPython's rgbmatrix,"
        raise Flicker(
            "%d rows of %d chips at %d bits would flicker, at %d Hz; %s or fewer rows, or lower"
            " min_refresh_hz=%d" % (self.height, self.chips, bits, wanted.rate, advice, self.min_hz)
        )

    def layer(self, starts: "Iterable[int]", bits: int, weight: int = 1) -> Layer:
        """For rows whose data starts at these bytes, and has each value whole, its top bit first."""
        if self.format.in_planes:
            starts = [start + bits - 1 - plane for start in starts for plane in range(bits)]
        return Layer(array("I", starts), bits, weight)

    def dark_packet(self, selected: "int | None" = None) -> bytearray:
        """A plane with no column on. Where the chain switches the rows, only this row is, or none."""
        stream = self.format.packets()
        for row, channel in enumerate(self.rows.channels):
            if (row == selected) != self.rows.active_low:
                place = self.format.place(channel)
                stream[2 + place // 8] |= 0x80 >> place % 8
        return stream

    def dark_frame(self, plan: "Plan", headers: bool) -> bytearray:
        """A plane for each slot: as a bus stream, or with no headers."""
        skip = 0 if headers else 2
        dark = self.dark_packet()[skip:]
        size = len(dark)
        frame = bytearray(size * self.height * sum(map(len, plan.groups)))
        if headers or self.rows.channels:
            at = 0
            for group in plan.groups:
                for row in range(self.height):
                    selected = self.dark_packet(row)[skip:]
                    for slot in group:
                        frame[at : at + size] = dark if slot.plane == DARK else selected
                        at += size
        return frame
