"""A picture on a panel: canvas, then tone, then layout, then a scan."""

from ..port.runtime import Construction
from ..port.validate import number
from .canvas import Canvas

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
        with Construction():
            from .setup import Setup

            setup = Setup(part, width, height, order, unknown)
            setup.tone(gamma, white_balance, channel_ma, budget_ma)
            setup.rows(rows, address, rows_active_low, bits, row_gap_us, min_refresh_hz)
            setup.lines(
                sin, sclk, lat, blank, gsclk, spi, invert, baudrate, engine, state_machines, dma_channels
            )
            setup.options(background, timer, lead_in, gsclk_hz, sout, free_run, auto_refresh, latch_mode)
            try:
                super().__init__(width, height, order)
                self._scan, self._tone, self.chips = setup.open(chips, layout, self._start)
            except MemoryError:
                raise ValueError(
                    "%dx%d does not fit in RAM; use fewer bits= or a smaller panel" % (width, height)
                )
        self.bits: int = self._scan.bits
        self.chain: Any = self._scan.chain
        self.engine = str((self.chain or setup.link).engine)
        self.fallback_reason: str | None = (self.chain or setup.link).fallback_reason

    def _start(self, scan: "Scan", panel: "Panel") -> None:
        """Moves the first pin. The simulator wires its chips here."""
        scan.start()

    def show(self, frame: "ReadableBuffer | None" = None) -> None:
        """The canvas, or a frame of RGB888 or grey bytes, replaces the last picture when its scan ends."""
        self._tone.show(self.buffer if frame is None else self._checked(frame))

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
        """`with matrix.dark():` keeps every LED off, even if the clocks stop; then the picture is back."""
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


def _as_bytes(frame: "Any") -> memoryview:
    try:
        view = memoryview(frame)
        if not isinstance(frame, str) and (len(bytes(view[:1])) == 1 or getattr(view, "itemsize", 0) == 1):
            flat = getattr(view, "ndim", 1) == 1
            return view if flat else memoryview(bytes(view))  # a NumPy picture
    except TypeError:
        pass
    raise TypeError("a frame must be bytes, or a buffer of them, not %s" % type(frame).__name__)
