"""Watches over the open drivers when the program sleeps, sets the CPU's clock, or ends on CircuitPython.

A sleep freezes PIO, DMA and PWM, perhaps with a row lit, and a faster clock would outrun the chips. The
firmware's modules cannot be changed, so a copy stands in for them, with these functions wrapped.
"""

from .heap import Construction

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .dark import Dark
    from .guard_setup import Swaps

drivers: "list[Dark]" = []
swaps: "Swaps" = []


def watch(dark: "Dark") -> None:
    """Until its lease is closed."""
    drivers.append(dark)
    dark.lease.at_close(_leave, dark)
    if len(drivers) == 1:
        from .guard_setup import install

        install(swaps, _wrapped, _close_all)


def _leave(dark: "Dark") -> None:
    drivers.remove(dark)
    if not drivers:
        try:
            with Construction():
                from .guard_setup import remove

                remove(swaps, _close_all)
        except MemoryError:  # with no driver to watch, it can stay
            pass


def _close_all() -> None:
    for dark in drivers[:]:
        dark.lease.close()


def _wrapped(name: str, function: "Callable[..., Any]") -> "Callable[..., Any]":
    def call(*arguments: "Any") -> "Any":
        if not drivers or (name == "freq" and not arguments):
            return function(*arguments)
        from .guard_setup import call_safely

        return call_safely(drivers, name, function, arguments)

    return call
