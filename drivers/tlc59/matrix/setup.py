"""Checks a Matrix's arguments, and builds what they describe."""

from ..engines.setup import attempts, make_link, open_scan
from ..port.guard import watch
from ..port.heap import Construction
from ..port.lease import Lease
from ..port.runtime import ON_A_BOARD, const, load, mcu
from ..port.validate import number, whole
from ..scan.setup import Flicker, Request, make_selector
from ..setup import OF_EVERY_CHAIN, OF_EVERY_MATRIX, OF_EVERY_SCAN, OF_SOME_PARTS, with_defaults
from .layout import MAX_PIXELS, Layout
from .layout.setup import Panel
from .paint import loops
from .paint.setup import SendingOrder, make_painter
from .tone import Tone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from typing import Any

    from ..chain import Chain
    from ..scan import Scan
    from ..setup import Arguments

# So that the sum of a picture's levels stays a small int.
_MAX_WORDS = const(16384)  # LEDs whose levels have up to 16 bits
_MAX_PLANES = const(49152)  # and up to 14
_RIBBON_HZ = const(16_000_000)  # what a shop panel's cable takes


class Blueprint:
    """Constructing one checks all that needs no engine, and moves no pin."""

    _scan: "Scan | None" = None

    def __init__(self, part: "type[Chain]", width: int, height: int, options: "Mapping[str, object]") -> None:
        if not (isinstance(part, type) and hasattr(part, "SCLK_HZ") and hasattr(part, "FORMAT")):
            raise TypeError("the part must be a class such as TLC59283, not %r" % (part,))
        sometimes = {name: None for name in OF_SOME_PARTS + tuple(OF_EVERY_SCAN)}
        given = {name: value for name, value in options.items() if value is not None or name not in sometimes}
        wiring: Any = given.pop("_wiring", None)  # that this is a call on, with another picture or rows
        tables = OF_EVERY_CHAIN, OF_EVERY_MATRIX, sometimes, part.SCAN_ARGUMENTS, {"chips": None}
        arguments = with_defaults("Matrix", given, *tables)
        self._part, self._given = part, {name: value for name, value in given.items() if value is not None}

        order = self.order = arguments["order"]
        _check_picture(width, height, order, _MAX_WORDS if part.COUNTS_CLOCKS else _MAX_PLANES)
        self._gamma = number("gamma", arguments["gamma"], 0.1, 5)
        self._balance = _balance(arguments["white_balance"], order)
        self._channel_ma = number("channel_ma", arguments["channel_ma"], 0.1, 100)
        budget_ma = arguments["budget_ma"]
        self._budget_ma = None if budget_ma is None else number("budget_ma", budget_ma, 0.1, 1e6)

        rows = make_selector(arguments)
        if arguments["baudrate"] is None and arguments["spi"] is None and _is_from_a_shop(part, arguments):
            arguments["baudrate"] = min(_RIBBON_HZ, part.SCLK_HZ)
        link = self.link = make_link(part, arguments)
        self.scanned = bool(rows.kind) or (not part.COUNTS_CLOCKS and arguments["bits"] not in (None, 1))
        self._refuse_what_does_not_apply(sometimes)
        whole_panel = _whole_panel(wiring) if wiring else (1, 1)
        panel = self.panel = Panel((width, height), arguments, rows, link.lines, *whole_panel)
        row_format = part.FORMAT(link, panel.chips)
        self._request = Request(
            arguments, self._given, rows, panel.scan_rows, panel.height, panel.chips, row_format
        )

    def _refuse_what_does_not_apply(self, names: "Arguments") -> None:
        part = self._part
        of_a_scan = dict(OF_EVERY_SCAN, **part.SCAN_ARGUMENTS)
        for name in names:
            if name in self._given and name not in (of_a_scan if self.scanned else part.ARGUMENTS):
                kind = "that is scanned" if self.scanned else "that is not scanned"
                if name not in of_a_scan and name not in part.ARGUMENTS:
                    kind = "with " + part.FAMILY
                raise TypeError("a Matrix %s takes no %s=" % (kind, name))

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

            part = self._part
            options = {
                name: it
                for name, it in self._given.items()
                if name in OF_EVERY_CHAIN or name in part.ARGUMENTS
            }
            options["chips"] = request.chips
            return self._light(Static(request, link, part, options), start)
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


def _is_from_a_shop(part: "type[Chain]", arguments: "Arguments") -> bool:
    """A HUB75 panel, by its chips, its scan map or its six lines."""
    sin = arguments["sin"]
    six_lines = isinstance(sin, (list, tuple, range)) and len(sin) == 6
    scan_map = isinstance(arguments["layout"], Layout) and arguments["layout"]._of_a_shop_panel
    return not part.COUNTS_CLOCKS and bool(part.POWER_UP or six_lines or scan_map)


def _whole_panel(wiring: "Any") -> "tuple[int, int]":
    """The chips on each of its lines, and its scan rows. A smaller picture must not have fewer."""
    arguments = dict(OF_EVERY_MATRIX, chips=None)
    arguments.update(wiring.options)
    rows, sin = make_selector(arguments), arguments.get("sin")
    lines = len(sin) if isinstance(sin, (list, tuple, range)) else 1
    try:
        panel = Panel((wiring.width, wiring.height), arguments, rows, lines)
    except ValueError:  # the wiring leaves its size to the program
        return arguments["chips"] or 1, rows.count
    return panel.chips if rows.kind else arguments["chips"] or 1, panel.scan_rows


def _check_picture(width: int, height: int, order: object, max_leds: int) -> None:
    colors = len(set(order) & set("RGB")) if isinstance(order, str) else 1
    if order is not None and not (colors > 1 and colors == len(str(order))):
        raise ValueError(
            'order must be two or all of R, G and B as they are wired, such as "GRB", not %r' % (order,)
        )
    pixels = whole("width", width, 1, MAX_PIXELS) * whole("height", height, 1, MAX_PIXELS)
    if pixels > MAX_PIXELS or pixels * colors > max_leds:
        raise ValueError(
            "at %dx%d the number of LEDs is %d, but one board drives %d at most, in %d pixels; share a"
            " larger wall among several boards, each with a Receiver"
            % (width, height, pixels * colors, max_leds, MAX_PIXELS)
        )


def _balance(shares: "Sequence[float]", order: "str | None") -> "list[float]":
    balance = [number("white_balance", share, 0, 1) for share in shares]
    if len(balance) != 3 or (not order and min(balance) < 1):
        raise ValueError("white_balance takes red, green and blue, on a matrix with order=")
    return balance if order else balance[:1]
