"""Finds out what kind of pin a user handed in, and claims it. Nothing here moves one."""

from .lease import claims
from .pins import Pin
from .runtime import load, mcu

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from .lease import Lease


def identify(name: str, source: "Any", inverted: int = 0) -> Pin:
    """Sets only what differs from the class, as each attribute of each pin takes RAM."""
    machine = load("machine")
    if type(source) is int:
        source = _by_number(name, source, machine)
    pin = Pin(name, source)
    if type(source) is getattr(machine, "Pin", None):
        digits = repr(source)[4:11].split(",")[0].strip("GPIO)")  # of Pin(5), or of Pin(GPIO5, mode=...)
        pin.number = int(digits) if digits.isdigit() else None
    else:
        pin.on_linux = "blinka" in getattr(type(source), "__module__", "")
        pin.digital = hasattr(source, "switch_to_output")
        if not pin.digital and (pin.on_linux or not hasattr(source, "value")):
            if type(source).__name__ != "Pin":
                raise TypeError("%s must be a GPIO number or a pin, not %r" % (name, source))
            pin.on_board = pin.digital = True
            pin.number = _gpio_of(source)
    pin.key = source.id if pin.on_board and pin.on_linux else source if pin.number is None else pin.number
    if inverted:
        pin.inverted = 1
    pin.write = pin.assign if pin.digital or inverted else source.value
    return pin


def optional(name: str, source: "Any", inverted: int = 0) -> "Pin | None":
    return None if source is None else identify(name, source, inverted)


def _by_number(name: str, number: int, machine: "Any") -> "Any":
    chip = mcu() if number > 33 else ""
    if name != "sout" and (chip == "ESP32" or (chip == "ESP32S2" and number == 46)):
        raise ValueError("%s: GPIO %d of the %s is no output; choose another" % (name, number, chip))
    try:
        if machine:
            return machine.Pin(number)
        pins = load("microcontroller").pin
        return getattr(pins, "GPIO%d" % number, None) or getattr(pins, "D%d" % number)
    except (AttributeError, RuntimeError, ValueError):
        raise ValueError("%s: no GPIO %d here; give a pin of this board" % (name, number))


def _gpio_of(source: "Any") -> "int | None":
    pins = load("rp2pio") and load("microcontroller").pin
    for number in range(48):
        if getattr(pins, "GPIO%d" % number, None) is source:
            return number
    return None


def hold_pins(lease: "Lease", wired: "Iterable[Pin | None]") -> None:
    """Claim the pins. An object with the same first pin is this chain built before, so it is closed."""
    pins = [pin for pin in wired if pin]
    first = pins[0].key if pins else None
    names: dict[object, str] = {}
    earlier = claims.get(first)
    if earlier and earlier.pins[0].key != first:
        earlier = None
    for pin in pins:
        key = pin.key
        if key in names:
            raise ValueError("pin %s is both %s and %s; give each its own" % (key, names[key], pin.name))
        if claims.get(key, earlier) is not earlier:
            raise ValueError("%s: pin %s is in use; deinit() its driver first" % (pin.name, key))
        names[key] = pin.name
    if earlier:
        earlier.close()
    lease.pins = pins
    lease.hold(*names)
