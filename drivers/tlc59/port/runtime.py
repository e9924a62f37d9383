"""Which runtime and microcontroller this is. Nothing else in the drivers asks."""

import sys

from .lease import claims as claims
from .lease import holders as holders
from .validate import Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

try:
    from micropython import const as const
except ImportError:
    const = int  # type: ignore[assignment]


ON_A_BOARD = sys.implementation.name != "cpython"
ON_MICROPYTHON = sys.implementation.name == "micropython"  # and not the simulator's fake of it
_absent: "list[str]" = []


def load(name: str) -> "Any":
    """A module of the runtime's own, or None where it lacks it.

    A board searches its disk at every import of `machine`, `array` or a missing module, for 1.5 ms or more.
    So the answer is kept.
    """
    if name in _absent or (ON_A_BOARD and name in sys.modules):
        return sys.modules.get(name)
    try:
        module = sys.modules[name] = __import__(name, None, None, ("_",))
        return module
    except ImportError:
        if ON_A_BOARD:  # a PC may simulate another board next
            _absent.append(name)
        return None


load("array")


class ViperImport:
    """`with ViperImport(): from . import x_viper` raises Unavailable where viper cannot run.

    Any other error is a mistake in that module, and is let through.
    """

    def __enter__(self) -> None:
        if not load("machine"):
            raise Unavailable("needs MicroPython with viper")

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if kind is MemoryError:  # an ESP32 keeps native code in a small RAM of its own
            raise Unavailable("no RAM is left for viper code")
        if kind is SyntaxError and "micropython decorator" in str(error):
            raise Unavailable("this firmware has no viper")
        if kind is ValueError and ".mpy" in str(error):
            raise Unavailable("the drivers were compiled for another CPU (%s); install them again" % error)


def mcu() -> str:
    """RP2040, RP2350, ESP32, ESP32S3 and so on, without the package suffix."""
    name = getattr(sys.implementation, "_machine", "")
    # A board may replace the banner, as Pololu's do.
    if name and " with " not in name and hasattr(load("os"), "uname"):
        name = load("os").uname().machine
    name = name.upper().split(" WITH ")[-1].replace("-", "")
    if name.startswith("ESP32"):
        return name[:7] if name[6:7].isdigit() and name[5] in "CHPS" else "ESP32"
    return name[:6]


def version() -> "tuple[int, ...]":
    """The firmware's major and minor."""
    return sys.implementation.version[:2]


def on_circuitpython() -> bool:
    """Or on the simulator's fake of it. Blinka has many of its modules, but not this one."""
    return hasattr(load("supervisor"), "ticks_ms")


def _circuitpython_core() -> "Any":
    return on_circuitpython() and load("microcontroller")


def cpu_hz() -> int:
    core = _circuitpython_core()
    if core:
        return int(core.cpu.frequency)
    # A Linux board does not say; a slow one is assumed.
    hz = getattr(load("machine"), "freq", lambda: 500_000_000)()
    return int(hz if isinstance(hz, int) else hz[0])


def sleeper() -> "Callable[[int], None]":
    """A function that waits at least so many microseconds, and on a board allocates nothing."""
    core, time = _circuitpython_core(), load("time")
    wait: Any = core.delay_us if core else getattr(time, "sleep_us", None)
    return wait or (lambda us: time.sleep(us / 1e6))
