"""What CircuitPython firmware uses beside its LEDs. Nothing is attached to the buses."""

import calendar
import errno
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn

from ..mcu import current
from .hardware import Peripheral, Pin


class AnalogIn(Peripheral):
    reference_voltage = 3.3

    @property
    def value(self) -> int:
        return round(65535 * self._use(reads=True).analog)


class RTC:
    @property
    def datetime(self) -> time.struct_time:
        return time.gmtime(current().wall_clock)

    @datetime.setter
    def datetime(self, to: time.struct_time) -> None:
        current().wall_clock = calendar.timegm(to)


class I2C(Peripheral):
    def __init__(self, scl: Pin, sda: Pin, *, frequency: int = 0, timeout: int = 0) -> None:
        super().__init__(scl, sda)

    def try_lock(self) -> bool:
        return True

    def unlock(self) -> None: ...

    def scan(self) -> list[int]:
        return []

    def writeto(self, address: int, *args: object, **options: object) -> NoReturn:
        raise OSError(errno.ENODEV, f"I2C device 0x{address:02X} is not simulated")

    readfrom_into = writeto_then_readfrom = writeto


@dataclass(frozen=True)
class Event:
    key_number: int = 0
    pressed: bool = True

    @property
    def released(self) -> bool:
        return not self.pressed


class _EventQueue(deque[Event]):
    def get(self) -> Event | None:
        current().timeline.poll()
        return self.popleft() if self else None


class Keys(Peripheral):
    def __init__(
        self, pins: Sequence[Pin], *, value_when_pressed: bool, pull: bool = True, **timing: Any
    ) -> None:
        super().__init__(*pins)
        self.events, self.key_count, self._pressed = _EventQueue(), len(pins), value_when_pressed
        for key, pin in enumerate(pins):
            self._mcu.make_input(pin.id, int(not value_when_pressed))
            self._pads[key].on_change = partial(self._changed, key)

    def _changed(self, key: int, level: int) -> None:
        self.events.append(Event(key, level == self._pressed))
