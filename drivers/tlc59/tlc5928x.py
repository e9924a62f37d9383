"""The four on/off parts: 16 outputs each, a shift register, a latch and BLANK."""

from .chain import AGAIN, FRAME, SETTINGS, Chain
from .engines import packet
from .port.runtime import const
from .port.validate import flag

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing_extensions import Unpack

    from .engines import Bus, Link
    from .options import OnOffOptions
    from .port.pins import Pin
    from .port.pwm import Pwm
    from .port.ticks import Reminder
    from .setup import Arguments

_DIMMING_HZ = const(2000)


class Bits:
    """A row of on/off channels is one packet. The last clock's bits land on OUT0 of each line's chip 0."""

    in_planes = True

    def __init__(self, link: "Link", chips: int) -> None:
        self._clocks, self._width, self._lanes = 16 * chips, link.width, link.lanes

    def packets(self) -> bytearray:
        return packet(self._clocks // 16, 0, self._width)

    def place(self, channel: int) -> int:
        clocks = self._clocks
        return (clocks - channel % clocks) * self._width - 1 - self._lanes[channel // clocks]


class TLC5928x(Chain):
    """Limits are from each datasheet's recommended operating conditions and switching characteristics."""

    FAMILY = "on/off parts"
    ARGUMENTS = SCAN_ARGUMENTS = {"blank": None}
    FORMAT = Bits
    MAX_VALUE = 1
    GATE = "blank"
    GATE_DARK = 1
    COUNTS_CLOCKS = False
    CLOCKS_UNDER_LAT = False
    TRANSPARENT = True  # the outputs follow the shift register while LAT is high
    SCLK_HZ = 35_000_000
    LATCH_NS = 20  # tWH1
    BLANK_HIGH_NS = 100  # tWH2
    BLANK_LOW_NS = 50  # tWL2
    SETTLE_NS = 116  # from LAT or BLANK to the last output group
    DIM_STEPS = 512  # of 1 us: a step or more of every port's PWM, and ten times any BLANK minimum

    _blank = False
    _pwm: "Pwm | None" = None
    _reminder: "Reminder | None" = None

    if TYPE_CHECKING:

        def __init__(self, **options: Unpack[OnOffOptions]) -> None: ...

    def _set_up(self, arguments: "Arguments") -> "list[Pin]":
        self._latched = bool(self._link.lat)
        self._place = self._format.place
        self._shown = False  # whether the outputs hold a whole frame
        if self.POWER_UP:
            from .port.ticks import Reminder

            self._reminder = Reminder()
        return []

    def _start(self, bus: "Bus") -> None:
        link, undo = self._link, self._lease.undo
        if not link.gate:  # dark() has to send the last frame again
            self._send_from_a_copy()
        link.start_dark()
        bus.start()
        self._turn.job = bus.prepare(self._sent)
        self._zeros = bus.prepare(self._format.packets())
        bus.send(self._zeros)
        undo.append(link.close_gate)
        link.close_gate()
        undo.append(self._shut_down)

    def _shut_down(self) -> None:
        # BLANK may be unwired, or float after a reset; and some ports end a PWM low.
        self._fail()
        if not self._latched:
            self._link.close_gate()
        self._transmit(self._zeros)

    def _get(self, channel: int) -> int:
        place = self._place(channel)
        return self._stream[2 + (place >> 3)] >> (~place & 7) & 1

    def _put(self, channel: int, value: int) -> None:
        # On a single line the place is this simple, and a call would take a third of the time.
        place = self._length - 1 - channel if self._link.width == 1 else self._place(channel)
        stream, at, bit = self._stream, 2 + (place >> 3), ~place & 7
        stream[at] = stream[at] & ~(1 << bit) | value << bit

    def _fill(self, value: int) -> None:
        for at in range(2, len(self._stream)):
            self._stream[at] = 255 * value

    def _perform(self, step: int) -> bool:
        blank, shown = self._gate, self._shown
        if step == FRAME:
            self._freeze()
            due = self._reminder and self._reminder.due()
            if blank and (due or not self._latched):  # the bits would show on their way
                shown = self._shown = False
                blank.output(1)
            if due:
                self._set_up_chips()
        if step == FRAME or not blank or (step == AGAIN and shown):
            self._transmit(self._zeros if self._dark.depth and not blank else self._turn.job)
            self._shown = True
        if blank and not (shown and step == FRAME):
            self._set_blank(blank, 0 if self._blank or self._dark.depth else self._steps)
        return bool(self._reminder) or not (self._shown and self._latched and self._sent is self._stream)

    def _set_blank(self, blank: "Pin", steps: int) -> None:
        # The PWM runs from before the first frame, so that show() need not make one: zeros are latched.
        pwm = self._pwm if self._shown or self._latched else None
        if pwm and steps and not (blank.inverted and steps == self.DIM_STEPS):
            pwm.set_duty(65535 - 65535 * steps // self.DIM_STEPS)
        else:
            blank.output(not (steps and self._shown))

    def _will_dim(self, partly: bool = True) -> None:
        if not self._gate:
            raise ValueError("brightness needs a blank= pin")
        if partly and not self._pwm:
            self._start_dimming(self._gate)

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
        if flag("blank", value) and not self._gate:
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
    """Its latch is transparent while LAT is high, as on the TLC59283 and TLC59284."""

    BLANK_HIGH_NS = 60
    BLANK_LOW_NS = 30
    SETTLE_NS = 135


class TLC59283(TLC5928x):
    """Pre-charges its outputs while BLANK is high, against ghosts in a matrix."""


class TLC59284(TLC5928x):
    """The TLC59283 without the pre-charge."""
