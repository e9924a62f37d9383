"""A picture on a panel: canvas, then tone, then layout, then a scan."""

from ..bus import Link
from ..port.pins import Pin
from ..port.runtime import load
from ..port.validate import flag, number, whole
from .canvas import Canvas
from .layout import Layout
from .panel import MAX_LEDS, Panel, Rows
from .tone import Tone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from .layout import Mapping
    from .scan import Scan


class Matrix(Canvas):
    """Pixels are 0 to 255, or RGB565 with `order`. Nothing changes on the panel before `show()`."""

    def __init__(
        self,
        part: "Any",
        width: int,
        height: int,
        *,
        rows: "Any" = None,
        address: "Any" = None,
        rows_active_low: bool = False,
        chips: "int | None" = None,
        order: "str | None" = None,
        layout: "Layout | Mapping | None" = None,
        bits: "int | None" = None,
        gamma: float = 2.2,
        white_balance: "Sequence[float]" = (1, 1, 1),
        channel_ma: float = 20,
        budget_ma: "float | None" = None,
        row_gap_us: float = 1,
        min_refresh_hz: float = 60,
        **wiring: "Any",
    ) -> None:
        if not (isinstance(part, type) and hasattr(part, "SCLK_HZ") and hasattr(part, "MAX_VALUE")):
            raise TypeError("the part must be a class such as TLC59283, not %r" % (part,))
        if order is not None and not (isinstance(order, str) and sorted(order) == ["B", "G", "R"]):
            raise ValueError('order must be R, G and B as they are wired, such as "GRB", not %r' % (order,))
        width, height = whole("width", width, 1, MAX_LEDS), whole("height", height, 1, MAX_LEDS)
        colors = 3 if order else 1
        whole("the number of LEDs", width * height * colors, 1, MAX_LEDS)
        row_pins = Rows(rows, address, rows_active_low)
        try:
            super().__init__(width, height, order)
            self._tone = Tone(bool(order), gamma, white_balance, channel_ma, budget_ma)
            layout = Layout() if layout is None else layout
            if isinstance(layout, Layout):
                layout = layout._mapping(width, height, order, row_pins.capacity)
            elif not callable(layout):
                raise TypeError("layout must be a Layout or a function, not %r" % (layout,))
            panel = Panel(part, row_pins, layout, (width, height, colors), chips)
            if row_pins.pins or (part.MAX_VALUE == 1 and bits not in (None, 1)):
                self._open_scanned((panel, bits, row_gap_us, min_refresh_hz), wiring)
            else:
                self._open_static((panel, bits, row_gap_us, min_refresh_hz), wiring)
        except MemoryError:
            raise ValueError(
                "%dx%d does not fit in RAM; use fewer bits= or a smaller panel" % (width, height)
            )
        panel.forget()
        self.chips, self.bits, self.chain = panel.chips, self._scan.bits, self._scan.chain

    def _open_static(self, plan: "tuple[Any, ...]", wiring: "dict[str, Any]") -> None:
        scan = _module("static").Static(*plan)
        scan.prepare(wiring, bool(self._tone.budget_ma))
        self._start(scan)
        self.engine, self.fallback_reason = scan.chain.engine, scan.chain.fallback_reason

    def _open_scanned(self, plan: "tuple[Any, ...]", wiring: "dict[str, Any]") -> None:
        panel = plan[0]
        on_off = panel.part.MAX_VALUE == 1
        options = {"background": wiring.pop("background", None), "timer": wiring.pop("timer", None)}
        if not on_off:
            options["lead_in"] = flag("lead_in", wiring.pop("lead_in", True))
            options["gsclk_hz"] = whole("gsclk_hz", wiring.pop("gsclk_hz", 25_000_000), 100_000, 33_000_000)
        name = "blank" if on_off else "gsclk"
        if wiring.get(name) is None:
            raise ValueError("scanning needs a %s= pin" % name)
        gate = Pin(name, wiring.pop(name))
        link = Link(panel.part, **wiring)

        def attempt(engine: str) -> None:
            options["engine"] = engine
            if engine == "pio":  # before its modules take any RAM
                load("tlc59.port.pio").backend(())
            scan = _module(("pio_" if engine == "pio" else "cpu_") + ("planes" if on_off else "bursts"))
            scan = scan.Engine(*plan)
            scan.prepare(link, gate, options)
            self._start(scan)

        link.connect([gate] + panel.rows.pins, attempt)
        self.engine, self.fallback_reason = link.engine, link.fallback_reason

    def _start(self, scan: "Scan") -> None:
        self._scan = scan
        self._tone.attach(scan, self.buffer, scan.panel.places(scan.place))
        scan.start()
        self._tone.set_brightness(1.0)
        if self._tone.budget_ma:
            scan.will_dim()

    def show(self) -> None:
        """The picture replaces the last one when the running frame ends."""
        self._scan.lease.check()
        self._tone.show()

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
        return self._scan.rate

    @property
    def current_ma(self) -> float:
        """An estimate of the LEDs' mean current for the picture last shown."""
        return self._tone.current_ma() if self._scan.lease.open else 0.0

    def deinit(self) -> None:
        """Go dark and give everything back. Safe to repeat."""
        self._scan.lease.close()

    def __enter__(self) -> "Matrix":
        self._scan.lease.check()
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()


def _module(name: str) -> "Any":
    # Each is loaded only by the panels that need it.
    return __import__("tlc59.matrix." + name, None, None, ("_",))
