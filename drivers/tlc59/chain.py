"""What every part shares: a chain that acts like a list of fixed length, and takes calls in turn."""

from .engines import Part
from .format import Format
from .port.heap import Construction
from .port.runtime import const, load
from .port.validate import WHOLE, number, refuse_unknown, whole
from .turn import BUSY, CAREFUL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Coroutine, Iterable, Iterator, Sequence
    from typing import Any, NoReturn, overload

    from typing_extensions import Self

    from .engines import Bus, Link
    from .port.dark import Dark
    from .port.lease import Lease
    from .port.pins import Pin, PinLike, Spi
    from .scan import Control
    from .turn import Turn

# What can be asked of `_request`. The lowest goes first, and a part may add higher ones.
_CLOSE = const(1)
RECOVER = const(2)  # the chips may be in any state
SETTINGS = const(4)
FRAME = const(8)
AGAIN = const(16)  # the frame last shown


class Chain(Part):
    """Channel OUTPUTS * c + n is OUTn of chip c; chip 0 is wired to the microcontroller.

    A subclass is a *part*. As it stands, this drives a shift register with a latch and BLANK, so such a part
    only sets what `Part` lists. Any other has a `FORMAT` of its own, and replaces some of `_prepare`,
    `_start`, `_perform` and `_go_dark`.
    """

    FORMAT: "type[Format]" = Format
    DIM_STEPS = 1  # of `brightness`

    _brightness = 1.0
    _blinks: "Any" = None  # of a chain that has an `LED`
    _control: "Control | None" = None  # of a part that sets its chips' currents
    _period_hz = 0.0  # of a part whose PWM we clock: how often it shows a new frame,
    _pwm_hz: "float | None" = None  # and how often it lights an output

    if TYPE_CHECKING:  # `chain_setup` gives these
        MAX_VALUE: int
        chips: int
        engine: str
        fallback_reason: str | None
        _link: Link
        _lease: Lease
        _format: Format
        _turn: Turn
        _dark: Dark
        _steps: int  # of DIM_STEPS
        _settle: Callable[[], None]
        _set_up_chips: Callable[[], None]

    def __init__(
        self,
        *,
        sin: "PinLike | Sequence[PinLike] | None" = None,
        sclk: "PinLike | None" = None,
        lat: "PinLike | None" = None,
        blank: "PinLike | None" = None,
        chips: int = 1,
        spi: "Spi | None" = None,
        invert: "Sequence[str]" = (),
        baudrate: "int | None" = None,
        engine: "str | None" = None,
        state_machines: "int | Sequence[int] | None" = None,
        dma_channels: "int | Sequence[int] | None" = None,
        background: "bool | None" = None,
        timer: "int | None" = None,
        **unknown: "NoReturn",
    ) -> None:
        refuse_unknown(self, "Chain", unknown)
        with Construction():
            from .chain_setup import open_chain
            from .engines.link_setup import choose_engine, make_link

            link = make_link(type(self), sin, sclk, lat, blank, None, spi, invert, baudrate)
            choose_engine(link, engine, state_machines, dma_channels, background, timer)
            open_chain(self, link, chips)

    def _prepare(self, bus: "Bus") -> None:
        """Make all that `_go_dark` needs."""
        self._zeros = bus.prepare(self._format.packets())

    def _start(self) -> None:
        """From any state that the chips may have, to dark and ready for a frame."""
        self._shown = False  # whether the outputs hold a whole frame
        self._turn.send(self._zeros)
        self._link.close_gate()

    def _perform(self, step: int) -> bool:
        """Do one step of a request. True if show() must go through here too."""
        turn, blank, was_shown = self._turn, self._link.gate, self._shown
        by_zeros = bool(self._dark.depth) and not blank
        if step & (FRAME | AGAIN) or not blank:
            turn.send(self._zeros if by_zeros else turn.job)
            self._shown = True
        if blank and not (was_shown and step & (FRAME | AGAIN)):
            self._set_blank(blank)
        return by_zeros or not self._shown

    def _set_blank(self, blank: "Pin") -> None:
        blank.output(bool(self._dark.depth) or not self._shown)

    def _go_dark(self) -> None:
        # By zeros, as BLANK may be unwired, or float after a reset; and some ports end a PWM low.
        if not self._link.lat:
            self._link.close_gate()
        self._turn.send(self._zeros)

    def _shut_down(self) -> None:
        self._turn.plain_bits = 0
        self._fail()
        try:
            self._go_dark()
        except BaseException:  # one failure must not leave the LEDs lit for good
            self._go_dark()
            raise

    def show(self) -> None:
        """Send the values. Nothing is sent or lit before it."""
        turn = self._turn
        mode = turn.mode
        try:
            turn.mode = BUSY  # with no jump since the mode was read, which is where timers get in
            if not mode:
                turn.shown[turn.all] = turn.stream
                turn.send(turn.job)
            turn.mode = mode
        except:  # naming a class would make the frame too large for the stack, which costs 100 us
            if mode != BUSY:
                self._fail()
            raise
        if mode or turn.wanted:
            self._request(FRAME if mode else 0)

    def _request(self, steps: int) -> None:
        """Do these now or, from a call that has interrupted a transfer, as soon as that ends."""
        if steps:
            self._lease.check()
        turn = self._turn
        turn.wanted |= steps
        while turn.wanted and turn.mode != BUSY and self._lease.open:
            try:
                turn.mode = BUSY
                step = turn.wanted & -turn.wanted
                turn.wanted ^= step
                if step == _CLOSE:
                    self._lease.close()
                elif step == FRAME:
                    turn.shown[turn.all] = turn.stream
                if step & (FRAME | AGAIN) and self._blinks:
                    self._blinks.move()
                # A timer may have got in just before, and done everything.
                careful = self._perform(step) if step and self._lease.open else True
                turn.mode = CAREFUL if careful or self._blinks else 0
            except BaseException:
                self._fail()
                raise

    def _fail(self) -> None:
        """Make the next call check the lease, and trust nothing that the chips hold."""
        self._turn.mode = CAREFUL
        self._turn.wanted = self._turn.wanted & _CLOSE | RECOVER | SETTINGS

    def _busy(self) -> bool:
        return self._turn.mode == BUSY

    def __len__(self) -> int:
        return self._format.channels

    def __iter__(self) -> "Iterator[int]":
        return iter(self[:])

    def _channels(self, key: "int | slice") -> range:
        self._lease.check()
        length = len(self)
        if isinstance(key, slice):
            return range(*key.indices(length))
        if not isinstance(key, WHOLE):
            raise TypeError("a channel must be a whole number or a slice, not %r" % (key,))
        if not -length <= key < length:
            raise IndexError("channel %d is outside 0 to %d" % (key, length - 1))
        return range(key % length, key % length + 1)

    if TYPE_CHECKING:

        @overload
        def __getitem__(self, key: int) -> int: ...
        @overload
        def __getitem__(self, key: slice) -> list[int]: ...

    def __getitem__(self, key: "int | slice") -> "int | list[int]":
        form, stream = self._format, self._turn.stream
        values = [form.get(stream, form.place(channel)) for channel in self._channels(key)]
        return values if isinstance(key, slice) else values[0]

    if TYPE_CHECKING:

        @overload
        def __setitem__(self, key: int, value: int) -> None: ...
        @overload
        def __setitem__(self, key: slice, value: Iterable[int]) -> None: ...

    def __setitem__(self, key: "int | slice", value: "Any") -> None:
        # The usual case comes first. It is kept small, so that a board needs no frame from the heap for it.
        turn = self._turn
        if type(key) is type(value) is int and 0 <= key < turn.plain_bits and not value >> 1:
            if value:  # the last byte has channels 7 to 0
                turn.stream[~key >> 3] |= 1 << (key & 7)
            else:
                turn.stream[~key >> 3] &= ~(1 << (key & 7))
        else:
            self._set(key, value)

    def _set(self, key: "int | slice", value: "Any") -> None:
        form = self._format
        if type(key) is type(value) is int and self._lease.open:  # noqa: SIM102
            if 0 <= key < form.channels and 0 <= value <= self.MAX_VALUE:
                form.put(self._turn.stream, form.place(key), value)
                return
        self._put_all(self._channels(key), value if isinstance(key, slice) else (value,))

    def _put_all(self, channels: range, values: "Iterable[int]") -> None:
        values = [whole("a channel's value", value, 0, self.MAX_VALUE) for value in values]
        if len(values) != len(channels):
            raise ValueError("the slice takes %d values, not %d" % (len(channels), len(values)))
        for channel, value in zip(channels, values):
            self[channel] = value

    def fill(self, value: int) -> None:
        self._lease.check()
        self._format.fill(self._turn.stream, whole("a channel's value", value, 0, self.MAX_VALUE))

    def refresh(self, seconds: float = 0) -> None:
        """Wait so long. Where no timer moves an LED's blinks this does, at least once."""
        self._lease.check()
        if self._blinks:
            self._blinks.refresh(seconds)
        else:
            load("time").sleep(number("seconds", seconds, 0, 1e9))

    def run(self) -> "Coroutine[Any, Any, None]":
        """`refresh()` as an asyncio task, until `deinit()`."""
        from .port.tasks import stepping

        return stepping(self._lease, lambda: self._blinks.step() if self._blinks else 10)

    @property
    def brightness(self) -> float:
        """0.0 to 1.0, at once."""
        return self._brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        self._lease.check()
        value = number("brightness", value, 0, 1)
        if value < 1:
            self._will_dim(value > 0)
        self._dim(max(round(value * self.DIM_STEPS), value > 0))
        self._brightness = value

    def _will_dim(self, partly: bool = True) -> None:
        """Refuse, or get ready so that `_dim` need not allocate."""
        if self.DIM_STEPS == 1:
            raise ValueError("this part's brightness is always 1; scale its values, as Pixels and Matrix do")

    def _dim(self, steps: int) -> None:
        self._steps = steps
        self._request(SETTINGS)

    def dark(self) -> "Dark":
        """`with leds.dark(): machine.lightsleep(1000)` goes dark, and comes back to the frame last shown."""
        return self._dark

    def _rest(self) -> None:
        if self._busy():  # what this call has interrupted cannot end before the block does
            self._settle()
            self._perform(SETTINGS)
            self._request(RECOVER | AGAIN)  # that may have been a transfer, which is now spoilt
        self._request(SETTINGS)

    def _resume(self) -> None:
        self._request(SETTINGS)

    def deinit(self) -> None:
        """Go dark and give everything back. Safe to repeat."""
        if self._lease.open:
            self._request(_CLOSE)

    def __enter__(self) -> "Self":
        self._lease.check()
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()
