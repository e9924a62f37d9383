"""Pins, `digitalio`, `busio` and `pwmio`, as CircuitPython and Blinka have them."""

import enum
import math
from functools import cache
from typing import Any

from ..mcu import current
from ..pads import Pad


class Pin:
    def __init__(self, number: int) -> None:
        self.id = number

    def __repr__(self) -> str:
        return f"board.GP{self.id}"


# The drivers know Blinka's pins by their module.
_BlinkaPin = type("Pin", (Pin,), {"__module__": "adafruit_blinka.fake"})


@cache
def pin(blinka: bool, number: int) -> Any:
    """The same object in every Simulator, as a program's modules may outlive one."""
    return (_BlinkaPin if blinka else Pin)(number)


class Peripheral:
    """Holds pins until `deinit()`, after which they float and it is of no more use."""

    def __init__(self, *pins: Any) -> None:
        self._mcu = mcu = current()
        for pin in pins:
            if not isinstance(pin, Pin):
                raise TypeError(f"pin must be of type Pin, not {type(pin).__name__}")
            if pin.id in mcu.claims and mcu.target.runtime != "blinka":  # Blinka keeps no account
                raise ValueError(f"GP{pin.id} in use")
        mcu.operate()
        self._numbers = [pin.id for pin in pins]
        self._pads = [mcu.pads[number] for number in self._numbers]
        mcu.claims |= dict.fromkeys(self._numbers, self)

    def _use(self, reads: bool = False) -> Pad:
        if not self._pads:
            raise ValueError("Object has been deinitialized and can no longer be used. Create a new object.")
        self._mcu.operate(self._pads[0] if len(self._pads) == 1 else None, reads)
        return self._pads[0]

    def deinit(self) -> None:
        if self._pads:
            self._mcu.operate()
        self._free_pins()

    def _free_pins(self) -> None:
        for number, pad in zip(self._numbers, self._pads, strict=False):
            self._mcu.claims.pop(number, None)
            pad.take(None, None)
            pad.on_change = None
        self._pads = []

    def __enter__(self) -> Any:
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()


Direction = enum.Enum("Direction", "INPUT OUTPUT")
DriveMode = enum.Enum("DriveMode", "PUSH_PULL OPEN_DRAIN")
Pull = enum.Enum("Pull", "DOWN UP")


class DigitalInOut(Peripheral):
    def __init__(self, pin: Pin) -> None:
        super().__init__(pin)
        self.id = pin.id
        self._pads[0].take(None, None)
        self._pads[0].reaches_spi = self._mcu.target.runtime != "blinka"

    def switch_to_output(self, value: bool = False, drive_mode: object = None) -> None:
        pad = self._use()
        if self._mcu.target.runtime == "blinka":
            pad.take("gpio", 0)
            self._mcu.timeline.spend(2000)
        pad.take("gpio", int(bool(value)))

    def switch_to_input(self, pull: Pull | None = None) -> None:
        self._use()
        self._mcu.make_input(self.id, None if pull is None else int(pull is Pull.UP))

    @property
    def direction(self) -> Direction:
        return Direction.OUTPUT if self._use().owner == "gpio" else Direction.INPUT

    @direction.setter
    def direction(self, direction: Direction) -> None:
        (self.switch_to_output if direction is Direction.OUTPUT else self.switch_to_input)()

    @property
    def pull(self) -> Pull | None:
        return {0: Pull.DOWN, 1: Pull.UP, None: None}[self._use().pull]

    @pull.setter
    def pull(self, pull: Pull | None) -> None:
        self.switch_to_input(pull)

    @property
    def value(self) -> bool:
        return bool(self._use(reads=True).read())

    @value.setter
    def value(self, level: object) -> None:
        pad = self._use()
        if pad.owner != "gpio":
            raise AttributeError("Cannot set value when direction is input.")
        pad.write(int(bool(level)))


class SPI(Peripheral):
    def __init__(self, clock: Pin, MOSI: Pin, MISO: Pin | None = None) -> None:
        self.sck, self.mosi = clock, MOSI
        pair = clock.id, MOSI.id
        if current().target.runtime == "blinka":
            usable = pair in ((11, 10), (21, 20))
        else:  # as on an RP2: each pin has one role, in one of two blocks
            usable = (clock.id % 4, MOSI.id % 4) == (2, 3) and clock.id & 8 == MOSI.id & 8
            others = [it for it in current().claims.values() if isinstance(it, SPI) and it.sck is not clock]
            if usable and any(other.sck.id & 8 == clock.id & 8 for other in others):
                raise ValueError("SPI peripheral in use")
        if not usable:
            raise ValueError("Invalid pins")
        super().__init__(clock, MOSI, *([MISO] if MISO else []))
        self._locked = False
        self.frequency, self._mode = 250_000.0, 0
        for pad in self._pads[:2]:
            if pad.reaches_spi:
                pad.take("spi", 0)
            self._mcu.timeline.spend(100)  # each is a call in C

    def try_lock(self) -> bool:
        self._use()
        free, self._locked = not self._locked, True
        return free

    def unlock(self) -> None:
        self._use()
        self._locked = False

    def _use_locked(self) -> Pad:
        pad = self._use()
        if not self._locked:
            raise RuntimeError("Function requires lock")
        return pad

    def configure(self, *, baudrate: int = 100_000, polarity: int = 0, phase: int = 0, bits: int = 8) -> None:
        sck = self._use_locked()
        if sck.reaches_spi:
            sck.take("spi", polarity)
        self.frequency, self._mode = 62.5e6 / math.ceil(62.5e6 / baudrate), 2 * polarity + phase

    def write(self, buffer: Any, *, start: int = 0, end: int | None = None) -> None:
        data = bytes(buffer)[start:end]
        self._mcu.send_spi(self._use_locked(), self._pads[1], data, self.frequency, self._mode, False)


class PWMOut(Peripheral):
    _hz: float

    def __init__(self, pin: Pin, *, duty_cycle: int = 0, frequency: int = 500) -> None:
        if current().target.runtime == "blinka" and frequency > 10_000:
            raise ValueError("Invalid frequency: Blinka's software PWM stops at 10 kHz")
        self._hz, self._steps = current().nearest_pwm(frequency)
        others = [current().claims.get(gpio) for gpio in current().generators[pin.id].pads if gpio != pin.id]
        for other in others:
            if isinstance(other, PWMOut) and (other._hz != self._hz or (other._numbers[0] - pin.id) % 2 == 0):
                raise ValueError("All timers for this pin are in use")
        super().__init__(pin)
        self.frequency = int(self._hz)
        self._pads[0].owner = "pwm"
        self._set(duty_cycle)

    def _set(self, duty: int) -> None:
        if not 0 <= duty <= 65535:
            raise ValueError("duty_cycle must be 0-65535")
        self._duty = duty
        self._pads[0].pwm(self._hz, round(duty * self._steps / 65535) / self._steps)

    @property
    def duty_cycle(self) -> int:
        return self._duty

    @duty_cycle.setter
    def duty_cycle(self, duty: int) -> None:
        self._use()
        self._set(duty)
