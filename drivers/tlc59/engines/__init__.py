"""How bits reach the chips. An engine knows a platform and no chip.

Its *bus* sends a stream of packets, as `format.py` makes them. It shifts a packet's data out, raises LAT
before the last `overlap` clocks, and drops it after the last.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from ..format import Format
    from ..port.lease import Lease
    from ..port.pins import Pin, Spi
    from ..scan.plan import Bursts
    from ..scan.request_setup import Request

    Stream = bytearray | memoryview


class Part:
    """All that an engine knows of a chip. Each chip's class sets those that differ."""

    OUTPUTS = 16
    BITS = 1  # of an output's value; with more, the chip makes its own PWM
    SCLK_HZ = 1_000_000
    LATCH_NS = 100  # for which LAT is high, and SCLK rests after it
    SETTLE_NS = 0  # from LAT or BLANK to the outputs
    BLANK_HIGH_NS = BLANK_LOW_NS = 0  # the shortest pulses
    POWER_UP: "Sequence[tuple[int, int]]" = ()  # each a word for every chip, and its clocks under LAT
    TRANSPARENT = False  # whether it works with LAT tied high
    GATE = "blank"  # the argument for the pin that lets light through, or "gsclk"
    GATE_DARK = 1  # that pin's level at rest
    COUNTS_CLOCKS = False  # whether a scan gives a row a count of that pin's pulses, and not a time
    CLOCKS_UNDER_LAT = False  # whether its packets have any

    if TYPE_CHECKING:
        FORMAT: type[Format]

        @staticmethod
        def bursts(request: Request, link: "Link", grain: int) -> Bursts:
            """Only of a part that counts clocks."""


class Link:
    """The pins and options that reach a chain, and its engine. `link_setup.make_link` makes one."""

    fallback_reason: "str | None" = None

    if TYPE_CHECKING:
        part: type[Part]
        lease: Lease
        lat: Pin | None
        sclk: Pin | None
        gate: Pin | None
        sins: list[Pin]
        data_pins: list[Pin | None]  # SCLK and the SINs
        spi: Spi | None
        invert: Sequence[str]
        lines: int
        lanes: list[int]  # of each line: its bit among those of a clock
        width: int  # the bits of a clock
        baudrate: int | None  # as asked for
        hz: int  # of SCLK, at most
        latch_ns: int  # how long LAT is high, and then rests
        settle_ns: int  # how long BLANK is high around a latch
        engine: str | None
        state_machines: int | Sequence[int] | None
        dma_channels: int | Sequence[int] | None
        background: bool | None  # whether a timer may use it, as asked for
        timer: int | None

    def close_gate(self) -> None:
        if self.gate:
            self.gate.output(self.part.GATE_DARK)

    def start_dark(self) -> None:
        """Close BLANK while the chips may hold anything, unless taking it would pulse it low."""
        if self.gate and (self.gate.inverted or not self.gate.on_linux):  # if so, its pull-up holds it
            self.close_gate()

    def park(self) -> None:
        """Leave LAT driven low, and let go of SIN and SCLK where the runtime reserves pins."""
        if self.lat:
            self.lat.output(0)
        for pin in self.data_pins:
            if pin and pin.on_board:
                pin.release()
            elif pin and self.spi is None:
                pin.output(0)


class Bus:
    """Constructing a bus moves no pin, and raises Unavailable if it cannot work."""

    grain = 1  # clocks under LAT carry data only in multiples of this; the rest follow the data

    if TYPE_CHECKING:

        def start(self) -> None: ...
        def tick(self) -> None:
            """One SCLK pulse with LAT low."""

        def send(self, job: "Any") -> None:
            """Send what `prepare` returned, without allocating. All is on the wire when it returns."""

    def prepare(self, stream: "Stream") -> object:
        """A job for `send`, which sends whatever data the stream holds by then."""
        return stream

    def exact(self, stream: bytearray) -> "Callable[[], None]":
        """A function that sends this stream, with each clock under LAT carrying its own data."""
        job = self.prepare(stream)
        return lambda: self.send(job)

    def settle(self) -> None:
        """End a packet that has been cut short, so that the next starts right."""
