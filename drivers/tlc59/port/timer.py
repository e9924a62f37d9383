"""A periodic timer that no other driver object has."""

from .runtime import claims, load, mcu

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .lease import Lease


def _numbers() -> "tuple[int, ...]":
    chip = mcu()
    if not chip.startswith("ESP32"):
        return (-1,)  # a virtual one
    # From the top down, as most other code takes timer 0 without asking.
    return (0,) if chip == "ESP32C2" else (1, 0) if chip[5:6] in ("C", "H") else (3, 2, 1, 0)


def take(lease: "Lease", number: "int | None") -> "Any":
    """That machine.Timer, or any. None where the port has no timer that we can run."""
    timer = getattr(load("machine"), "Timer", None)
    if not timer:
        return None
    chosen = number
    if chosen is None:
        free = [each for each in _numbers() if ("timer", each) not in claims]
        chosen = free[0] if free else 0
    if ("timer", chosen) in claims:
        raise ValueError("timer %r is in use; name another with timer=" % (chosen,))
    try:
        timer = timer(chosen)
    except ValueError:
        if number is not None:
            raise
        return None  # nrf has no virtual timer
    if chosen != -1:
        lease.hold(("timer", chosen))
    return timer
