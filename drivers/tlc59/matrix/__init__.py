"""A picture on a panel: canvas, then tone, then layout, then a scan."""

from ..bus import Link
from ..port.runtime import const
from ..port.validate import flag, number, refuse_unknown, whole
from ..scan import engines
from ..scan.base import Request
from ..scan.select import Selector
from .canvas import Canvas
from .painter import Painter
from .tone import Tone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any, NoReturn, TypeVar

    from _typeshed import ReadableBuffer

    from ..port.pins import PinLike
    from ..protocol.chain import Chain
    from ..scan.base import Scan
    from ..scan.select import Rows
    from .dark import Dark
    from .layout import Layout, Mapping
    from .panel import Panel

    Self = TypeVar("Self", bound="Matrix")

_MAX_LEDS = const(16384)  # the sum of their 16-bit levels stays a small int
_ARGUMENTS = (
    "sin sclk lat blank gsclk sout spi invert baudrate engine state_machines dma_channels rows address"
    " rows_active_low row_gap_us chips order layout bits gamma white_balance channel_ma budget_ma"
    " min_refresh_hz background timer lead_in gsclk_hz free_run auto_refresh latch_mode"
)


class Matrix(Canvas):
    """Pixels are 0 to 255, or RGB565 with `order`. Nothing changes on the panel before `show()`."""

    def __init__(
        self,
        part: "type[Chain]",
        width: int,
        height: int,
        *,
        sin: "PinLike | Sequence[PinLike] | None" = None,
        sclk: "PinLike | None" = None,
        lat: "PinLike | None" = None,
        blank: "PinLike | None" = None,
        gsclk: "PinLike | None" = None,
        sout: "PinLike | None" = None,
        spi: object = None,
        invert: "Sequence[str]" = (),
        baudrate: "int | None" = None,
        engine: "str | None" = None,
        state_machines: "int | Sequence[int] | None" = None,
        dma_channels: "int | Sequence[int] | None" = None,
        rows: "Rows | Iterable[PinLike] | None" = None,
        address: "Iterable[PinLike] | None" = None,
        rows_active_low: bool = False,
        row_gap_us: float = 1,
        chips: "int | None" = None,
        order: "str | None" = None,
        layout: "Layout | Mapping | None" = None,
        bits: "int | None" = None,
        gamma: float = 2.2,
        white_balance: "Sequence[float]" = (1, 1, 1),
        channel_ma: float = 20,
        budget_ma: "float | None" = None,
        min_refresh_hz: float = 60,
        background: "bool | None" = None,
        timer: "int | None" = None,
        lead_in: "bool | None" = None,
        gsclk_hz: "int | None" = None,
        free_run: "bool | None" = None,
        auto_refresh: "bool | None" = None,
        latch_mode: "int | None" = None,
        **unknown: "NoReturn",
    ) -> None:
        from .panel import Panel

        refuse_unknown("Matrix", unknown, _ARGUMENTS)
        _check_picture(part, width, height, order)
        gamma, balance = number("gamma", gamma, 0.1, 5), _balance(white_balance, order)
        channel_ma = number("channel_ma", channel_ma, 0.1, 100)
        budget_ma = None if budget_ma is None else number("budget_ma", budget_ma, 0.1, 1e6)
        request = Request(bits, row_gap_us, min_refresh_hz)
        request.rows = Selector(rows, address, rows_active_low)
        on_off = part.MAX_VALUE == 1
        scanned = bool(request.rows.kind) or (on_off and request.bits > 1)

        bus = dict(sin=sin, sclk=sclk, lat=lat, spi=spi, invert=invert, baudrate=baudrate, engine=engine)
        bus.update(state_machines=state_machines, dma_channels=dma_channels)
        link = Link(part, gate=blank if on_off else gsclk, **bus)
        # What only some matrices take.
        of_chains = _given(sout=sout, free_run=free_run, auto_refresh=auto_refresh, latch_mode=latch_mode)
        if on_off:
            _refuse(
                "with on/off parts",
                dict(of_chains, **_given(gsclk=gsclk, gsclk_hz=gsclk_hz, lead_in=lead_in)),
            )
        else:
            _refuse("with a TLC59482", _given(blank=blank))
        if scanned:
            _refuse("that is scanned", of_chains)
            request.background = None if background is None else flag("background", background)
            request.timer = timer
            request.lead_in = lead_in is None or flag("lead_in", lead_in)
            request.gsclk_hz = whole(
                "gsclk_hz", 25_000_000 if gsclk_hz is None else gsclk_hz, 100_000, 33_000_000
            )
        else:
            _refuse("that is not scanned", _given(background=background, timer=timer, lead_in=lead_in))
            bus.update(of_chains, **_given(blank=blank, gsclk=gsclk, gsclk_hz=gsclk_hz))

        def use(scan: "Scan") -> None:
            painter = Painter(scan, panel, not on_off, link.width, gamma, balance)
            self._scan, self._tone = scan, Tone(scan, painter, channel_ma, budget_ma)
            self._start(scan, panel)
            self._tone.set_brightness(1.0)
            if budget_ma:
                scan.will_dim()

        try:
            super().__init__(width, height, order)
            panel = Panel((width, height), order, request.rows, link.lines, chips, layout)
            request.height, request.chips = panel.height, panel.chips
            if scanned:
                engines.open_scanned(request, link, use)
            else:
                engines.open_static(
                    request, link, lambda: part(chips=panel.chips, **bus), bool(budget_ma), use
                )
        except MemoryError:
            raise ValueError(
                "%dx%d does not fit in RAM; use fewer bits= or a smaller panel" % (width, height)
            )
        self.chips: int = panel.chips
        self.bits: int = self._scan.bits
        self.chain: Any = self._scan.chain
        self.engine: str = (self.chain or link).engine
        self.fallback_reason: str | None = (self.chain or link).fallback_reason
        self._pending: Any = None
        self._painting = False

    def _start(self, scan: "Scan", panel: "Panel") -> None:
        """Moves the first pin. The simulator wires its chips here."""
        scan.start()

    def show(self, frame: "ReadableBuffer | None" = None) -> None:
        """The canvas, or a frame of RGB888 or grey bytes, replaces the last picture when its scan ends."""
        self._scan.lease.check()
        self._pending = self.buffer if frame is None else self._checked(frame)
        # A show() from a callback in the middle of this one leaves its picture for this one to show.
        while self._pending is not None and not self._painting:
            try:
                self._painting = True
                if self._paint():
                    self._paint()  # if one came, it may have drawn on what was being read
                    self._scan.show(self._tone.unit)
            finally:
                self._painting = False

    def _paint(self) -> bool:
        pixels, self._pending = self._pending, None
        if pixels is not None:
            self._tone.paint(pixels)
        return pixels is not None

    def _checked(self, frame: "Any") -> "Any":
        kind, count = type(frame), self.width * self.height
        if kind is not bytes and kind is not bytearray and (kind is not memoryview or hasattr(frame, "ndim")):
            frame = _as_bytes(frame)
        if len(frame) != count and len(frame) != 3 * count:
            raise ValueError(
                "a frame of %dx%d takes %d bytes, or %d in grey, not %d"
                % (self.width, self.height, 3 * count, count, len(frame))
            )
        return frame

    def wait(self) -> None:
        """Return when the last `show()` has reached the LEDs."""
        self._scan.lease.check()
        self._scan.wait()

    async def wait_async(self) -> None:
        import asyncio

        while True:
            self._scan.lease.check()
            await asyncio.sleep(self._scan.lag_us / 1e6)
            if self._scan.lease.open and self._scan.swapped():
                return

    def refresh(self, seconds: float = 0) -> None:
        """Keep the picture up for so long. Where nothing scans in the background this does, at least once."""
        self._scan.lease.check()
        self._scan.refresh(0 if type(seconds) is int and not seconds else number("seconds", seconds, 0, 1e9))

    async def run(self) -> None:
        """`refresh()` as an asyncio task, until `deinit()`."""
        import asyncio

        self._scan.lease.check()
        while self._scan.lease.open:
            await asyncio.sleep(self._scan.step())

    def dark(self) -> "Dark":
        """`with matrix.dark():` keeps every LED off, even if the clocks stop, and then the picture is back."""
        from .dark import Dark

        return Dark(self)

    @property
    def brightness(self) -> float:
        """0.0 to 1.0, from the next `show()`."""
        return self._tone.brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        self._scan.lease.check()
        value = number("brightness", value, 0, 1)
        if 0 < value < 1:
            self._scan.will_dim()
        self._tone.set_brightness(value)

    @property
    def refresh_rate(self) -> "float | None":
        """How many times a second each row is lit; None where the light is steady."""
        return self._scan.measured_rate()

    @property
    def current_ma(self) -> float:
        """An estimate of the LEDs' mean current for the picture last shown."""
        return self._tone.current_ma() if self._scan.lease.open else 0.0

    def deinit(self) -> None:
        """Go dark and give everything back. Safe to repeat."""
        self._scan.lease.close()

    def __enter__(self: "Self") -> "Self":
        self._scan.lease.check()
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()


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


def _as_bytes(frame: "Any") -> memoryview:
    try:
        view = memoryview(frame)
        if len(bytes(view[:1])) == 1 or getattr(view, "itemsize", 0) == 1:
            if not isinstance(frame, str):
                flat = getattr(view, "ndim", 1) == 1
                return view if flat else memoryview(bytes(view))  # a NumPy picture
    except TypeError:
        pass
    raise TypeError("a frame must be bytes, or a buffer of them, not %s" % type(frame).__name__)
