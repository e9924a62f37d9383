"""How a chain of on/off parts is kept: one packet of bits, and BLANK."""

from ..bus import packet
from .chain import FRAME, JOB, Chain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..bus import Link
    from ..port.pwm import Pwm


class OnOffChain(Chain):
    _blank = False
    _pwm: "Pwm | None" = None

    def __init__(self, link: "Link", chips: int) -> None:
        super().__init__(link, chips)
        self._width, self._latched = link.width, bool(link.lat)
        self._stream = packet(self.chips, 0, link.width)
        self._shown = False  # whether the outputs hold a whole frame
        self._connect()

    def _attempt(self, engine: str) -> None:
        blank, undo = self._gate, self._lease.undo
        bus = self._open(engine, not blank)  # with no BLANK, dark() has to send the last frame again
        # Where taking BLANK would pulse it low, it stays on its pull-up until zeros are latched.
        if blank and (blank.inverted or not blank.starts_low):
            blank.output(1)
        bus.start()
        self._turn[JOB], self._zeros = bus.prepare(self._sent), bus.prepare(bytearray(self._stream))
        bus.send(self._zeros)
        if blank:
            undo.append(lambda: blank.output(1))
            blank.output(1)
        undo.append(self._shut_down)

    def _shut_down(self) -> None:
        # BLANK may be unwired, or float after a reset; and some ports end a PWM low.
        self._fail()
        if self._gate and not self._latched:
            self._gate.output(1)
        self._transmit(self._zeros)

    # The last clock's bits land on OUT0 of each line's chip 0.
    def _bit(self, channel: int) -> int:
        each = 16 * self.chips
        return channel % each * self._width + channel // each

    def _get(self, channel: int) -> int:
        bit = self._bit(channel)
        return self._stream[-1 - (bit >> 3)] >> (bit & 7) & 1

    def _put(self, channel: int, value: int) -> None:
        bit = channel if self._width == 1 else self._bit(channel)
        at, bit = -1 - (bit >> 3), bit & 7
        self._stream[at] = self._stream[at] & ~(1 << bit) | value << bit

    def _fill(self, value: int) -> None:
        for at in range(2, len(self._stream)):
            self._stream[at] = 255 * value

    def _perform(self, step: int) -> bool:
        blank, shown = self._gate, self._shown
        if step == FRAME:
            self._freeze()
            if blank and not self._latched:  # the bits would show on their way
                shown = self._shown = False
                blank.output(1)
        if step == FRAME or not blank:
            self._transmit(self._zeros if self._dark and not blank else self._turn[JOB])
            self._shown = True
        if blank and not (shown and step == FRAME):
            steps = 0 if self._blank or self._dark else self._steps
            # It runs from before the first frame, so that show() need not make one: zeros are latched.
            pwm = self._pwm if self._shown or self._latched else None
            if pwm and steps and not (blank.inverted and steps == self.DIM_STEPS):
                pwm.set_duty(65535 - 65535 * steps // self.DIM_STEPS)
            else:
                blank.output(not (steps and self._shown))
        return not (self._shown and self._latched and self._sent is self._stream)

    def _will_dim(self, partly: bool = True) -> None:
        if not self._gate:
            raise ValueError("brightness needs a blank= pin")
        if partly and not self._pwm:
            from .dimming import start

            start(self, self._gate)
