"""The guard's work. A program that never sleeps or sets the clock has it in RAM only for a moment."""

import sys

from . import stand_in
from .runtime import const, cpu_hz, load, mcu, on_circuitpython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .dark import Dark

    Function = Callable[..., Any]
    Swaps = list[tuple[Any, Any]]  # each thing of the firmware's, and what stands in for it; the module first

_GUARDED = ("lightsleep", "deepsleep", "freq", "sleep", "light_sleep_until_alarms")
_WAKING_HZ = const(200_000_000)  # an RP2 wakes at its firmware's default clock, which is at most this


def _firmwares_name() -> str:
    return "alarm" if on_circuitpython() else "machine"


def install(swaps: "Swaps", wrapped: "Callable[[str, Function], Function]", at_exit: "Function") -> None:
    if on_circuitpython() and load("atexit"):  # the firmware would free the pins with a row latched
        load("atexit").register(at_exit)
    name = _firmwares_name()
    real = load(name)
    if not real or real is stand_in:
        return
    copy = stand_in.__dict__
    copy.clear()
    copy.update(real.__dict__)
    swaps[:] = [(real, stand_in)]
    for member, value in real.__dict__.items():
        # An ESP32's reset leaves its pins and peripherals as they are.
        if member in _GUARDED or (member == "reset" and mcu().startswith("ESP32")):
            copy[member] = wrapped(member, value)
            swaps.append((value, copy[member]))
        elif type(value) is type(sys):  # only a built-in module is searched for its own modules
            sys.modules["%s.%s" % (name, member)] = value
    _rebind(swaps)


def remove(swaps: "Swaps", at_exit: "Function") -> None:
    if on_circuitpython() and load("atexit"):
        load("atexit").unregister(at_exit)
    if swaps:
        _rebind([(ours, real) for real, ours in swaps])
        swaps.clear()


def _rebind(swaps: "Swaps") -> None:
    """In every module of the program's, whatever name it has imported them under."""
    name, modules = _firmwares_name(), swaps[0]
    sys.modules[name] = modules[1]
    if name == "machine":
        sys.modules["umachine"] = modules[1]
    new_by_id = {id(old): new for old, new in swaps}
    for key, module in list(sys.modules.items()) + [("__main__", __import__("__main__"))]:
        if module not in modules and not key.startswith("tlc59"):
            names = getattr(module, "__dict__", {})
            for member in [member for member, value in list(names.items()) if id(value) in new_by_id]:
                names[member] = new_by_id[id(names[member])]


def call_safely(
    drivers: "list[Dark]", name: str, function: "Function", arguments: "tuple[Any, ...]"
) -> "Any":
    at_risk = [dark for dark in drivers if dark.lease.needs_clocks]
    if name in ("deepsleep", "reset"):  # neither returns
        for dark in at_risk:
            dark.lease.close()
        return function(*arguments)
    coming_hz = arguments[0] if name == "freq" else _WAKING_HZ if load("rp2") else 0

    def change_clocks() -> "Any":
        try:
            _retime(drivers, max(cpu_hz(), coming_hz))  # in case a callback gets in before the next
            return function(*arguments)
        finally:
            _retime(drivers, cpu_hz())

    result = _in_the_dark(at_risk, change_clocks)
    if name == "light_sleep_until_alarms":  # as the real module has done with its own
        stand_in.__dict__["wake_alarm"] = result
    return result


def _in_the_dark(darks: "list[Dark]", action: "Callable[[], Any]") -> "Any":
    if not darks:
        return action()
    with darks[0]:
        return _in_the_dark(darks[1:], action)


def _retime(drivers: "list[Dark]", hz: int) -> None:
    for dark in drivers[:]:
        for retime in dark.lease.retimers:
            retime(hz)
