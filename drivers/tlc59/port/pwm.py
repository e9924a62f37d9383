"""Hardware PWM on a pin, for BLANK and GSCLK."""

from .lease import claims, holders
from .runtime import load, mcu

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .lease import Lease
    from .pins import Pin


def check(pin: "Pin | None", purpose: str) -> None:
    """Refuse, before anything moves, a pin that cannot have a PWM of its own."""
    machine = load("machine")
    if not pin or not (pin.on_board or type(pin.source) is getattr(machine, "Pin", None)):
        raise ValueError("%s needs PWM: give its pin as a GPIO number, machine.Pin or board pin" % purpose)
    if not (load("pwmio") if pin.on_board else hasattr(machine, "PWM")):
        raise ValueError("%s needs pwmio or machine.PWM, and this board has neither" % purpose)
    if _generator(pin) in claims:
        raise ValueError("%s: pin %s shares its PWM with another chain; choose another" % (purpose, pin.key))


def _generator(pin: "Pin") -> object:
    # An RP2 has one generator for each pair of pins, and reuses them from GPIO 16.
    if pin.number is not None and pin.number < 32 and mcu().startswith("RP2"):
        return ("pwm", pin.number >> 1 & 7)
    return ("pwm", pin.key)


class Pwm:
    """The first `set_duty` starts it. `pin.output()` ends it, and the next `set_duty` starts it again."""

    def __init__(self, lease: "Lease", pin: "Pin", hz: int, limit_hz: int) -> None:
        self._pin, self._hz, self._limit_hz = pin, hz, limit_hz
        self._pwm: Any = None
        self._make = load("pwmio").PWMOut if pin.on_board else load("machine").PWM
        lease.hold(_generator(pin))

    def set_duty(self, duty: int) -> None:
        """The share of each period spent high, 0 to 65535. An ESP32 cannot hold its own pin high."""
        pin, pwm = self._pin, self._pwm
        if pin.inverted:
            duty = 65535 - duty
        if holders.get(pin.key, 0) is not pwm:
            self._start(duty)
        elif pin.on_board:
            pwm.duty_cycle = duty
        else:
            pwm.duty_u16(duty)

    def _start(self, duty: int) -> None:
        pin = self._pin
        while True:
            pin.release()
            if pin.on_board:
                self._pwm = self._make(pin.source, frequency=self._hz, duty_cycle=duty)
            else:
                try:
                    self._pwm = self._make(pin.source, freq=self._hz, duty_u16=duty)
                except TypeError:  # the renesas-ra port starts from whole percents
                    self._pwm = self._make(pin.source, freq=self._hz, duty=duty // 656)
                    self._pwm.duty_u16(duty)
            holders[pin.key] = self._pwm
            if (self._pwm.frequency if pin.on_board else self._pwm.freq()) <= self._limit_hz:
                return
            self._hz -= self._hz // 16  # ports round to the nearest, which can be upward
