"""Which runtime and microcontroller this is. Nothing else in the drivers asks."""

import sys
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

try:
    from micropython import const as const
except ImportError:
    const = int  # type: ignore[assignment]

# Everything that outlives one driver object. A restart empties both.
claims: "dict[object, Any]" = {}  # a pin, state machine or timer -> the Lease that has it
holders: "dict[object, Any]" = {}  # a pin -> the DigitalInOut, PWM or other object that drives it


def load(name: str) -> "Any":
    """The module, or None where this runtime lacks it."""
    try:
        return __import__(name, None, None, ("_",))
    except (ImportError, SyntaxError, ValueError):  # the last two: viper that this CPU cannot run
        return None


def viper(name: str) -> "Any":
    """One of our viper modules, or None where it cannot run."""
    return load("tlc59." + name) if load("machine") else None


def mcu() -> str:
    """RP2040, RP2350, ESP32, ESP32S3 and so on, without the package suffix."""
    name = getattr(sys.implementation, "_machine", "").upper().split(" WITH ")[-1].replace("-", "")
    if name.startswith("ESP32"):
        return name[:7] if name[6:7].isdigit() and name[5] in "CHPS" else "ESP32"
    return name[:6]


def _circuitpython_core() -> "Any":
    # Blinka has `microcontroller` too, but importing it on a PC fails noisily.
    return hasattr(load("supervisor"), "ticks_ms") and load("microcontroller")


def cpu_hz() -> int:
    core = _circuitpython_core()
    if core:
        return int(core.cpu.frequency)
    # A Linux board does not say; a slow one is assumed.
    hz = getattr(load("machine"), "freq", lambda: 500_000_000)()
    return int(hz if isinstance(hz, int) else hz[0])


def sleeper() -> "Callable[[int], None]":
    """A function that waits at least so many microseconds, and on a board allocates nothing."""
    core = _circuitpython_core()
    wait: Any = core.delay_us if core else getattr(time, "sleep_us", None)
    return wait or (lambda us: time.sleep(us / 1e6))
