"""Checks how a chain is wired, claims its pins, and chooses its engine. Each loads when it is tried."""

from ..port.lease import Lease
from ..port.runtime import load, mcu
from ..port.setup import hold_pins, identify, optional
from ..port.validate import Unavailable, whole
from . import Link, packet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from ..port.pins import Pin
    from ..scan import Scan
    from ..scan.setup import Request
    from ..setup import Arguments
    from . import Bus, Part

_FASTEST_FIRST = ("pio", "viper", "spi", "pins")


def make_link(part: "type[Part]", arguments: "Arguments") -> Link:
    """Checks the arguments, and moves no pin."""
    link = Link()
    link.part, link.lease = part, Lease()
    link.spi = arguments["spi"]
    link.engine = _engine(arguments)
    link.state_machines, link.dma_channels = arguments["state_machines"], arguments["dma_channels"]
    _set_timing(link, arguments["baudrate"])
    _set_pins(link, arguments)
    _set_lanes(link)
    _check_power_up(link)
    return link


def _engine(arguments: "Arguments") -> "str | None":
    engine: str | None = arguments["engine"]
    has_spi = arguments["spi"] is not None
    if engine not in _FASTEST_FIRST + ("dma", None):
        raise ValueError('engine must be "pio", "viper", "spi", "pins", "dma" or None, not %r' % (engine,))
    if has_spi == (arguments["sin"] is not None) or not (has_spi or arguments["sclk"] is not None):
        raise ValueError("give either sin= and sclk=, or spi=")
    if has_spi and engine not in (None, "spi"):
        raise ValueError('engine "%s" needs sin= and sclk=; with spi= the engine is "spi"' % engine)
    return "spi" if has_spi else engine


def _set_timing(link: Link, baudrate: "int | None") -> None:
    part = link.part
    link.hz = whole("SCLK_HZ", part.SCLK_HZ, 1000, 100_000_000)
    link.latch_ns = whole("LATCH_NS", part.LATCH_NS, 0, 10_000)
    link.settle_ns = max(
        whole(name, getattr(part, name), 0, 10_000) for name in ("SETTLE_NS", "BLANK_HIGH_NS")
    )
    whole("BLANK_LOW_NS", part.BLANK_LOW_NS, 0, 10_000)
    link.baudrate = None
    if baudrate is not None:
        link.hz = link.baudrate = whole("baudrate", baudrate, 1000, part.SCLK_HZ)
        # A baudrate may be for a slower chip in the chain, as a 74HC595 is.
        link.latch_ns = max(link.latch_ns, min(100, -(-500_000_000 // link.hz)))


def _set_pins(link: Link, arguments: "Arguments") -> None:
    gate, invert, sin = link.part.GATE, arguments["invert"], arguments["sin"]
    invert = link.invert = (invert,) if isinstance(invert, str) else invert
    for name in invert:
        if name == "blank" != gate:
            raise ValueError(
                "invert takes blank only for on/off parts: this wiring is for those, and this part is not"
            )
        if name not in ("sin", "sclk", "lat", "blank"):
            raise ValueError("invert takes sin, sclk, lat and an on/off part's blank, not %r" % (name,))
    link.lat = optional("lat", arguments["lat"], "lat" in invert)
    link.sclk = optional("sclk", arguments["sclk"], "sclk" in invert)
    link.gate = optional(gate, arguments[gate], gate in invert)
    sources = list(sin) if isinstance(sin, (list, tuple, range)) else [] if sin is None else [sin]
    link.lines = 1 if sin is None else whole("the number of pins in sin=", len(sources), 1, 8)
    link.sins = [
        identify("sin[%d]" % line if link.lines > 1 else "sin", source, "sin" in invert)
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
    if link.lines > 1 and link.part.COUNTS_CLOCKS:
        link.width = 8  # each bit of a word then has its own byte, and is painted as a plane is


def _check_power_up(link: Link) -> None:
    for write in link.part.POWER_UP:
        if not isinstance(write, (tuple, list)) or len(write) != 2:
            raise TypeError("POWER_UP takes pairs of a word and its clocks under LAT, not %r" % (write,))
        whole("a word in POWER_UP", write[0], 0, 0xFFFF)
        whole("the clocks under LAT in POWER_UP", write[1], 0, 15)
        if not (link.lat and link.gate):
            raise ValueError("this part has set-up writes, so it needs lat= and %s=" % link.part.GATE)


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
        _require_pio()
        from .pio.setup import open_bus as open_pio

        return open_pio(link)
    if engine == "spi":
        from .spi import SpiBus

        return SpiBus(link)
    if engine == "dma":
        raise Unavailable("only scans a Matrix, and cannot send to a plain chain")
    from .cpu import open_bus as open_cpu

    return open_cpu(link, engine)


def open_scan(request: "Request", link: Link, engine: str) -> "Scan":
    if engine == "pio":
        _require_pio()
        if link.part.COUNTS_CLOCKS:
            from .pio.scan.bursts_setup import open_bursts

            return open_bursts(request, link)
        from .pio.scan.planes_setup import open_planes

        return open_planes(request, link)
    if engine == "dma":
        if mcu() not in ("ESP32", "ESP32S2", "ESP32S3") or not load("machine"):
            raise Unavailable("needs MicroPython on an ESP32, ESP32-S2 or ESP32-S3")
        from .dma.setup import open_scan as open_dma

        scan: Scan = open_dma(request, link)
        sender: Any = scan
    else:
        # The viper loop shifts its own planes, which leaves a bus only the zeros, and any set-up writes.
        only_zeros = engine == "viper" and not (link.part.COUNTS_CLOCKS or link.part.POWER_UP)
        sender = open_bus(link, "pins" if only_zeros else engine)
        scan = _open_cpu_scan(request, sender, engine)
    if link.part.POWER_UP:
        scan.set_up = sender.exact(set_up_writes(link, request.chips))
    return scan


def _open_cpu_scan(request: "Request", bus: "Bus", engine: str) -> "Scan":
    if bus.link.part.COUNTS_CLOCKS:
        from .cpu.bursts import CpuBursts

        return CpuBursts(request, bus)
    from .cpu.planes import CpuPlanes

    return CpuPlanes(request, bus, engine)


def _require_pio() -> None:
    """Other boards do not have that engine's files."""
    if not (load("rp2") or load("rp2pio")):
        raise Unavailable("needs an RP2040 or RP2350")
