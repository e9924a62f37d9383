"""The four on/off parts, which dim by PWM on BLANK."""

from .chain import AGAIN, FRAME, SETTINGS, Chain
from .port.runtime import const
from .port.validate import flag

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .port.pins import Pin
    from .port.pwm import Pwm
    from .port.ticks import Reminder

_DIMMING_HZ = const(2000)


class TLC5928x(Chain):
    """Limits are from each datasheet's tables of operating conditions and switching."""

    OUTPUTS = 16
    BITS = MAX_VALUE = 1
    TRANSPARENT = True
    SCLK_HZ = 35_000_000
    LATCH_NS = 20  # tWH1
    BLANK_HIGH_NS = 100  # tWH2
    BLANK_LOW_NS = 50  # tWL2
    SETTLE_NS = 116  # to the last outputs
    DIM_STEPS = 512  # of 1 us: a step or more of every port's PWM, and ten times any BLANK minimum

    _blank = False
    _pwm: "Pwm | None" = None
    _reminder: "Reminder | None" = None

    def _start(self) -> None:
        super()._start()
        if self.POWER_UP:
            from .port.ticks import Reminder

            self._reminder = Reminder()

    def _perform(self, step: int) -> bool:
        link = self._link
        if step & (FRAME | AGAIN):
            due = self._reminder and self._reminder.due()
            if link.gate and (due or not link.lat):  # the bits would show on their way
                self._shown = False
                link.close_gate()
            if due:
                self._set_up_chips()
        return Chain._perform(self, step) or bool(self._reminder) or not link.lat

    def _set_blank(self, blank: "Pin") -> None:
        steps = 0 if self._blank or self._dark.depth else self._steps
        # The PWM runs from before the first frame, so that show() need not make one: zeros are latched.
        pwm = self._pwm if self._shown or self._link.lat else None
        if pwm and steps and not (blank.inverted and steps == self.DIM_STEPS):
            pwm.set_duty(65535 - 65535 * steps // self.DIM_STEPS)
        else:
            blank.output(not (steps and self._shown))

    def _will_dim(self, partly: bool = True) -> None:
        if not self._link.gate:
            raise ValueError("brightness needs a blank= pin")
        if partly and not self._pwm:
            self._start_dimming(self._link.gate)

    def _start_dimming(self, blank: "Pin") -> None:
        from .port import pwm
        from .port.reset_guard import guard

        pwm.check(blank, "brightness on blank=")
        # One step, lit or dark, must be a pulse that the part can take.
        limit_hz = 1_000_000_000 // (self.DIM_STEPS * max(self.BLANK_LOW_NS, self.BLANK_HIGH_NS, 1))
        lease = self._lease
        steps = len(lease.undo)
        try:
            guard(lease, self._link.close_gate)  # a soft reset could end the PWM at full brightness
            self._pwm = pwm.Pwm(lease, blank, min(_DIMMING_HZ, limit_hz), min(2 * _DIMMING_HZ, limit_hz))
            self._request(SETTINGS)
        except BaseException:  # on some ports, only trying tells that a pin has no PWM
            self._pwm = None
            lease.rewind(steps)
            raise

    @property
    def blank(self) -> bool:
        """True turns every output off at once, and keeps the data."""
        return self._blank

    @blank.setter
    def blank(self, value: bool) -> None:
        self._lease.check()
        if flag("blank", value) and not self._link.gate:
            raise ValueError("blanking needs a blank= pin")
        self._blank = bool(value)
        self._request(SETTINGS)


class TLC59281(TLC5928x):
    """Latches on LAT's rising edge, which also spoils the shift register."""

    TRANSPARENT = False
    LATCH_NS = 50  # twice this is tSU1, from LAT rising to the next SCLK
    BLANK_HIGH_NS = 20
    BLANK_LOW_NS = 20
    SETTLE_NS = 30


class TLC59282(TLC5928x):
    """Its latch is open while LAT is high, as on the next two."""

    BLANK_HIGH_NS = 60
    BLANK_LOW_NS = 30
    SETTLE_NS = 135


class TLC59283(TLC5928x):
    """Pre-charges its outputs while BLANK is high, against ghosts in a matrix."""


class TLC59284(TLC5928x):
    """The TLC59283 without the pre-charge."""
