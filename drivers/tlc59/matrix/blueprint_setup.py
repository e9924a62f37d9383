"""Builds what a Matrix's arguments describe."""

from ..engines.link_setup import attempts, set_timing
from ..engines.scan_setup import open_scan
from ..port.guard import watch
from ..port.heap import Construction
from ..port.lease import Lease
from ..port.runtime import ON_A_BOARD, const, load, mcu
from ..port.validate import number
from ..scan.request_setup import Flicker, make_selector
from .layout import Layout
from .layout.panel_setup import Panel
from .paint import loops
from .paint.job_setup import SendingOrder, make_painter
from .tone import Tone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ..engines import Link
    from ..port.pins import PinLike
    from ..scan import Scan
    from ..scan.request_setup import Request

_RIBBON_HZ = const(16_000_000)  # what a shop panel's cable takes


class Blueprint:
    """Constructing one checks all that needs no engine, and moves no pin.

    The last four arguments are for the chain under a matrix that is not scanned, which checks them.
    """

    _scan: "Scan | None" = None

    def __init__(
        self,
        link: "Link",
        panel: Panel,
        request: "Request",
        gamma: float,
        white_balance: "Sequence[float]",
        channel_ma: float,
        budget_ma: "float | None",
        sout: "PinLike | None",
        free_run: "bool | None",
        auto_refresh: "bool | None",
        latch_mode: "int | None",
    ) -> None:
        self.link, self.panel, self._request = link, panel, request
        self._gamma = number("gamma", gamma, 0.1, 5)
        self._balance = _balance(white_balance, panel.order)
        self._channel_ma = number("channel_ma", channel_ma, 0.1, 100)
        self._budget_ma = None if budget_ma is None else number("budget_ma", budget_ma, 0.1, 1e6)
        self._of_the_chain = _given(
            sout=sout, free_run=free_run, auto_refresh=auto_refresh, latch_mode=latch_mode
        )
        part = link.part
        if link.baudrate is None and link.spi is None and _is_from_a_shop(link, panel):
            set_timing(link, min(_RIBBON_HZ, part.SCLK_HZ))
        self.scanned = bool(panel.rows.kind) or (part.BITS == 1 and request.bits > 1)
        self._refuse_what_does_not_apply()

    def _refuse_what_does_not_apply(self) -> None:
        link, request, part = self.link, self._request, self.link.part
        if part.GATE != "gsclk":
            of_gsclk = _given(gsclk_hz=request.gsclk_hz, lead_in=request.lead_in, **self._of_the_chain)
            _refuse("of " + part.__name__, of_gsclk)
        if not self.scanned:
            _refuse(
                "that is not scanned",
                _given(background=link.background, timer=link.timer, lead_in=request.lead_in),
            )
        elif part.BITS == 1 or part.COUNTS_CLOCKS:
            _refuse("that is scanned", self._of_the_chain)
        else:
            raise ValueError(
                "a %s times its own light, so it cannot be scanned; leave out the rows" % part.__name__
            )

    def build(self, start: bool = True) -> Tone:
        """The fastest scan that can work. Without `start` it takes its RAM, but moves no pin."""
        on_an_esp32 = ON_A_BOARD and mcu().startswith("ESP32") and load("machine")
        if on_an_esp32 and self.link.engine != "dma":  # whose depth follows the RAM
            from ..port.radio_setup import Reserve

            with Reserve():
                loops()  # first, as later it would take a lack of RAM for a lack of viper
                return self._build(start)
            self.close()  # it cannot fit beside Wi-Fi
            self.link.lease, self.link.fallback_reason, self._scan = Lease(), None, None
        return self._build(start)

    def _build(self, start: bool) -> Tone:
        link, request = self.link, self._request
        if not self.scanned:
            from .static import Static

            if self._budget_ma and link.part.BITS == 1:
                from ..port import pwm

                pwm.check(link.gate, "budget_ma on blank=")
            own = _given(gsclk_hz=request.gsclk_hz, **self._of_the_chain)
            return self._light(Static(request, link, own), start)
        if not link.lat:
            raise ValueError(
                "scanning needs a lat= pin; with LAT tied high, use a chain or no rows at bits=1"
            )
        try:
            for attempt in attempts(link, request.rows.pins):
                with attempt:
                    with Construction():  # which makes room for the painter
                        scan = open_scan(request, link, attempt.engine)
                    tone = self._light(scan, start)
        except Flicker as error:
            why = ". No faster engine could serve (%s)" % link.fallback_reason if link.fallback_reason else ""
            raise ValueError(str(error) + why)
        return tone

    def close(self) -> None:
        """Give back whatever `build` has taken."""
        if self._scan:
            self._scan.lease.close()
        self.link.lease.close()

    def _light(self, scan: "Scan", start: bool) -> Tone:
        self._scan = scan
        with Construction():
            order = SendingOrder(self.panel, self._request.format)
        with Construction():
            painter = make_painter(scan, order, self._gamma, self._balance)
        if scan.set_up:
            from ..port.ticks import Reminder

            scan.show = Reminder().after(scan.show, scan.set_up_chips)  # type: ignore[method-assign, assignment]
        tone = Tone(scan, painter, self._channel_ma, self._budget_ma)
        if start:
            self._start(scan)
            tone.set_brightness(1.0)
            if self._budget_ma:
                scan.will_dim()
        return tone

    def _start(self, scan: "Scan") -> None:
        """Moves the first pin. The simulator wires its chips here."""
        scan.start()
        if self.scanned:
            scan.set_up_chips()
            scan.lease.needs_clocks = True
            watch(scan.dark)


def _given(**arguments: object) -> "dict[str, object]":
    return {name: value for name, value in arguments.items() if value is not None}


def _refuse(kind: str, given: "dict[str, object]") -> None:
    if given:
        raise TypeError("a Matrix %s takes no %s=" % (kind, min(given)))


def _is_from_a_shop(link: "Link", panel: Panel) -> bool:
    """A HUB75 panel, by its chips, its scan map or its six lines."""
    scan_map = isinstance(panel.layout, Layout) and panel.layout._of_a_shop_panel
    return link.part.BITS == 1 and bool(link.part.POWER_UP or link.lines == 6 or scan_map)


def whole_panel(link: "Link", wiring: "Any") -> "tuple[int, int]":
    """The chips on each of a Wiring's lines, and its scan rows. A smaller picture must not have fewer."""
    if wiring is None:
        return 1, 1
    given = wiring.options.get
    rows = make_selector(given("rows"), given("address"), given("scan"), False)
    lines = len(given("sin")) if isinstance(given("sin"), (list, tuple, range)) else 1
    size, chips = (wiring.width, wiring.height), given("chips")
    try:
        panel = Panel(link.part, size, given("order"), given("layout"), rows, given("scan"), lines, chips)
    except ValueError:  # the wiring leaves its size to the program
        return chips or 1, rows.count
    return panel.chips if rows.kind else chips or 1, panel.scan_rows


def _balance(shares: "Sequence[float]", order: "str | None") -> "list[float]":
    balance = [number("white_balance", share, 0, 1) for share in shares]
    if len(balance) != 3 or (not order and min(balance) < 1):
        raise ValueError("white_balance takes red, green and blue, on a matrix with order=")
    return balance if order else balance[:1]
