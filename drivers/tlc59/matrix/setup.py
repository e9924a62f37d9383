"""Checks a Matrix's arguments, and builds what they describe."""

from ..bus.setup import make_link
from ..port.runtime import const
from ..port.validate import flag, number, refuse_unknown, whole
from ..scan.engines import open_scanned, open_static
from ..scan.request import Request
from ..scan.row_setup import selector
from .layout.setup import Panel
from .paint.setup import RowOrder, make_painter
from .tone import Tone

SETUP_ONLY = True
TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any

    from ..port.pins import PinLike
    from ..protocol.chain import Chain
    from ..scan.base import Scan
    from ..scan.select import Rows
    from .layout import Layout, Mapping

_MAX_LEDS = const(16384)  # the sum of their 16-bit levels stays a small int
_ARGUMENTS = (
    "sin sclk lat blank gsclk sout spi invert baudrate engine state_machines dma_channels rows address"
    " rows_active_low row_gap_us chips order layout bits gamma white_balance channel_ma budget_ma"
    " min_refresh_hz background timer lead_in gsclk_hz free_run auto_refresh latch_mode"
)


class Setup:
    """Takes the arguments in the order of its methods. No pin moves before `open()`."""

    def __init__(
        self, part: "type[Chain]", width: int, height: int, order: "str | None", unknown: "Iterable[str]"
    ) -> None:
        refuse_unknown("Matrix", unknown, _ARGUMENTS)
        _check_picture(part, width, height, order)
        self._part, self._size, self._order = part, (width, height), order
        self._on_off = part.MAX_VALUE == 1

    def tone(
        self, gamma: float, white_balance: "Sequence[float]", channel_ma: float, budget_ma: "float | None"
    ) -> None:
        self._gamma, self._balance = number("gamma", gamma, 0.1, 5), _balance(white_balance, self._order)
        self._channel_ma = number("channel_ma", channel_ma, 0.1, 100)
        self._budget_ma = None if budget_ma is None else number("budget_ma", budget_ma, 0.1, 1e6)

    def rows(
        self,
        rows: "Rows | Iterable[PinLike] | None",
        address: "Iterable[PinLike] | None",
        rows_active_low: bool,
        bits: "int | None",
        row_gap_us: float,
        min_refresh_hz: float,
    ) -> None:
        request = self._request = Request(bits, row_gap_us, min_refresh_hz)
        request.rows = selector(rows, address, rows_active_low)
        self._scanned = bool(request.rows.kind) or (self._on_off and request.bits > 1)

    def lines(
        self,
        sin: "PinLike | Sequence[PinLike] | None",
        sclk: "PinLike | None",
        lat: "PinLike | None",
        blank: "PinLike | None",
        gsclk: "PinLike | None",
        spi: object,
        invert: "Sequence[str]",
        baudrate: "int | None",
        engine: "str | None",
        state_machines: "int | Sequence[int] | None",
        dma_channels: "int | Sequence[int] | None",
    ) -> None:
        wiring = _given(sin=sin, sclk=sclk, lat=lat, spi=spi, baudrate=baudrate, engine=engine)
        wiring.update(invert=invert, state_machines=state_machines, dma_channels=dma_channels)
        self.link = make_link(self._part, gate=blank if self._on_off else gsclk, **wiring)
        if self._on_off:
            _refuse("with on/off parts", _given(gsclk=gsclk))
        else:
            _refuse("with a TLC59482", _given(blank=blank))
        self._for_a_chain = dict(wiring, **_given(blank=blank, gsclk=gsclk))

    def options(
        self,
        background: "bool | None",
        timer: "int | None",
        lead_in: "bool | None",
        gsclk_hz: "int | None",
        sout: "PinLike | None",
        free_run: "bool | None",
        auto_refresh: "bool | None",
        latch_mode: "int | None",
    ) -> None:
        """What only some matrices take."""
        of_chains = _given(sout=sout, free_run=free_run, auto_refresh=auto_refresh, latch_mode=latch_mode)
        if self._on_off:
            _refuse("with on/off parts", dict(of_chains, **_given(gsclk_hz=gsclk_hz, lead_in=lead_in)))
        if self._scanned:
            _refuse("that is scanned", of_chains)
            request = self._request
            request.background = None if background is None else flag("background", background)
            request.timer = timer
            request.lead_in = lead_in is None or flag("lead_in", lead_in)
            gsclk_hz = 25_000_000 if gsclk_hz is None else gsclk_hz
            request.gsclk_hz = whole("gsclk_hz", gsclk_hz, 100_000, 33_000_000)
        else:
            _refuse("that is not scanned", _given(background=background, timer=timer, lead_in=lead_in))
            self._for_a_chain.update(of_chains, **_given(gsclk_hz=gsclk_hz))

    def open(
        self, chips: "int | None", layout: "Layout | Mapping | None", start: "Callable[[Scan, Panel], None]"
    ) -> "tuple[Scan, Tone, int]":
        """The started scan, its tone, and the chips on each line."""
        request, link, part = self._request, self.link, self._part
        panel = Panel(self._size, self._order, request.rows, link.lines, chips, layout)
        request.height, request.chips = panel.height, panel.chips

        def use(scan: "Scan") -> None:
            row = RowOrder(self._on_off, panel.chips, link.width)
            painter = make_painter(scan, panel, self._gamma, self._balance, row)
            tone = Tone(scan, painter, self._channel_ma, self._budget_ma)
            start(scan, panel)
            tone.set_brightness(1.0)
            if self._budget_ma:
                scan.will_dim()
            self._opened = scan, tone, panel.chips

        if self._scanned:
            open_scanned(request, link, use)
        else:
            dims = bool(self._budget_ma)
            open_static(request, link, lambda: part(chips=panel.chips, **self._for_a_chain), dims, use)
        return self._opened


def _check_picture(part: object, width: int, height: int, order: object) -> None:
    if not (isinstance(part, type) and hasattr(part, "SCLK_HZ") and hasattr(part, "MAX_VALUE")):
        raise TypeError("the part must be a class such as TLC59283, not %r" % (part,))
    colors = len(set(order) & set("RGB")) if isinstance(order, str) else 1
    if order is not None and not (colors > 1 and colors == len(str(order))):
        raise ValueError(
            'order must be two or all of R, G and B as they are wired, such as "GRB", not %r' % (order,)
        )
    leds = whole("width", width, 1, _MAX_LEDS) * whole("height", height, 1, _MAX_LEDS) * colors
    whole("the number of LEDs", leds, 1, _MAX_LEDS)


def _balance(shares: "Sequence[float]", order: "str | None") -> "list[float]":
    balance = [number("white_balance", share, 0, 1) for share in shares]
    if len(balance) != 3 or (not order and min(balance) < 1):
        raise ValueError("white_balance takes red, green and blue, on a matrix with order=")
    return balance if order else balance[:1]


def _given(**arguments: object) -> "dict[str, Any]":
    return {name: value for name, value in arguments.items() if value is not None}


def _refuse(kind: str, arguments: "dict[str, Any]") -> None:
    for name in arguments:
        raise TypeError("a Matrix %s takes no %s=" % (kind, name))
