"""The registers that set and clear GPIOs, as data for the viper kernels."""

from . import runtime
from .validate import Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Sequence

    from .pins import Pin

# Base address, then the offsets of set and clear for GPIO 0-31 and for GPIO 32 upward.
# From pico-sdk's sio.h, and ESP-IDF's reg_base.h and gpio_reg.h for each variant.
_ESP32_OFFSETS = (0x08, 0x0C, 0x14, 0x18)
_REGISTERS = {
    "RP2040": (0xD0000000, (0x14, 0x18)),
    "RP2350": (0xD0000000, (0x18, 0x20, 0x1C, 0x24)),
    "ESP32": (0x3FF44000, _ESP32_OFFSETS),
    "ESP32S2": (0x3F404000, _ESP32_OFFSETS),
    "ESP32S3": (0x60004000, _ESP32_OFFSETS),
    "ESP32C3": (0x60004000, _ESP32_OFFSETS),
    "ESP32C6": (0x60091000, _ESP32_OFFSETS),
}


def viper_import(pins: "Sequence[Pin | None]") -> runtime.ViperImport:
    """For importing a kernel that is to drive these pins. Raises Unavailable if it could not."""
    if runtime.mcu() not in _REGISTERS or not runtime.load("machine"):
        raise Unavailable("needs MicroPython with viper on " + ", ".join(sorted(_REGISTERS)))
    for pin in pins:
        if pin and pin.number is None:
            raise Unavailable("%s is not a GPIO number or machine.Pin" % pin.name)
    return runtime.ViperImport()


def _addresses() -> "list[int]":
    base, offsets = _REGISTERS[runtime.mcu()]
    return [base + offset for offset in offsets]


def describe(pin: "Pin | None") -> "list[int]":
    """The address that sets the pin, the one that clears it, and its bit. With no pin, no bit.

    These may not fit a small int, so a kernel that passed one from a variable to a call would allocate.
    """
    number = (pin and pin.number) or 0
    at, inverted = number // 32 * 2, pin.inverted if pin else 0
    return [_addresses()[at + inverted], _addresses()[at + 1 - inverted], 1 << number % 32 if pin else 0]


def fill_table(table: "array[int]", bits: "list[int]") -> None:
    """With the GPIO bits for each value of a byte, given those for each of its eight places."""
    for place in range(8):
        for value in range(1 << place):
            table[value | 1 << place] = table[value] | bits[place]


def stores(ns: float, cpu_hz: int) -> int:
    """How many register stores in a row are sure to take this long, at this clock."""
    # The least that one can take. On an RP2 that is a load and the store, so a kernel must keep the
    # address or the value out of its first three variables, which can live in registers.
    # On the ESP32 family a store crosses a bus of 80 MHz at most, in two or more of its cycles.
    least = 25 if runtime.mcu().startswith("ESP32") else 2e9 / cpu_hz
    return max(1, -int(-ns // least))


def holding_stores(hz: int, cpu_hz: int) -> int:
    """How many more a clock must be high for, where a period is four stores and it is high for one."""
    return max(0, stores(10, cpu_hz) - 1, stores(1e9 / hz, cpu_hz) - 4)
