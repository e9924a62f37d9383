"""Checks how a chain is wired, claims its pins, and chooses its engine. Each loads when it is tried."""

from ..format import packet
from ..port.lease import Lease
from ..port.pins_setup import hold_pins, identify, optional
from ..port.runtime import load
from ..port.validate import Unavailable, flag, whole
from . import Link, Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from ..port.pins import Pin, PinLike, Spi
    from . import Bus

_FASTEST_FIRST = ("pio", "viper", "spi", "pins")


def make_link(
    part: "type[Part]",
    sin: "PinLike | Sequence[PinLike] | None",
    sclk: "PinLike | None",
    lat: "PinLike | None",
    blank: "PinLike | None",
    gsclk: "PinLike | None",
    spi: "Spi | None",
    invert: "Sequence[str]",
    baudrate: "int | None",
) -> Link:
    """Checks the wires, and moves no pin. `choose_engine` completes it."""
    if not (isinstance(part, type) and issubclass(part, Part) and hasattr(part, "FORMAT")):
        raise TypeError("the part must be a class such as TLC59283, not %r" % (part,))
    gate, other = (blank, gsclk) if part.GATE == "blank" else (gsclk, blank)
    if other is not None:
        raise TypeError("a %s takes no %s=" % (part.__name__, "gsclk" if part.GATE == "blank" else "blank"))
    if (spi is None) == (sin is None) or (spi is None and sclk is None):
        raise ValueError("give either sin= and sclk=, or spi=")
    link = Link()
    link.part, link.lease, link.spi = part, Lease(), spi
    link.invert = _inverted(invert, part.GATE)
    link.lat = optional("lat", lat, "lat" in link.invert)
    link.sclk = optional("sclk", sclk, "sclk" in link.invert)
    link.gate = optional(part.GATE, gate, part.GATE in link.invert)
    _set_lines(link, sin)
    _check_part(link)
    set_timing(link, baudrate)
    return link


def choose_engine(
    link: Link,
    engine: "str | None",
    state_machines: "int | Sequence[int] | None" = None,
    dma_channels: "int | Sequence[int] | None" = None,
    background: "bool | None" = None,
    timer: "int | None" = None,
) -> None:
    """Notes the engine that is asked for, if any, and what of the board it may take."""
    if engine not in _FASTEST_FIRST + ("dma", None):
        raise ValueError('engine must be "pio", "viper", "spi", "pins", "dma" or None, not %r' % (engine,))
    if link.spi is not None and engine not in (None, "spi"):
        raise ValueError('engine "%s" needs sin= and sclk=; with spi= the engine is "spi"' % engine)
    link.engine = engine if link.spi is None else "spi"
    link.state_machines, link.dma_channels, link.timer = state_machines, dma_channels, timer
    link.background = None if background is None else flag("background", background)
    _set_lanes(link)


def set_timing(link: Link, baudrate: "int | None") -> None:
    part = link.part
    link.hz, link.latch_ns, link.baudrate = part.SCLK_HZ, part.LATCH_NS, None
    link.settle_ns = max(part.SETTLE_NS, part.BLANK_HIGH_NS)
    if baudrate is not None:
        link.hz = link.baudrate = whole("baudrate", baudrate, 1000, part.SCLK_HZ)
        # A baudrate may be for a slower chip in the chain, as a 74HC595 is.
        link.latch_ns = max(link.latch_ns, min(100, -(-500_000_000 // link.hz)))


def _inverted(invert: "Sequence[str]", gate: str) -> "Sequence[str]":
    names = (invert,) if isinstance(invert, str) else invert
    for name in names:
        if name == "blank" != gate:
            raise ValueError(
                "invert takes blank only for on/off parts: this wiring is for those, and this part is not"
            )
        if name not in ("sin", "sclk", "lat", "blank"):
            raise ValueError("invert takes sin, sclk, lat and an on/off part's blank, not %r" % (name,))
    return names


def _set_lines(link: Link, sin: "Any") -> None:
    sources = list(sin) if isinstance(sin, (list, tuple, range)) else [] if sin is None else [sin]
    link.lines = 1 if sin is None else whole("the number of pins in sin=", len(sources), 1, 8)
    link.sins = [
        identify("sin[%d]" % line if link.lines > 1 else "sin", source, "sin" in link.invert)
        for line, source in enumerate(sources)
    ]
    link.data_pins = [link.sclk] + link.sins  # made now, as nothing can be allocated in a soft reset


def _set_lanes(link: Link) -> None:
    """PIO puts a clock's bits on neighbouring GPIOs. So where it may run, the lanes are in their order."""
    link.lanes = list(range(link.lines))
    numbers = {pin.number for pin in link.sins if pin.number is not None}
    may_use_pio = link.engine in (None, "pio") and (load("rp2") or load("rp2pio"))
    if may_use_pio and len(numbers) == link.lines and max(numbers) - min(numbers) < 8:
        link.lanes = [(pin.number or 0) - min(numbers) for pin in link.sins]
    link.width = min(width for width in (1, 2, 4, 8) if width > max(link.lanes))
    if link.lines > 1 and link.part.BITS > 1:
        link.width = 8  # each bit of a word then has its own byte, and is painted as a plane is


def _check_part(link: Link) -> None:
    """It may be the user's own."""
    part = link.part
    whole("OUTPUTS", part.OUTPUTS, 1, 256)
    whole("BITS", part.BITS, 1, 16)
    whole("SCLK_HZ", part.SCLK_HZ, 1000, 100_000_000)
    for name in ("LATCH_NS", "SETTLE_NS", "BLANK_HIGH_NS", "BLANK_LOW_NS"):
        whole(name, getattr(part, name), 0, 10_000)
    for write in part.POWER_UP:
        if not isinstance(write, (tuple, list)) or len(write) != 2:
            raise TypeError("POWER_UP takes pairs of a word and its clocks under LAT, not %r" % (write,))
        whole("a word in POWER_UP", write[0], 0, 0xFFFF)
        whole("the clocks under LAT in POWER_UP", write[1], 0, 15)
        if not (link.lat and link.gate):
            raise ValueError("this part has set-up writes, so it needs lat= and %s=" % part.GATE)


def on_every_line(link: Link, word: int, chips: int, overlap: int = 0) -> bytearray:
    """A packet that gives every chip this word."""
    every_lane, clocks = sum(1 << lane for lane in link.lanes), 0
    for bit in range(15, -1, -1):
        clocks = clocks << link.width | every_lane * (word >> bit & 1)
    return packet(chips, overlap, link.width)[:2] + clocks.to_bytes(2 * link.width, "big") * chips


def set_up_writes(link: Link, chips: int) -> bytearray:
    """The part's `POWER_UP` as a stream. It ends with zeros, as a plain chip takes the writes for pixels."""
    stream = bytearray()
    for word, overlap in link.part.POWER_UP:
        stream += on_every_line(link, word, chips, overlap)
    return stream + link.part.FORMAT(link, chips).packets()


def attempts(link: Link, more_pins: "Sequence[Pin]") -> "Iterator[Attempt]":
    """Claim the link's pins and these. Then give an attempt for each engine, until one has served."""
    hold_pins(link.lease, [link.lat] + link.sins + [link.sclk, link.gate] + list(more_pins))
    for engine in (link.engine,) if link.engine else _FASTEST_FIRST:
        attempt = Attempt(link, engine)
        yield attempt
        if attempt.served:
            return


class Attempt:
    """`with attempt:` undoes what a failure in the block leaves, and notes why an engine is Unavailable."""

    def __init__(self, link: Link, engine: str) -> None:
        self._link, self.engine, self.served = link, engine, False

    def __enter__(self) -> None:
        self._steps = len(self._link.lease.undo)

    def __exit__(self, kind: object, error: "BaseException | None", traceback: object) -> bool:
        link = self._link
        if error is None:
            link.engine, self.served = self.engine, True
            return False
        reason = "%s: %s" % (self.engine, error)
        if isinstance(error, Unavailable) and not link.engine and self.engine != "pins":
            link.lease.rewind(self._steps)
            link.fallback_reason = link.fallback_reason + "; " + reason if link.fallback_reason else reason
            return True
        link.lease.close()
        if isinstance(error, Unavailable):
            advice = "; leave out engine= to get the fastest that works here" if link.spi is None else ""
            raise ValueError("engine " + reason + advice)
        return False


def open_bus(link: Link, engine: str) -> "Bus":
    if engine == "pio":
        require_pio()
        from .pio.program_setup import open_bus as open_pio

        return open_pio(link)
    if engine == "spi":
        from .spi import SpiBus

        return SpiBus(link)
    if engine == "dma":
        raise Unavailable("only scans a Matrix, and cannot send to a plain chain")
    if engine == "viper":
        from .cpu.bus_setup import open_viper

        return open_viper(link)
    from .cpu import PinBus

    return PinBus(link)


def require_pio() -> None:
    """Other boards do not have that engine's files."""
    if not (load("rp2") or load("rp2pio")):
        raise Unavailable("needs an RP2040 or RP2350")
