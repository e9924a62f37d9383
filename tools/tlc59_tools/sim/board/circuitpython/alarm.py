"""CircuitPython's `alarm`, with alarms by time only."""

import time
from dataclasses import dataclass
from types import ModuleType
from typing import Any, NoReturn

from ..absent import absent
from ..mcu import Cause, current


@dataclass
class TimeAlarm:
    monotonic_time: float


def light_sleep_until_alarms(*alarms: TimeAlarm) -> TimeAlarm:
    first = min(alarms, key=lambda alarm: alarm.monotonic_time)
    current().doze(max(0, 1e9 * (first.monotonic_time - time.monotonic())))
    return first


def exit_and_deep_sleep_until_alarms(*alarms: TimeAlarm) -> NoReturn:
    mcu = current()
    mcu.end_program()
    mcu.release_pins()
    light_sleep_until_alarms(*alarms)
    mcu.reset(Cause.DEEPSLEEP)


_TIME = ModuleType("alarm.time")
vars(_TIME)["TimeAlarm"] = TimeAlarm

MEMBERS: dict[str, Any] = {
    "light_sleep_until_alarms": light_sleep_until_alarms,
    "exit_and_deep_sleep_until_alarms": exit_and_deep_sleep_until_alarms,
    "time": _TIME,
    "pin": absent("alarm.pin"),
    "sleep_memory": absent("alarm.sleep_memory"),
    "wake_alarm": None,
}
