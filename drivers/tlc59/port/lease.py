"""What one driver object has taken, and how to give it back."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from .pins import Pin

# Everything that outlives one driver object. A restart empties both.
claims: "dict[object, Any]" = {}  # a pin, state machine or timer -> the Lease that has it
holders: "dict[object, Any]" = {}  # a pin -> the DigitalInOut, PWM or other object that drives it


def _let_go(keys: "Iterable[object]") -> None:
    for key in keys:
        claims.pop(key, None)


class Lease:
    needs_clocks = False  # whether its LEDs could freeze lit if the clocks stopped

    def __init__(self) -> None:
        self.open = True
        self.undo: list[Callable[[], object]] = []  # run last to first
        self.pins: list[Pin] = []
        self.retimers: list[Callable[[int], None]] = []  # each keeps the chips' limits at that CPU clock

    def hold(self, *keys: object) -> None:
        for key in keys:
            claims[key] = self
        self.at_close(_let_go, keys)

    def at_close(self, function: "Callable[[Any], object]", argument: object) -> None:
        """A lambda would keep its maker's module in RAM."""
        self.undo.append(lambda: function(argument))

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
