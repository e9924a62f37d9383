"""One face for every kind of pin that a user may hand in."""

from .runtime import holders, load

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

    class Spi(Protocol):  # machine.SPI, SoftSPI and busio.SPI
        @property
        def write_readinto(self) -> object: ...

    import microcontroller

    PinLike = int | _HasValue | _HasId | microcontroller.Pin


class Pin:
    """`pins_setup.identify` makes one. Levels are those beyond the inverter, if it has one."""

    inverted = 0
    number: "int | None" = None  # the GPIO, where registers and PIO can reach it
    on_linux = False  # by Blinka, which takes every new output low before it sets the level asked for
    on_board = False  # one of CircuitPython's `board`, for which we make the DigitalInOut
    digital = False  # whether its level is a property

    if TYPE_CHECKING:
        key: object  # in `claims` and `holders`
        write: Callable[[int], object]

    def __init__(self, name: str, source: "Any") -> None:
        self.name = name
        self.source = self._io = source

    def assign(self, level: int) -> None:
        if self.digital:
            self._io.value = level != self.inverted
        else:
            self._io.value(level != self.inverted)

    def read(self) -> int:
        return int(self._io.value if self.digital else self._io.value()) ^ self.inverted

    def release(self) -> None:
        """Take the pin from the object that drives it now, so that another can have it."""
        holder = holders.get(self.key)
        if holder:
            holder.deinit()
            holders.pop(self.key, None)  # a callback may have been first

    def _take(self) -> "Any":
        if not hasattr(holders.get(self.key), "switch_to_output"):
            self.release()
            if self.on_board:
                holders[self.key] = load("digitalio").DigitalInOut(self.source)
        if self.on_board:
            self._io = holders[self.key]
        return self._io

    def output(self, level: int) -> bool:
        """Gives True if it had to turn a DigitalInOut from an input to an output."""
        pin = self._take()
        turned = self.digital and "OUTPUT" not in repr(pin.direction)
        if turned:
            pin.switch_to_output(level != self.inverted)
        elif not self.digital and hasattr(pin, "init"):
            pin.init(getattr(pin, "OUT", 1), value=int(level != self.inverted))
        self.write(level)
        return turned

    def input(self, pull: "str | None" = None) -> None:
        """`pull` is "UP", "DOWN" or None."""
        pin = self._take()
        if self.digital:
            pin.switch_to_input(pull and getattr(load("digitalio").Pull, pull))
        elif hasattr(pin, "init"):
            pin.init(getattr(pin, "IN", 0), pull and getattr(pin, "PULL_" + pull))
