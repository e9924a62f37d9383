"""How bits reach the chips. An engine knows a platform and no chip.

Its *bus* sends a *stream*: packets end to end, each a 16-bit header and then its data, high byte first.
It shifts the data out, raises LAT before the last `overlap` clocks, and drops it after the last.
"""

from ..port.runtime import const, sleeper

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from ..port.lease import Lease
    from ..port.pins import Pin, Spi
    from ..scan import Format
    from ..scan.plan import Bursts
    from ..scan.setup import Request

    Stream = bytearray | memoryview

MAX_CHIPS = const(256)  # a header counts up to 4,096 clocks


class Part:
    """All that an engine knows of a chip. Each chip's class sets these."""

    SETTLE_NS = 0  # from LAT or BLANK to the outputs
    BLANK_HIGH_NS = BLANK_LOW_NS = 0  # the shortest pulses
    POWER_UP: "Sequence[tuple[int, int]]" = ()  # each a word for every chip, and its clocks under LAT

    if TYPE_CHECKING:
        SCLK_HZ: int
        LATCH_NS: int  # for which LAT is high, and SCLK rests after it
        GATE: str  # the argument for the pin that lets light through: "blank" or "gsclk"
        GATE_DARK: int  # that pin's level at rest
        COUNTS_CLOCKS: bool  # whether light is counted in that pin's pulses, or timed by its level
        CLOCKS_UNDER_LAT: bool  # whether its packets have any
        FORMAT: type[Format]

        @staticmethod
        def bursts(request: Request, link: "Link", grain: int) -> Bursts:
            """Only of a part that counts clocks."""


def packet(words: int, overlap: int = 0, width: int = 1) -> bytearray:
    """A header and zeros for 16 clocks a word. Each clock takes `width` bits, which are its *lanes*."""
    header = (16 * words - overlap - 1) << 4 | overlap
    stream = bytearray(2 + 2 * words * width)
    stream[0], stream[1] = header >> 8, header & 255
    return stream


class Link:
    """The pins and options that reach a chain, and its engine. `setup.make_link` makes one."""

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

    def close_gate(self) -> None:
        if self.gate:
            self.gate.output(self.part.GATE_DARK)

    def start_dark(self) -> None:
        """Close BLANK while the chips may hold anything, unless taking it would pulse it low."""
        if self.gate and (self.gate.inverted or not self.gate.starts_low):  # if so, its pull-up holds it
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
    atomic = True  # whether no timer's callback can run during `send`

    if TYPE_CHECKING:

        def send(self, job: "Any") -> None:
            """Send what `prepare` returned, without allocating. All is on the wire when it returns."""

        def packet_us(self, clocks: int) -> float:
            """About how long a packet takes."""

    def __init__(self, link: Link) -> None:
        self.link = link

    def start(self) -> None:
        link = self.link
        if link.lat:
            link.lat.output(0)
        for pin in link.sins:
            pin.output(0)
        if link.sclk and link.sclk.output(0) and link.sclk.inverted and link.sclk.starts_low:
            # Blinka cannot take a pin without pulling it low, which was a clock. Make it a whole word.
            for _ in range(15):
                self.tick()

    def prepare(self, stream: "Stream") -> object:
        """A job for `send`, which sends whatever data the stream holds by then."""
        return stream

    def exact(self, stream: bytearray) -> "Callable[[], None]":
        """A function that sends this stream, with each clock under LAT carrying its own data."""
        job = self.prepare(stream)
        return lambda: self.send(job)

    def settle(self) -> None:
        """End a packet that has been cut short, so that the next starts right."""

    def tick(self) -> None:
        """One SCLK pulse with LAT low."""
        sclk = self.link.sclk
        assert sclk
        sclk.write(1)
        sclk.write(0)

    def _lat_writer(self) -> "Callable[[int], object]":
        """For a bus that moves LAT from Python, which is slow enough for any but an unusual part."""
        lat, latch_ns = self.link.lat, self.link.latch_ns
        if not lat or latch_ns <= 100:
            return lat.write if lat else bool
        sleep_us = sleeper()

        def write_and_wait(level: int) -> None:
            lat.write(level)
            sleep_us(1 + latch_ns // 1000)

        return write_and_wait
