"""A millisecond clock that wraps alike on every runtime, and stays a small int."""

import time

from .runtime import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def millisecond_clock() -> "Callable[[], int]":
    ticks = getattr(time, "ticks_ms", None) or getattr(load("supervisor"), "ticks_ms", None)
    return ticks or (lambda: int(1000 * time.monotonic()))  # type: ignore[attr-defined]


def elapsed(now: int, then: int) -> int:
    """Right for up to six days: CircuitPython's ticks have 29 bits."""
    return (now - then) & 0x1FFFFFFF
