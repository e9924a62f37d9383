"""How bits reach a chain. A bus knows a platform and no chip.

A bus sends a *stream*: packets end to end, each a 16-bit header and then its data, high byte first.
It shifts the data out, raises LAT before the last `overlap` clocks, and drops it after the last.
"""

from ..port.pins import Pin, optional
from ..port.runtime import const, load
from ..port.validate import Unavailable, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..port.lease import Lease

MAX_CHIPS = const(256)  # a header counts up to 4,096 bits


def packet(words: int, overlap: int = 0) -> bytearray:
    """A header and so many 16-bit words of zeros."""
    header = (16 * words - overlap - 1) << 4 | overlap
    stream = bytearray(2 + 2 * words)
    stream[0], stream[1] = header >> 8, header & 255
    return stream


class Bus:
    """Constructing a bus moves no pin, and raises Unavailable if it cannot work."""

    grain = 1  # clocks under LAT carry data only in multiples of this; the rest follow the data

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
    """

    def __init__(
        self,
        part: "Any",
        *,
        lat: "Any",
        sin: "Any" = None,
        sclk: "Any" = None,
        spi: "Any" = None,
        baudrate: "int | None" = None,
        engine: "str | None" = None,
        state_machines: "Any" = None,
        dma_channels: "Any" = None,
    ) -> None:
        if engine not in (None, "pio", "viper", "spi", "pins"):
            raise ValueError('engine must be "pio", "viper", "spi", "pins" or None, not %r' % (engine,))
        if (spi is None) == (sin is None) or (sclk is None and spi is None):
            raise ValueError("give either sin= and sclk=, or spi=")
        if spi is not None and engine not in (None, "spi"):
            raise ValueError('engine "%s" needs sin= and sclk=; with spi= the engine is "spi"' % engine)
        self.part = part
        self.baudrate = None if baudrate is None else whole("baudrate", baudrate, 1000, part.SCLK_HZ)
        self.lat: Any = Pin("lat", lat)  # tlc59.check sets None, to shift without latching
        self.sin, self.sclk = optional("sin", sin), optional("sclk", sclk)
        self.data_pins = self.sclk, self.sin  # made now, as nothing can be allocated in a soft reset
        self.spi, self.engine = spi, engine if spi is None else "spi"
        self.state_machines, self.dma_channels = state_machines, dma_channels
        self.fallback_reason: str | None = None

    def connect(self, lease: "Lease", pins: "list[Pin | None]", attempt: "Callable[[str], None]") -> None:
        """Claim our pins and these. Then call `attempt` with each engine, fastest first, until one serves."""
        self.lease = lease
        try:
            lease.hold_pins(self.lat, [self.sin, self.sclk] + pins)
            self._choose(attempt)
        except BaseException:
            lease.close()
            raise

    def _choose(self, attempt: "Callable[[str], None]") -> None:
        lease, asked = self.lease, self.engine
        for name in (asked,) if asked else ("pio", "viper", "spi", "pins"):
            steps = len(lease.undo)
            try:
                attempt(name)
                self.engine = name
                return
            except Unavailable as error:
                lease.rewind(steps)
                reason = "%s: %s" % (name, error)
                if asked:
                    advice = '; engine="pins" works with any sin= and sclk=, and None picks the fastest'
                    raise ValueError("engine " + reason + advice)
                self.fallback_reason = (self.fallback_reason + "; " if self.fallback_reason else "") + reason

    def bus(self, name: str) -> "Bus":
        if name == "viper":
            from ..port.gpio import kernel

            module = kernel("bus.viper", (self.sin, self.sclk, self.lat))
        else:
            module = load("tlc59.bus." + name)
        bus: Bus = module.Engine(self)
        return bus

    def park(self) -> None:
        """Leave LAT driven low, and let go of SIN and SCLK where the runtime reserves pins."""
        self.lat.output(0)
        for pin in self.data_pins:
            if pin and pin.on_board:
                pin.release()
            elif pin and self.spi is None:
                pin.output(0)
