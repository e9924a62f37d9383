"""One face for every kind of pin that a user may hand in."""

from .runtime import holders, load, mcu

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    class _HasValue(Protocol):  # machine.Pin, DigitalInOut and their likes
        @property
        def value(self) -> object: ...

    class _HasId(Protocol):  # Blinka's board pins
        @property
        def id(self) -> object: ...

    import microcontroller

    PinLike = int | _HasValue | _HasId | microcontroller.Pin


class Pin:
    """Making one moves nothing; `output()` does. Levels are those beyond the inverter, if it has one."""

    def __init__(self, name: str, source: "Any", inverted: int = 0) -> None:
        self.name, self.inverted = name, int(inverted)
        self.number: int | None = None  # the GPIO, where registers and PIO can reach it
        machine = load("machine")
        if type(source) is int:
            source = _by_number(name, source, machine)
        # Blinka takes every new output low before it sets the level asked for.
        self.starts_low = "blinka" in getattr(type(source), "__module__", "")
        digital = hasattr(source, "switch_to_output")
        self.on_board = not digital and (self.starts_low or not hasattr(source, "value"))
        if self.on_board:
            if type(source).__name__ != "Pin":
                raise TypeError("%s must be a GPIO number or a pin, not %r" % (name, source))
            self.number = _gpio_of(source)
        elif type(source) is getattr(machine, "Pin", None):
            digits = repr(source)[4:-1].split(",")[0].replace("GPIO", "")
            self.number = int(digits) if digits.isdigit() else None
        self.source = self._io = source
        self.key: object = source if self.number is None else self.number
        if self.on_board and self.starts_low:
            self.key = source.id
        self._digital = digital or self.on_board
        self.write: Callable[[int], object] = self._assign if self._digital or inverted else source.value

    def _assign(self, level: int) -> None:
        if self._digital:
            self._io.value = level != self.inverted
        else:
            self._io.value(level != self.inverted)

    def read(self) -> int:
        return int(self._io.value if self._digital else self._io.value()) ^ self.inverted

    def release(self) -> None:
        """Take the pin from the object that drives it now, so that another can have it."""
        holder = holders.get(self.key)
        if holder:
            holder.deinit()
            del holders[self.key]

    def _take(self) -> "Any":
        if not hasattr(holders.get(self.key), "switch_to_output"):
            self.release()
            if self.on_board:
                holders[self.key] = load("digitalio").DigitalInOut(self.source)
        if self.on_board:
            self._io = holders[self.key]
        return self._io

    def output(self, level: int) -> None:
        pin = self._take()
        if self._digital:
            if "OUTPUT" not in repr(pin.direction):
                pin.switch_to_output(level != self.inverted)
        elif hasattr(pin, "init"):
            pin.init(getattr(pin, "OUT", 1), value=int(level != self.inverted))
        self.write(level)

    def input(self, pull: "str | None" = None) -> None:
        """`pull` is "UP", "DOWN" or None."""
        pin = self._take()
        if self._digital:
            pin.switch_to_input(pull and getattr(load("digitalio").Pull, pull))
        elif hasattr(pin, "init"):
            pin.init(getattr(pin, "IN", 0), pull and getattr(pin, "PULL_" + pull))


def optional(name: str, source: "Any", inverted: int = 0) -> "Pin | None":
    return None if source is None else Pin(name, source, inverted)


def _by_number(name: str, number: int, machine: "Any") -> "Any":
    chip = mcu()
    if name != "sout" and ((chip == "ESP32" and number > 33) or (chip == "ESP32S2" and number == 46)):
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
