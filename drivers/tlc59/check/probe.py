"""Electrical tests of a chain's wires, for tlc59.check. Nothing here latches anything but zeros."""

from ..engines.link_setup import attempts, on_every_line, open_bus
from ..format import MAX_CHIPS
from ..port.lease import Lease
from ..port.pins_setup import hold_pins
from ..port.runtime import const, mcu, sleeper

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..port.pins import Pin
    from .hookup import Hookup

_KHZ = (35_000, 25_000, 20_000, 16_000, 12_000, 8000, 4000, 2000, 1000, 500, 100)
_PATTERNS = (0x5555, 0x33CC, 0x80FE, 0xB4E1)
_SETTLE_US = const(100)


class Probe:
    """Needs sin= and sclk= pins. SOUT is that of the last line."""

    def __init__(self, hookup: "Hookup") -> None:
        link = self._link = hookup.link
        self._hookup, self._gate = hookup, link.gate
        self._shut = link.part.GATE_DARK
        self._lat: Any = link.lat
        self._sclk: Any = link.sclk
        self._sout: Any = hookup.sout
        self._sleep_us = sleeper()

    def __enter__(self) -> "Probe":
        lease = Lease()  # refuses a pin named twice, and closes a driver that has the chain
        pins = [self._lat] + self._link.sins + [self._sclk, self._gate, self._sout] + self._hookup.rows.pins
        hold_pins(lease, pins)
        lease.close()
        self._rest()
        return self

    def __exit__(self, *exception: object) -> None:
        self._rest()
        for pin in self._link.data_pins + [self._sout]:
            if pin:
                pin.release()

    def _rest(self) -> None:
        self._link.close_gate()  # first, to keep the LEDs dark
        self._hookup.rows.release()
        for pin in [self._lat] + self._link.data_pins:
            if pin:
                pin.output(0)

    def stuck_wires(self) -> "list[str]":
        """Each output reads itself back. The rows are tried only once the columns are surely dark."""
        gate, rows = self._gate, self._hookup.rows
        faults = self._stuck(gate, (self._shut,)) if gate else []
        if faults:
            return faults
        for pin in self._link.sins:
            faults += self._stuck(pin, (0, 1))
        faults += self._stuck(self._sclk, (0, 1) * 8)  # a whole byte
        if not (gate or self._hookup.grayscale):  # the LEDs show whatever LAT latches
            if faults:
                return faults
            self.shift(0, 16 * MAX_CHIPS)
        if self._lat:
            faults += self._stuck(self._lat, (0, 1))
        if gate or not faults:
            guards = [pin for bit, pin in enumerate(rows.pins) if rows.described.guard >> bit & 1]
            for pin in rows.pins:
                for guard in guards:
                    guard.write(1)
                faults += self._stuck(pin, (0, 1))
            rows.park()
        return faults

    def stuck_gate(self) -> "list[str]":
        """Opens BLANK or GSCLK for a moment, so zeros must be latched."""
        return self._stuck(self._gate, (1 - self._shut,)) if self._gate else []

    def _stuck(self, pin: "Pin", levels: "tuple[int, ...]") -> "list[str]":
        for level in levels:
            pin.write(level)
            if pin.read() != level:
                self._rest()
                return [
                    "%s is stuck %s: look for a short"
                    % (pin.name, "high" if level == pin.inverted else "low")
                ]
        self._rest()
        return []

    def shift(self, level: int, count: int) -> None:
        for pin in self._link.sins:
            pin.write(level)
        for _ in range(count):
            self._sclk.write(1)
            self._sclk.write(0)

    def read(self, level: int, count: int, until: "int | None" = None) -> bytearray:
        """SOUT before each clock, as `level` is shifted in. Stops early when it is `until`."""
        seen = bytearray()
        self.shift(level, 0)
        for _ in range(count):
            bit = self._sout.read()
            if bit == until:
                break
            seen.append(bit)
            self._sclk.write(1)
            self._sclk.write(0)
        return seen

    def command(self, edges: int, bits: "list[int]") -> None:
        """A TLC59482's: LAT is high for the last `edges` of these bits."""
        for at, bit in enumerate(bits):
            self._lat.write(at >= len(bits) - edges)
            self.shift(bit, 1)
        self._lat.write(0)

    def _sout_with(self, pull: "str | None") -> int:
        self._sout.input(pull)
        self._sleep_us(_SETTLE_US)
        return int(self._sout.read())

    def sout_is_open(self) -> bool:
        """Also takes that pin, so it comes before any `read`."""
        # Low first, as a pull-down cannot take an RP2350's open input back from high (erratum E9).
        is_open = self._sout_with("DOWN") < self._sout_with("UP")
        if is_open and mcu() == "RP2350":
            self._sout.output(0)  # for the next test's sake
        self._sout.input("DOWN")
        return is_open

    def count_bits(self) -> "int | str":
        """The length of the chain, or what is wrong."""
        if self.sout_is_open():
            return "sout is open, or the last chip has no power"
        if self._hookup.grayscale:
            from ..tlc59482.readings import fill_register

            fill_register(self)
        longest = 16 * MAX_CHIPS
        held = self.read(0, longest)
        if self._link.sins[-1].inverted:  # a P10's data is active low with no inverter, and comes back so
            self._sout.inverted ^= self._sout.read()
        length = len(self.read(1, longest + 16, 1))
        self.shift(0, length)
        if length and length <= longest:
            whole = 8 if self._hookup.rows.channels else self._hookup.chip_bits  # a 74HC595 may be among them
            return length if length % whole == 0 else "sclk is noisy: the chain seems %d bits long" % length
        sin = self._link.sins[-1].name
        if min(held) != max(held):
            return sin + " is open, or the chain is broken between two chips"
        fault = "sclk is open, or sout is stuck " + ("high" if held[0] else "low")
        if held[0] and mcu() == "RP2350":
            fault += " or open"
        return fault + "; if the chips have had data since they were powered, it may be " + sin

    def fastest_clean(self, bits: int) -> "tuple[int | None, str | None]":
        """The highest baudrate at which every pattern comes back whole, and the engine that sent it."""
        link = self._link
        # Only the wiring can say how fast a 74HC595 in the chain may go.
        most = (link.baudrate if self._hookup.rows.channels else None) or link.part.SCLK_HZ
        for baudrate in [most] + [1000 * khz for khz in _KHZ if 1000 * khz < most]:
            if all(self._echoes(baudrate, bits, pattern) for pattern in _PATTERNS):
                return baudrate, self._engine
        return None, None

    def would_spoil_spi(self) -> bool:
        """Linux does not give a pin back to its SPI, once that pin has been a GPIO."""
        return self._sclk.on_linux and self._send(None, 0, 1) == "spi"

    def _send(self, baudrate: "int | None", pattern: int, words: int) -> "str | None":
        """Gives the engine that did it."""
        link = self._hookup.link_at(baudrate)
        link.lat = link.gate = None  # so nothing is latched
        for attempt in attempts(link, []):
            with attempt:
                bus = open_bus(link, attempt.engine)
                bus.start()
                bus.send(bus.prepare(on_every_line(link, pattern, words)))
        link.lease.close()
        return link.engine

    def _echoes(self, baudrate: int, bits: int, pattern: int) -> bool:
        words = (bits + 15) // 16
        self._engine = self._send(baudrate, pattern, words)
        self._rest()
        sent = [pattern >> 15 - bit & 1 for bit in range(16)] * words
        return list(self.read(0, bits)) == sent[-bits:]
