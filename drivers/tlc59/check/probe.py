"""Electrical tests of a chain's lines, for tlc59.check. Nothing here lights an LED."""

from ..bus import MAX_CHIPS, Link, packet
from ..scan.select import Selector
from ..port.lease import Lease
from ..port.pins import Pin, optional
from ..port.runtime import const, sleeper
from ..protocol.commands import READFC

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_KHZ = (35_000, 25_000, 20_000, 16_000, 12_000, 8000, 4000, 2000, 1000, 500, 100)
_PATTERNS = (0x5555, 0x33CC, 0x80FE, 0xB4E1)
_SETTLE_US = const(100)


class Probe:
    def __init__(self, part: "Any", options: "dict[str, Any]") -> None:
        self.part, self._options = part, options
        self._sin, self._sclk, self._lat = (Pin(name, options.get(name)) for name in ("sin", "sclk", "lat"))
        self._sout: Any = optional("sout", options.get("sout"))
        rows = Selector(options.get("rows"), options.get("address"), options.get("rows_active_low", False))
        # Each line with the level at which it rests. The gate comes first, to keep the LEDs dark.
        name = "blank" if part.MAX_VALUE == 1 else "gsclk"
        gate = optional(name, options.get(name))
        self._lines = [(gate, part.MAX_VALUE == 1)] if gate else []
        self._lines += [(pin, False) for pin in rows.pins]
        self._lines += [(pin, False) for pin in (self._lat, self._sclk, self._sin)]
        self._gate = gate
        self._sleep_us = sleeper()

    def __enter__(self) -> "Probe":
        lease = Lease()  # refuses a pin named twice, and closes a driver that has the chain
        lease.hold_pins(self._lat, [pin for pin, _ in self._lines if pin is not self._lat] + [self._sout])
        lease.close()
        self._rest()
        return self

    def __exit__(self, *exception: object) -> None:
        self._rest()
        for pin in (self._sin, self._sclk, self._sout):
            if pin:
                pin.release()

    def _rest(self) -> None:
        for pin, level in self._lines:
            pin.output(level)

    def stuck_lines(self) -> "list[str]":
        """Each output reads itself back."""
        faults = []
        for pin, rest in self._lines:
            fault = self._stuck(pin, (rest,) if pin is self._gate else (rest, not rest) * 8)  # a whole byte
            if fault:
                faults.append(fault)
                if pin is self._gate:  # trying the rows would light them
                    break
        return faults

    def stuck_gate(self) -> "list[str]":
        """Opens BLANK or GSCLK for a moment, so zeros must be latched."""
        fault = self._gate and self._stuck(self._gate, (not self._lines[0][1],))
        return [fault] if fault else []

    def _stuck(self, pin: Pin, levels: "tuple[bool, ...]") -> "str | None":
        for level in levels:
            pin.write(level)
            if pin.read() != level:
                self._rest()
                return "%s is stuck %s: look for a short" % (pin.name, "low" if level else "high")
        self._rest()
        return None

    def _shift(self, level: int, count: int, until: "int | None" = None) -> bytearray:
        """SOUT before each clock. Stops early when it is `until`."""
        seen = bytearray()
        self._sin.write(level)
        for _ in range(count):
            bit = self._sout.read()
            if bit == until:
                break
            seen.append(bit)
            self._sclk.write(1)
            self._sclk.write(0)
        return seen

    def _sout_with(self, pull: "str | None") -> int:
        self._sout.input(pull)
        self._sleep_us(_SETTLE_US)
        return int(self._sout.read())

    def count_chips(self) -> "int | str":
        """The number of chips, or what is wrong."""
        if self._sout_with("UP") > self._sout_with("DOWN"):
            return "sout is open, or the last chip has no power"
        if self.part.MAX_VALUE > 1:  # READFC puts ones in a register that may be empty
            self._lat.write(1)
            self._shift(0, READFC)
            self._lat.write(0)
        longest = 16 * MAX_CHIPS
        held = self._shift(0, longest)
        length = len(self._shift(1, longest + 16, 1))
        self._shift(0, length)
        if length and length <= longest:
            return (
                length // 16 if length % 16 == 0 else "sclk is noisy: the chain seems %d bits long" % length
            )
        if min(held) != max(held):
            return "sin is open, or the chain is broken between two chips"
        fault = "sclk is open, or sout is stuck " + ("high" if held[0] else "low")
        return fault + "; if the chips have had data since they were powered, it may be sin"

    def fastest_clean(self, chips: int) -> "tuple[int | None, str | None]":
        """The highest baudrate at which every pattern comes back whole, and the engine that sent it."""
        for khz in _KHZ:
            if 1000 * khz <= self.part.SCLK_HZ and all(self._echoes(1000 * khz, chips, p) for p in _PATTERNS):
                return 1000 * khz, self._engine
        return None, None

    def _echoes(self, baudrate: int, chips: int, pattern: int) -> bool:
        stream = packet(chips)
        stream[2:] = bytes((pattern >> 8, pattern & 255)) * chips
        pins = {name: self._options[name] for name in ("sin", "sclk", "lat")}
        link = Link(self.part, baudrate=baudrate, engine=self._options.get("engine"), **pins)

        def attempt(engine: str) -> None:
            link.lat = None
            bus = link.bus(engine)
            bus.start()
            bus.send(bus.prepare(stream))

        link.connect([], attempt)
        link.lease.close()
        self._engine = link.engine
        self._rest()
        return list(self._shift(0, 16 * chips)) == [pattern >> 15 - bit & 1 for bit in range(16)] * chips
