"""A picture on a panel: canvas, then tone, then layout, then a scan."""

from ..port.heap import Construction
from ..port.validate import number, refuse_unknown
from .canvas import Canvas
from .layout import Layout as Layout

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Coroutine, Iterable, Iterator, Sequence
    from typing import Any, NoReturn, TypeVar

    from _typeshed import ReadableBuffer

    from ..chain import Chain
    from ..port.dark import Dark
    from ..port.pins import PinLike, Spi
    from ..scan.rows import Rows
    from .blueprint_setup import Blueprint
    from .foreign import Image
    from .frame_file import Picture
    from .layout import Mapping
    from .refusal_setup import Asked, DrawUp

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
        chips: "int | None" = None,
        spi: "Spi | None" = None,
        invert: "Sequence[str]" = (),
        baudrate: "int | None" = None,
        engine: "str | None" = None,
        state_machines: "int | Sequence[int] | None" = None,
        dma_channels: "int | Sequence[int] | None" = None,
        background: "bool | None" = None,
        timer: "int | None" = None,
        rows: "Rows | Iterable[PinLike] | None" = None,
        address: "Iterable[PinLike] | None" = None,
        scan: "int | None" = None,
        rows_active_low: bool = False,
        row_gap_us: float = 1,
        order: "str | None" = None,
        layout: "Layout | Mapping | None" = None,
        bits: "int | None" = None,
        min_refresh_hz: "float | None" = None,
        gamma: float = 2.2,
        white_balance: "Sequence[float]" = (1, 1, 1),
        channel_ma: float = 20,
        budget_ma: "float | None" = None,
        gsclk_hz: "int | None" = None,
        lead_in: "bool | None" = None,
        free_run: "bool | None" = None,
        auto_refresh: "bool | None" = None,
        latch_mode: "int | None" = None,
        within: object = None,
        **unknown: "NoReturn",
    ) -> None:
        def draw_up(bits: "int | None") -> "Blueprint":
            from ..engines.link_setup import choose_engine, make_link
            from ..scan.request_setup import Request, make_selector
            from .blueprint_setup import Blueprint, whole_panel
            from .layout.panel_setup import Panel

            link = make_link(part, sin, sclk, lat, blank, gsclk, spi, invert, baudrate)
            choose_engine(link, engine, state_machines, dma_channels, background, timer)
            selector = make_selector(rows, address, scan, rows_active_low)
            fewest = whole_panel(link, within)
            panel = Panel(part, (width, height), order, layout, selector, scan, link.lines, chips, *fewest)
            request = Request(link, panel, bits, min_refresh_hz, row_gap_us, gsclk_hz, lead_in)
            light = gamma, white_balance, channel_ma, budget_ma
            return Blueprint(link, panel, request, *light, sout, free_run, auto_refresh, latch_mode)

        refuse_unknown(self, "Matrix", unknown)
        self._construct(draw_up, bits, (part, width, height, order))

    def _construct(self, draw_up: "DrawUp", bits: "int | None", picture: "Asked") -> None:
        try:
            with Construction():
                self._build(draw_up(bits))
        except MemoryError:
            with Construction():
                from .refusal_setup import explain

                message = explain(draw_up, bits, picture, hasattr(self, "buffer"))
            raise ValueError(message)
        self._tone.paint_with(self._tone.painter.quickest())

    def _build(self, blueprint: "Blueprint") -> None:
        panel = blueprint.panel
        try:
            with Construction():
                super().__init__(panel.size[0], panel.size[1], panel.order)
            tone = blueprint.build()
            scan = tone.scan
            self.bits, self.chips = scan.bits, panel.chips
            self.chain: Any = getattr(scan, "chain", None)
            self._link = self.chain._link if self.chain else blueprint.link
            self.engine = str(self._link.engine)
            self.fallback_reason: str | None = self._link.fallback_reason
            self._tone, self._scan = tone, scan
        except BaseException:
            blueprint.close()
            raise

    def show(self, frame: "ReadableBuffer | Image | None" = None) -> None:
        """The canvas, or RGB888 or grey bytes, or a Pillow image, replaces the last picture."""
        self._tone.show(self.buffer if frame is None else self._checked(frame))

    def _checked(self, frame: "Any") -> "Any":
        kind, count = type(frame), self.width * self.height
        if kind is not bytes and kind is not bytearray and (kind is not memoryview or hasattr(frame, "ndim")):
            from .foreign import as_bytes

            frame = as_bytes(frame, self.width, self.height)
        if len(frame) != count and len(frame) != 3 * count:
            raise ValueError(
                "a frame of %dx%d takes %d bytes, or %d in grey, not %d"
                % (self.width, self.height, 3 * count, count, len(frame))
            )
        return frame

    def load(self, path: str) -> "Picture":
        """A frame file's first picture, in the canvas's format, for `blit()`."""
        from .frame_file import first_picture

        return first_picture(path, bool(self.order))

    def wait(self) -> None:
        """Return when the last `show()` has reached the LEDs."""
        self._scan.lease.check()
        self._scan.wait()

    def wait_async(self) -> "Coroutine[Any, Any, None]":
        from ..port.tasks import pausing

        return pausing(self._waiting())

    def _waiting(self) -> "Iterator[int]":
        while True:
            self._scan.lease.check()
            yield -(-self._scan.lag_us // 1000)
            if self._scan.lease.open and self._scan.swapped():
                return

    def refresh(self, seconds: float = 0) -> None:
        """Keep the picture up for so long. Where nothing scans in the background this does, at least once."""
        self._scan.lease.check()
        self._scan.refresh(0 if type(seconds) is int and not seconds else number("seconds", seconds, 0, 1e9))

    def run(self) -> "Coroutine[Any, Any, None]":
        """`refresh()` as an asyncio task, until `deinit()`."""
        from ..port.tasks import stepping

        return stepping(self._scan.lease, self._scan.step)

    def dark(self) -> "Dark":
        """`with matrix.dark():` keeps every LED off, even if the clocks stop; then the picture is back."""
        return self._scan.dark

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
    def chip_brightness(self) -> "Sequence[int]":
        """Each chip's current, line 0's first. Empty for a part that cannot set its own."""
        control = self._scan.control
        return control.chip_brightness if control else ()

    @chip_brightness.setter
    def chip_brightness(self, levels: "Iterable[int]") -> None:
        from .currents import set_chip_brightness

        set_chip_brightness(self._tone, self.buffer, levels)

    @property
    def refresh_rate(self) -> "float | None":
        """How many times a second each row is lit; None where the light is steady."""
        return self._scan.measured_rate()

    @property
    def current_ma(self) -> float:
        """An estimate of the LEDs' mean current for the picture last shown."""
        return self._tone.current_ma() if self._scan.lease.open else 0.0

    @property
    def paint_fallback_reason(self) -> "str | None":
        """Why plain Python paints for `show()`, which is slow; None if something quicker does."""
        return self._tone.painter.fallback_reason

    def deinit(self) -> None:
        """Go dark and give everything back. Safe to repeat."""
        self._scan.lease.close()

    def __enter__(self: "Self") -> "Self":
        self._scan.lease.check()
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()
