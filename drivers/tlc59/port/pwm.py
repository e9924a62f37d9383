"""Hardware PWM on a pin, for BLANK and GSCLK."""

from .lease import claims, holders
from .runtime import const, load, mcu

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .lease import Lease
    from .pins import Pin

_PWM_FUNCTION = const(4)  # in an RP2's GPIOn_CTRL


def check(pin: "Pin | None", purpose: str) -> None:
    """Refuse, before anything moves, a pin that cannot have a PWM of its own."""
    machine = load("machine")
    if not pin or not (pin.on_board or type(pin.source) is getattr(machine, "Pin", None)):
        raise ValueError("%s needs PWM: give its pin as a GPIO number, machine.Pin or board pin" % purpose)
    if not (load("pwmio") if pin.on_board else hasattr(machine, "PWM")):
        raise ValueError("%s needs pwmio or machine.PWM, and this board has neither" % purpose)
    if claims.get(_generator(pin)) not in (None, claims.get(pin.key)):
        raise ValueError("%s: pin %s shares its PWM with another chain; choose another" % (purpose, pin.key))
    _refuse_sharing(pin, _neighbours(pin))


def _slice(number: int) -> int:
    """An RP2 has one generator for each pair of pins. It reuses them from GPIO 16, and from 40."""
    return number >> 1 & 7 if number < 32 else 8 + (number >> 1 & 3)


def _generator(pin: "Pin") -> object:
    return "pwm", _slice(pin.number) if pin.number is not None and mcu().startswith("RP2") else pin.key


def _neighbours(pin: "Pin") -> "list[tuple[int, int]]":
    """The other GPIOs on its generator, each with its control register. CircuitPython checks for itself."""
    if pin.number is None or not load("rp2"):
        return []
    base, count = (0x40028004, 48) if mcu() == "RP2350" else (0x40014004, 30)
    others = [number for number in range(count) if number != pin.number]
    return [(number, base + 8 * number) for number in others if _slice(number) == _slice(pin.number)]


def _sharer(neighbours: "list[tuple[int, int]]") -> int:
    """One of them that is set to PWM, or -1. Allocates nothing."""
    for number, register in neighbours:
        if load("machine").mem32[register] & 31 == _PWM_FUNCTION:
            return number
    return -1


def _refuse_sharing(pin: "Pin", neighbours: "list[tuple[int, int]]") -> None:
    other = _sharer(neighbours)
    if other >= 0:
        raise ValueError(
            "%s: GPIO %s has one PWM slice with GPIO %d, which uses it; move one of them, or free that one"
            " with Pin(%d, Pin.IN)" % (pin.name, pin.key, other, other)
        )


class Pwm:
    """The first `set_duty` starts it. `pin.output()` ends it, and the next `set_duty` starts it again."""

    def __init__(self, lease: "Lease", pin: "Pin", hz: int, limit_hz: int) -> None:
        self._pin, self.hz, self._limit_hz = pin, hz, limit_hz
        self._pwm: Any = None
        self._make = load("pwmio").PWMOut if pin.on_board else load("machine").PWM
        self._neighbours = _neighbours(pin)
        lease.hold(_generator(pin))
        lease.needs_clocks = True

    def deinit(self) -> None:
        """As the holder of its pin. To stop the generator would stop a pin that has come to share it."""
        if _sharer(self._neighbours) < 0:
            self._pwm.deinit()

    def set_duty(self, duty: int) -> None:
        """The share of each period spent high, 0 to 65535. An ESP32 cannot hold its own pin high."""
        pin, pwm = self._pin, self._pwm
        if pin.inverted:
            duty = 65535 - duty
        if holders.get(pin.key) is not self:
            self._start(duty)
        elif pin.on_board:
            pwm.duty_cycle = duty
        else:
            pwm.duty_u16(duty)

    def _start(self, duty: int) -> None:
        pin = self._pin
        _refuse_sharing(pin, self._neighbours)
        while True:
            pin.release()
            if pin.on_board:
                self._pwm = self._make(pin.source, frequency=self.hz, duty_cycle=duty)
            else:
                try:
                    self._pwm = self._make(pin.source, freq=self.hz, duty_u16=duty)
                except TypeError:  # the renesas-ra port starts from whole percents
                    self._pwm = self._make(pin.source, freq=self.hz, duty=duty // 656)
                    self._pwm.duty_u16(duty)
            holders[pin.key] = self
            if (self._pwm.frequency if pin.on_board else self._pwm.freq()) <= self._limit_hz:
                return
            self.hz -= self.hz // 16  # ports round to the nearest, which can be upward
