"""Milliseconds on every runtime."""

from .runtime import const, load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_EVERY_MS = const(2000)  # each time costs a scan about a millisecond of light


def millisecond_clock() -> "Callable[[], int]":
    """A clock that wraps alike on every runtime, and stays a small int."""
    time = load("time")
    ticks = getattr(time, "ticks_ms", None) or getattr(load("supervisor"), "ticks_ms", None)
    return ticks or (lambda: int(1000 * time.monotonic()))


def elapsed(now: int, then: int) -> int:
    """Right for up to six days: CircuitPython's ticks have 29 bits."""
    return (now - then) & 0x1FFFFFFF


class Reminder:
    """Says when to set a part up again, as its chips may get their power after the board, or lose it."""

    def __init__(self) -> None:
        self._clock = millisecond_clock()
        self._last = self._clock()

    def due(self) -> bool:
        now = self._clock()
        if elapsed(now, self._last) < _EVERY_MS:
            return False
        self._last = now
        return True

    def after(
        self, show: "Callable[[bytearray, int], None]", action: "Callable[[], None]"
    ) -> "Callable[[bytearray, int], None]":
        """A scan's `show`, with this after it whenever it is due."""

        def show_and_remind(frame: bytearray, unit: int) -> None:
            show(frame, unit)
            if self.due():
                action()

        return show_and_remind
