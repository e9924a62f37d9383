"""How bits reach a chain. A bus knows a platform and no chip.

A bus sends a *stream*: packets end to end, each a 16-bit header and then its data, high byte first.
It shifts the data out, raises LAT before the last `overlap` clocks, and drops it after the last.
"""

from ..port.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, Protocol

    from ..port.lease import Lease
    from ..port.pins import Pin

    class Spi(Protocol):  # machine.SPI, SoftSPI and busio.SPI
        @property
        def write_readinto(self) -> object: ...


MAX_CHIPS = const(256)  # a header counts up to 4,096 bits


def packet(words: int, overlap: int = 0, width: int = 1) -> bytearray:
    """A header and zeros for 16 clocks a word. Each clock takes `width` bits, and its bit k is SIN line k."""
    header = (16 * words - overlap - 1) << 4 | overlap
    stream = bytearray(2 + 2 * words * width)
    stream[0], stream[1] = header >> 8, header & 255
    return stream


class Bus:
    """Constructing a bus moves no pin, and raises Unavailable if it cannot work."""

    grain = 1  # clocks under LAT carry data only in multiples of this; the rest follow the data
    atomic = True  # whether no timer's callback can run during `send`

    if TYPE_CHECKING:

        def send(self, job: "Any") -> None:
            """Send what `prepare` returned, without allocating. All is on the wire when it returns."""

        def packet_us(self, bits: int) -> float:
            """About how long a packet takes."""

    def __init__(self, link: "Link") -> None:
        self._link = link

    def start(self) -> None:
        link = self._link
        if link.lat:
            link.lat.output(0)
        for pin in link.data_pins:
            if pin:
                pin.output(0)

    def prepare(self, stream: "Any") -> "Any":
        """A job for `send`, which sends whatever data the stream holds by then."""
        return stream

    def tick(self) -> None:
        """One SCLK pulse with LAT low."""
        sclk: Any = self._link.sclk
        sclk.write(1)
        sclk.write(0)


class Link:
    """The pins and options that reach a chain, and the engine chosen for them.

    `part` gives the limits: SCLK_HZ, and LATCH_NS for which SCLK rests on each side of LAT's fall.
    `setup.make_link` makes one.
    """

    fallback_reason: "str | None" = None

    if TYPE_CHECKING:
        part: Any
        lease: Lease
        lat: Pin | None
        sclk: Pin | None
        gate: Pin | None  # BLANK or GSCLK
        sins: list[Pin]
        data_pins: list[Pin | None]
        spi: Spi | None
        invert: Sequence[str]
        lines: int
        width: int  # bits of a stream for each clock
        baudrate: int | None
        latch_ns: int  # how long LAT is high, and then rests
        engine: str | None
        state_machines: int | Sequence[int] | None
        dma_channels: int | Sequence[int] | None

    def park(self) -> None:
        """Leave LAT driven low, and let go of SIN and SCLK where the runtime reserves pins."""
        if self.lat:
            self.lat.output(0)
        for pin in self.data_pins:
            if pin and pin.on_board:
                pin.release()
            elif pin and self.spi is None:
                pin.output(0)
