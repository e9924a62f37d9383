"""How bits reach a chain. A bus knows a platform and no chip.

A bus sends a *stream*: packets end to end, each a 16-bit header and then its data, high byte first.
It shifts the data out, raises LAT before the last `overlap` clocks, and drops it after the last.
"""

from ..port.lease import Lease
from ..port.pins import Pin, optional
from ..port.runtime import const
from ..port.validate import Unavailable, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any, Protocol

    from ..port.pins import PinLike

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
    """

    def __init__(
        self,
        part: "Any",
        *,
        lat: "PinLike | None" = None,
        sin: "PinLike | Sequence[PinLike] | None" = None,
        sclk: "PinLike | None" = None,
        gate: "PinLike | None" = None,
        spi: "Spi | None" = None,
        invert: "Sequence[str]" = (),
        baudrate: "int | None" = None,
        engine: "str | None" = None,
        state_machines: "int | Sequence[int] | None" = None,
        dma_channels: "int | Sequence[int] | None" = None,
    ) -> None:
        if engine not in (None, "pio", "viper", "spi", "pins", "dma"):
            raise ValueError(
                'engine must be "pio", "viper", "spi", "pins", "dma" or None, not %r' % (engine,)
            )
        if (spi is None) == (sin is None) or (sclk is None and spi is None):
            raise ValueError("give either sin= and sclk=, or spi=")
        if spi is not None and engine not in (None, "spi"):
            raise ValueError('engine "%s" needs sin= and sclk=; with spi= the engine is "spi"' % engine)
        on_off = part.MAX_VALUE == 1
        self.part = part
        self.baudrate = None if baudrate is None else whole("baudrate", baudrate, 1000, part.SCLK_HZ)
        # How long LAT is high, and then rests. A baudrate may be for a slower chip in the chain, as a 74HC595 is.
        self.latch_ns = max(part.LATCH_NS, min(100, -(-500_000_000 // baudrate)) if baudrate else 0)
        invert = self.invert = (invert,) if isinstance(invert, str) else invert
        for name in invert:
            if name not in ("sin", "sclk", "lat") + ("blank",) * on_off:
                raise ValueError("invert takes sin, sclk, lat and an on/off part's blank, not %r" % (name,))
        self.lat = optional("lat", lat, "lat" in invert)
        self.sclk = optional("sclk", sclk, "sclk" in invert)
        self.gate = optional("blank" if on_off else "gsclk", gate, "blank" in invert)
        sins = list(sin) if isinstance(sin, (list, tuple, range)) else [] if sin is None else [sin]
        lines = self.lines = whole("the number of pins in sin=", len(sins) + (sin is None), 1, 8)
        if lines > 1 and not on_off:
            raise ValueError("a TLC59482 takes one sin=, not %d; chain the chips on one line" % lines)
        self.sins = [
            Pin("sin[%d]" % n if lines > 1 else "sin", source, "sin" in invert)
            for n, source in enumerate(sins)
        ]
        self.width = 8 if lines > 4 else 4 if lines > 2 else lines  # bits of a stream for each clock
        self.data_pins = [self.sclk] + self.sins  # made now, as nothing can be allocated in a soft reset
        self.spi, self.engine = spi, engine if spi is None else "spi"
        self.state_machines, self.dma_channels = state_machines, dma_channels
        self.fallback_reason: str | None = None
        self.lease = Lease()

    def connect(self, pins: "Sequence[Pin | None]", attempt: "Callable[[str], None]") -> None:
        """Claim our pins and these. Then call `attempt` with each engine, fastest first, until one serves."""
        try:
            held = [pin for pin in [self.lat] + self.sins + [self.sclk, self.gate] + list(pins) if pin]
            if held:
                self.lease.hold_pins(held[0], held[1:])
            self._choose(attempt)
        except BaseException:
            self.lease.close()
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
        if name == "pio":
            from . import pio

            return pio.Engine(self)
        if name == "viper":
            from ..port.gpio import viper_import

            with viper_import(self.data_pins + [self.lat]):
                from . import viper
            return viper.Engine(self)
        if name == "spi":
            from . import spi

            return spi.Engine(self)
        if name == "dma":
            raise Unavailable("only scans a Matrix, and cannot send to a plain chain")
        from . import pins

        return pins.Engine(self)

    def park(self) -> None:
        """Leave LAT driven low, and let go of SIN and SCLK where the runtime reserves pins."""
        if self.lat:
            self.lat.output(0)
        for pin in self.data_pins:
            if pin and pin.on_board:
                pin.release()
            elif pin and self.spi is None:
                pin.output(0)
