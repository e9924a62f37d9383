"""The four on/off parts: 16 outputs each, a shift register, a latch and BLANK."""

from .bus import packet
from .port.runtime import const, load
from .port.validate import flag
from .protocol.chain import Chain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PWM_HZ = const(2000)


class TLC5928x(Chain):
    """Limits are from each datasheet's recommended operating conditions and switching characteristics."""

    SCLK_HZ = 35_000_000
    CLOCKS_UNDER_LAT = False
    LATCH_NS = 20  # tWH1
    BLANK_HIGH_NS = 100  # tWH2
    BLANK_LOW_NS = 50  # tWL2
    SETTLE_NS = 116  # from LAT or BLANK to the last output group
    DIM_STEPS = 512  # of 1 us: a step or more of every port's PWM, and ten times any BLANK minimum

    def __init__(self, *, blank: "Any" = None, chips: int = 1, **wiring: "Any") -> None:
        super().__init__(chips, dict(wiring, gate=blank))
        self._stream = packet(self.chips)
        self._blank_pin = self._link.gate
        self._pwm: Any = None
        self._blank = False
        self._gated = True  # BLANK is not yet what `blank` and `brightness` ask for
        self._shown = False
        self._connect()

    def _attempt(self, engine: str) -> None:
        link, blank, undo = self._link, self._blank_pin, self._lease.undo
        first = len(undo)
        bus = self._bus = link.bus(engine)
        undo.insert(first, link.park)  # runs after the bus has stopped
        # Where taking BLANK would pulse it low, it stays on its pull-up until zeros are latched.
        if blank and not blank.starts_low:
            blank.output(1)
        bus.start()
        self._job = bus.prepare(self._stream)
        bus.send(self._job)
        if blank:
            undo.append(lambda: blank.output(1))
            blank.output(1)
        undo.append(self._clear)  # first, as some ports end a PWM low

    def _clear(self) -> None:
        # BLANK may be unwired, or may float after a reset.
        self._fill(0)
        self._bus.send(self._job)

    # The last bit shifted lands on OUT0 of chip 0.
    def _get(self, channel: int) -> int:
        return self._stream[-1 - (channel >> 3)] >> (channel & 7) & 1

    def _put(self, channel: int, value: int) -> None:
        at, bit = -1 - (channel >> 3), channel & 7
        self._stream[at] = self._stream[at] & ~(1 << bit) | value << bit

    def _fill(self, value: int) -> None:
        for at in range(2, len(self._stream)):
            self._stream[at] = 255 * value

    def show(self) -> None:
        self._lease.check()
        self._bus.send(self._job)
        if self._gated:
            self._shown = True
            self._drive_blank()

    def _drive_blank(self) -> None:
        self._gated = True
        pin = self._blank_pin
        if self._pwm and self._steps and not self._blank:  # before the first show(), zeros are latched
            self._pwm.set_duty(65535 - 65535 * self._steps // self.DIM_STEPS)
        elif pin:
            pin.output(self._blank or not (self._steps and self._shown))
        self._gated = not self._shown

    @property
    def blank(self) -> bool:
        """True turns every output off at once, and keeps the data."""
        return self._blank

    @blank.setter
    def blank(self, value: bool) -> None:
        self._lease.check()
        if flag("blank", value) and not self._blank_pin:
            raise ValueError("blanking needs a blank= pin")
        self._blank = bool(value)
        self._drive_blank()

    def _will_dim(self) -> None:
        if not self._pwm:
            pwm = load("tlc59.port.pwm")
            pin: Any = self._blank_pin
            pwm.check(pin, "brightness on blank=")
            # A soft reset could end the PWM with BLANK low, at full brightness.
            load("tlc59.port.reset_guard").guard(self._lease, lambda: pin.output(1))
            self._pwm = pwm.Pwm(self._lease, pin, _PWM_HZ, 2 * _PWM_HZ)
            self._drive_blank()

    def _dim(self, steps: int) -> None:
        if not self._blank_pin and steps < self.DIM_STEPS:
            raise ValueError("brightness needs a blank= pin")
        self._steps = steps
        self._drive_blank()


class TLC59281(TLC5928x):
    """Latches on LAT's rising edge, which also spoils the shift register."""

    LATCH_NS = 50  # twice this is tSU1, from LAT rising to the next SCLK
    BLANK_HIGH_NS = 20
    BLANK_LOW_NS = 20
    SETTLE_NS = 30


class TLC59282(TLC5928x):
    """Its latch is transparent while LAT is high, as on the TLC59283 and TLC59284."""

    BLANK_HIGH_NS = 60
    BLANK_LOW_NS = 30
    SETTLE_NS = 135


class TLC59283(TLC5928x):
    """Pre-charges its outputs while BLANK is high, against ghosts in a matrix."""


class TLC59284(TLC5928x):
    """The TLC59283 without the pre-charge."""
