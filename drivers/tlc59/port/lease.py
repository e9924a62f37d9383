"""What one driver object has taken, and how to give it back."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from .pins import Pin

# Everything that outlives one driver object. A restart empties both.
claims: "dict[object, Any]" = {}  # a pin, state machine or timer -> the Lease that has it
holders: "dict[object, Any]" = {}  # a pin -> the DigitalInOut, PWM or other object that drives it


class Lease:
    def __init__(self) -> None:
        self.open = True
        self.undo: list[Callable[[], object]] = []  # run last to first
        self.pins: list[Pin] = []

    def hold(self, key: object) -> None:
        claims[key] = self
        self.undo.append(lambda: claims.pop(key, None))

    def hold_pins(self, first: "Pin", others: "Iterable[Pin | None]") -> None:
        """Claim the pins. An object with the same first pin is this chain built before, so it is closed."""
        pins = [first] + [pin for pin in others if pin]
        names: dict[object, str] = {}
        earlier = claims.get(first.key)
        if earlier and earlier.pins[0].key != first.key:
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
        self.pins = pins
        for pin in pins:
            self.hold(pin.key)

    def check(self) -> None:
        if not self.open:
            raise ValueError("used after deinit(); construct a new one")

    def rewind(self, keep: int) -> None:
        """Undo all but the first `keep` steps, each one even if another raises."""
        failure = None
        while len(self.undo) > keep:
            try:
                self.undo.pop()()
            except BaseException as error:
                failure = error
        if failure:
            raise failure

    def close(self) -> None:
        self.open = False
        self.rewind(0)
