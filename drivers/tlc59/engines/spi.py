"""The engine that shifts whole bytes through an SPI peripheral, which others may share."""

from ..port.lease import holders
from ..port.runtime import cpu_hz, load, mcu, sleeper
from ..port.validate import Unavailable
from . import Link
from .cpu import CpuBus, PinBus
from .packets import packets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from . import Stream


class SpiBus(CpuBus):
    grain = 8

    def __init__(self, link: "Link") -> None:
        super().__init__(link)
        if link.lines > 1:
            raise Unavailable("has one data line, not %d" % link.lines)
        self._lat = self._lat_writer()
        self._polarity = int("sclk" in link.invert)
        self._baudrate = link.baudrate or min(link.hz, 12_000_000)
        if mcu().startswith("ESP32"):  # it would round to the nearest 80 MHz / n, perhaps upward
            self._baudrate = 80_000_000 // -(-80_000_000 // self._baudrate)
        self._spare: Any = None  # the pin that makes the clocks that are not whole bytes
        self._give_back: Any = None
        if link.spi is None:
            if link.part.CLOCKS_UNDER_LAT or not all(pin and pin.on_board for pin in link.data_pins):
                raise Unavailable("needs spi=")
            if link.part.POWER_UP and link.sins[0].on_linux:
                raise Unavailable("Linux would not get its pins back after this part's set-up")
        elif not (hasattr(link.spi, "try_lock") or hasattr(link.spi, "write_readinto")):
            raise TypeError("spi must be a machine.SPI or busio.SPI, not %r" % (link.spi,))
        else:
            self._find_spare_clock(link)

    def _find_spare_clock(self, link: "Link") -> None:
        from ..port.pins_setup import identify

        text = repr(link.spi)
        sck = _pin_in(text, "sck")
        for pin in link.lease.pins:
            if pin.number in (sck, _pin_in(text, "mosi")) and pin is not link.sclk:
                raise ValueError("pin %s is both %s and an SPI pin; give each its own" % (pin.key, pin.name))
            # Only an RP2's peripheral does not make MISO an input again whenever the bus is set up.
            retakes_miso = text.startswith("Soft") or not mcu().startswith("RP2")
            if retakes_miso and pin.number == _pin_in(text, "miso") and pin.name != "sout":
                raise ValueError(
                    "pin %s is both %s and this SPI's MISO; give the SPI another miso=" % (pin.key, pin.name)
                )
        if link.sclk and link.sclk.number != sck:
            self._spare, self._give_back = link.sclk, link.sclk.input
        elif sck >= 0 and text.startswith("Soft"):
            self._spare, self._give_back = identify("sck", sck, self._polarity), lambda: None
        elif sck >= 0 and mcu().startswith("RP2"):
            self._spare = identify("sck", sck, self._polarity)
            gpio = self._spare.source
            self._give_back = lambda: gpio.init(gpio.ALT, alt=gpio.ALT_SPI)
        elif link.part.CLOCKS_UNDER_LAT:
            raise Unavailable(
                "SCK cannot be borrowed here, so wire a second GPIO to SCLK and give it as sclk="
            )

    def start(self) -> None:
        link: Any = self.link
        if link.lat:
            link.lat.output(0)
        spi = link.spi
        if spi is None:
            link.sclk.release()
            link.sins[0].release()
            try:
                spi = holders[link.sclk.key] = load("busio").SPI(link.sclk.source, MOSI=link.sins[0].source)
            except (ValueError, RuntimeError, OSError) as error:
                raise Unavailable("no SPI peripheral on sin and sclk (%s)" % error)
            if self._polarity and spi.try_lock():
                # A new bus starts low, which behind the inverter was a clock. Make it a whole byte.
                for polarity in (1, 0) * 7:
                    spi.configure(polarity=polarity)
                spi.unlock()
        port = _BusioPort if hasattr(spi, "try_lock") else _MachinePort
        self._port: Any = port(spi, self._baudrate, self._polarity)

    def packet_us(self, clocks: int) -> float:
        return 2e10 / cpu_hz() + clocks * 3e6 / self._baudrate

    def prepare(self, stream: "Stream") -> object:
        # Slicing allocates, so each packet is cut up now: the bytes before LAT, those under it, spare clocks.
        inverse = bytearray(len(stream)) if "sin" in self.link.invert else None
        view = memoryview(inverse or stream)
        pieces = []
        for packet in packets(stream, 1):
            split = packet.end - packet.overlap // 8
            under = self._port.prepare(view[split : packet.end]) if split < packet.end else None
            # A lone clock under LAT is the last of the data, which a spare clock would push out of place.
            spare = packet.overlap % 8 if packet.overlap > 1 else 0
            pieces.append((self._port.prepare(view[packet.start : split]), under, spare))
        return pieces, stream, inverse

    def send(self, job: "Any") -> None:
        port, lat = self._port, self._lat
        pieces, stream, inverse = job
        if inverse:
            for at in range(len(inverse)):
                inverse[at] = stream[at] ^ 255
        try:
            port.begin()
            for before, under, spare in pieces:
                port.write(before)
                lat(1)
                if under:
                    port.write(under)
                if spare:
                    self._clock(spare)
                lat(0)
        except BaseException:
            lat(0)
            raise
        finally:
            port.end()

    def settle(self) -> None:
        self._lat(0)
        if self._give_back:
            self._give_back()

    def exact(self, stream: bytearray) -> "Callable[[], None]":
        """On borrowed pins, as an SPI peripheral cannot raise LAT in the middle of a byte."""
        if self.link.spi is None:
            return lambda: self._without_own_spi(PinBus(self.link), stream)
        link, soft = borrowed(self.link), repr(self.link.spi).startswith("Soft")
        if not (link and (soft or mcu().startswith("RP2"))):
            raise ValueError(
                "this part's set-up writes need plain pins; give sin= and sclk= in place of spi="
            )
        bus, pins = PinBus(link), [] if soft else [pin.source for pin in link.data_pins if pin]

        def send() -> None:
            try:
                bus.start()
                bus.send(stream)
            finally:
                for pin in pins:
                    pin.init(pin.ALT, alt=pin.ALT_SPI)

        return send

    def _without_own_spi(self, plain: PinBus, stream: bytearray) -> None:
        try:
            self.link.sclk.release()  # type: ignore[union-attr]
            plain.start()
            plain.send(stream)
        finally:
            self.start()

    def tick(self) -> None:
        try:
            self._port.begin()
            self._clock(1)
        finally:
            self._port.end()

    def _clock(self, count: int) -> None:
        try:
            self._spare.output(0)
            for _ in range(count):
                self._spare.write(1)
                self._spare.write(0)
            self._give_back()
        except BaseException:
            self._give_back()  # again if that is what failed: the bus is dead without it
            raise


def borrowed(link: Link) -> "Link | None":
    """The same chain by its SPI's pins, as plain ones. None if the port does not say which they are."""
    from ..port.pins_setup import identify

    sck, mosi = _pin_in(repr(link.spi), "sck"), _pin_in(repr(link.spi), "mosi")
    if min(sck, mosi) < 0:
        return None
    plain = Link()
    for name, value in link.__dict__.items():
        setattr(plain, name, value)
    plain.sclk = identify("sck", sck, "sclk" in link.invert)
    plain.sins = [identify("mosi", mosi, "sin" in link.invert)]
    plain.spi, plain.data_pins = None, [plain.sclk, plain.sins[0]]
    return plain


def _pin_in(description: str, name: str) -> int:
    """A pin's number from the repr of a machine.SPI, which has no other way to tell it; -1 if absent."""
    digits = description.split(name + "=")[-1].split(",")[0].rstrip(")")
    return int(digits) if digits.isdigit() else -1


class _MachinePort:
    def __init__(self, spi: "Any", baudrate: int, polarity: int) -> None:
        self._spi, self._baudrate, self._polarity = spi, baudrate, polarity
        self._soft = repr(spi).startswith("Soft")
        self._replies: dict[int, bytearray] = {}

    def prepare(self, data: memoryview) -> "Any":
        return (data, self._replies.setdefault(len(data), bytearray(len(data))))

    def begin(self) -> None:
        if self._soft:  # it takes no frame format
            self._spi.init(baudrate=self._baudrate, polarity=self._polarity, phase=0)
        else:
            first = getattr(self._spi, "MSB", 0)
            self._spi.init(baudrate=self._baudrate, polarity=self._polarity, phase=0, bits=8, firstbit=first)

    def write(self, piece: "Any") -> None:
        # write() may return with bits still in the FIFO; a read cannot.
        self._spi.write_readinto(piece[0], piece[1])

    def end(self) -> None:
        pass


class _BusioPort:
    """SPIDevice sees this in place of the bus, so that we know whether the lock is ours to give up."""

    def __init__(self, spi: "Any", baudrate: int, polarity: int) -> None:
        library = load("adafruit_bus_device.spi_device")
        if not library:
            raise Unavailable("needs the adafruit_bus_device library")
        self._spi, self._baudrate = spi, baudrate
        self._locked = False
        self._sleep_us = sleeper()
        self.configure = spi.configure
        self._device = library.SPIDevice(self, None, baudrate=baudrate, polarity=polarity)

    def try_lock(self) -> bool:
        self._locked = self._locked or self._spi.try_lock()
        return self._locked

    def prepare(self, data: memoryview) -> "Any":
        # Reading would need MISO, so wait instead: for a FIFO of 8 bytes at half the rate asked for.
        return (data, 1 + min(len(data), 8) * 16_000_000 // self._baudrate)

    def begin(self) -> None:
        self._device.__enter__()

    def write(self, piece: "Any") -> None:
        self._spi.write(piece[0])
        self._sleep_us(piece[1])

    def end(self) -> None:
        if self._locked:
            self._locked = False
            try:
                self._spi.unlock()
            except BaseException:
                self._spi.unlock()  # the bus is dead to everyone without it
                raise
