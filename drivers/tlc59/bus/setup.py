"""Checks how a chain is wired, claims its pins, and chooses its engine."""

from ..port.lease import Lease
from ..port.pin_setup import hold_pins, identify, optional
from ..port.validate import Unavailable, whole
from . import Link

SETUP_ONLY = True
TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from ..port.pins import Pin, PinLike
    from . import Bus, Spi


def make_link(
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
) -> Link:
    """Checks the arguments, and moves no pin."""
    if engine not in (None, "pio", "viper", "spi", "pins", "dma"):
        raise ValueError('engine must be "pio", "viper", "spi", "pins", "dma" or None, not %r' % (engine,))
    if (spi is None) == (sin is None) or (sclk is None and spi is None):
        raise ValueError("give either sin= and sclk=, or spi=")
    if spi is not None and engine not in (None, "spi"):
        raise ValueError('engine "%s" needs sin= and sclk=; with spi= the engine is "spi"' % engine)
    on_off = part.MAX_VALUE == 1
    link = Link()
    link.part = part
    link.baudrate = None if baudrate is None else whole("baudrate", baudrate, 1000, part.SCLK_HZ)
    # A baudrate may be for a slower chip in the chain, as a 74HC595 is.
    link.latch_ns = max(part.LATCH_NS, min(100, -(-500_000_000 // baudrate)) if baudrate else 0)
    invert = link.invert = (invert,) if isinstance(invert, str) else invert
    for name in invert:
        if name not in ("sin", "sclk", "lat") + ("blank",) * on_off:
            raise ValueError("invert takes sin, sclk, lat and an on/off part's blank, not %r" % (name,))
    link.lat = optional("lat", lat, "lat" in invert)
    link.sclk = optional("sclk", sclk, "sclk" in invert)
    link.gate = optional("blank" if on_off else "gsclk", gate, "blank" in invert)
    sins = list(sin) if isinstance(sin, (list, tuple, range)) else [] if sin is None else [sin]
    lines = link.lines = whole("the number of pins in sin=", len(sins) + (sin is None), 1, 8)
    if lines > 1 and not on_off:
        raise ValueError("a TLC59482 takes one sin=, not %d; chain the chips on one line" % lines)
    link.sins = [
        identify("sin[%d]" % n if lines > 1 else "sin", source, "sin" in invert)
        for n, source in enumerate(sins)
    ]
    link.width = 8 if lines > 4 else 4 if lines > 2 else lines
    link.data_pins = [link.sclk] + link.sins  # made now, as nothing can be allocated in a soft reset
    link.spi, link.engine = spi, engine if spi is None else "spi"
    link.state_machines, link.dma_channels = state_machines, dma_channels
    link.lease = Lease()
    return link


def connect(link: Link, pins: "Sequence[Pin | None]", attempt: "Callable[[str], None]") -> None:
    """Claim its pins and these. Then call `attempt` with each engine, fastest first, until one serves."""
    try:
        hold_pins(link.lease, [link.lat] + link.sins + [link.sclk, link.gate] + list(pins))
        _choose(link, attempt)
    except BaseException:
        link.lease.close()
        raise


def _choose(link: Link, attempt: "Callable[[str], None]") -> None:
    lease, asked = link.lease, link.engine
    for name in (asked,) if asked else ("pio", "viper", "spi", "pins"):
        steps = len(lease.undo)
        try:
            attempt(name)
            link.engine = name
            return
        except Unavailable as error:
            lease.rewind(steps)
            reason = "%s: %s" % (name, error)
            if asked:
                advice = '; engine="pins" works with any sin= and sclk=, and None picks the fastest'
                raise ValueError("engine " + reason + advice)
            link.fallback_reason = (link.fallback_reason + "; " if link.fallback_reason else "") + reason


def open_bus(link: Link, name: str) -> "Bus":
    if name == "pio":
        from ..port.pio import backend

        backend(link.data_pins + [link.lat])  # before the rest takes any RAM
        from .pio import PioBus

        return PioBus(link)
    if name == "viper":
        from ..port import gpio

        with gpio.viper_import(link.data_pins + [link.lat]):
            # A clock is then four stores, and SCLK is high for one of them.
            unpaced = gpio.stores(10) == 1 and gpio.stores(1e9 / (link.baudrate or link.part.SCLK_HZ)) <= 4
            if link.lines > 1 and unpaced and len({gpio.describe(pin)[0] for pin in link.sins}) == 1:
                from .lines_viper import LinesBus

                return LinesBus(link)
            from .viper import ViperBus
        return ViperBus(link)
    if name == "spi":
        from .spi import SpiBus

        return SpiBus(link)
    if name == "dma":
        raise Unavailable("only scans a Matrix, and cannot send to a plain chain")
    from .pins import PinBus

    return PinBus(link)
