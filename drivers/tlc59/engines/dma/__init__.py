"""The ESP32 family's scan: an LCD bus puts samples from memory on up to 16 pins, with no CPU.

Addresses and bits are from ESP-IDF's headers for each chip. A sample lasts `divider * prescale` cycles
of 160 MHz, or twice that, which depends on the chip and the width: the self-test measures it.
"""

from ...port.runtime import claims, const, load, mcu
from ...port.validate import Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ...port.pins import Pin

_MOST_WIRES = const(16)
_PLAIN_GPIO = const(256)  # in place of a signal
_INVERT = const(512)
_GPIO_IN = const(0x3C)  # in the page of `_out_sel`; GPIO 32 and up are in the next word


class Parallel:
    """Constructing one changes no register."""

    swap = 0  # XOR it with a sample's place in time, in bytes, to get its place in memory
    code_ram: "Sequence[int]" = ()  # where native code is kept, if its DMA can read that

    if TYPE_CHECKING:
        name: str
        ram: tuple[int, int]  # what its DMA can read
        _signal: int  # that of a sample's bit 0
        _out_sel: int  # the address of GPIO 0's choice of signal
        _clocks: int  # the address of the peripherals' clock bits
        _resets: int
        _bit: int  # ours, in those two
        _eof: int  # the address of the register that names the last marked descriptor played

        def _serves_another(self) -> bool:
            """Whether it runs for some other driver. A crash may have left it running for ours."""

        def start(self, descriptor: int, divider: int, prescale: int) -> None: ...
        def _stop(self) -> None: ...  # allocates nothing

    def __init__(self, pins: "Sequence[Pin]") -> None:
        """Bit n of a sample is for `pins[n]`."""
        self.size = 1 if len(pins) <= 8 else 2  # of a sample, in bytes
        self._mem: Any = load("machine").mem32
        self.pins = pins
        self._on = False
        # Made now, as some are big ints and nothing can be allocated in a soft reset.
        self._choices = [self._out_sel + 4 * (pin.number or 0) for pin in pins]

    def busy(self) -> bool:
        return self.name in claims or (bool(self._read(self._clocks) & self._bit) and self._serves_another())

    def reached(self) -> int:
        """The last marked descriptor that has played. Allocates nothing."""
        return int(self._mem[self._eof])

    def connect(self, wire: int, bit: int, flipped: int = 0) -> None:
        """Give an output pin a bit of the samples. The pin's own inverter is allowed for."""
        self._mem[self._choices[wire]] = self._signal + bit | _INVERT * (self.pins[wire].inverted ^ flipped)

    def input_of(self, wire: int) -> "list[int]":
        """The address of the register that has this pin's level, and its bit there."""
        number = self.pins[wire].number or 0
        return [(self._out_sel & ~0xFFF) + _GPIO_IN + 4 * (number >> 5), number & 31]

    def disconnect(self, wire: int) -> None:
        """The pin returns to the level last written to it."""
        self._mem[self._choices[wire]] = _PLAIN_GPIO

    def release(self) -> None:
        """Stop, and give every pin back. Allocates nothing."""
        if self._on:
            self._stop()
            for choice in self._choices:
                self._mem[choice] = _PLAIN_GPIO
            self._on = False

    def _read(self, address: int) -> int:
        # The first ESP32 can misread its system registers while the other core is on the bus.
        word = self._mem[address]
        while word != self._mem[address]:
            word = self._mem[address]
        return int(word)

    def _change(self, address: int, clear: int, bits: int) -> None:
        self._mem[address] = self._read(address) & ~clear | bits

    def _pulse(self, address: int, bits: int) -> None:
        self._change(address, 0, bits)
        self._change(address, bits, 0)

    def _power_up(self) -> None:
        self._change(self._clocks, 0, self._bit)
        self._pulse(self._resets, self._bit)
        self._on = True

    def power_down(self) -> None:
        """Leave it as ESP-IDF's drivers expect to find it."""
        self._pulse(self._resets, self._bit)
        self._change(self._clocks, self._bit, 0)


def find(pins: "Sequence[Pin]") -> Parallel:
    """This chip's bus, if it is free and can reach these pins."""
    chip = mcu()
    if len(pins) > _MOST_WIRES:
        raise Unavailable(
            "drives %d pins at most, not %d; select the rows by address= or ShiftRows"
            % (_MOST_WIRES, len(pins))
        )
    for pin in pins:
        if pin.number is None:
            raise Unavailable("%s is not a GPIO number or machine.Pin" % pin.name)
    if chip == "ESP32S3":
        from .lcd_cam import LcdCam

        bus: Parallel = LcdCam(pins)
    else:
        from .i2s import Esp32I2s, S2I2s

        bus = (Esp32I2s if chip == "ESP32" else S2I2s)(pins)
    if bus.busy():
        raise Unavailable("%s is in use; deinit() what has it, or reset the board" % bus.name)
    return bus
