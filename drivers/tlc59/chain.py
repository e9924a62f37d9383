"""What every part shares: a chain that acts like a list of fixed length, and takes calls in turn."""

from .engines import MAX_CHIPS, Part
from .port.dark import Dark
from .port.guard import watch
from .port.heap import Construction
from .port.runtime import const
from .port.validate import WHOLE, number, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from typing import Any, overload

    from typing_extensions import Self

    from .engines import Bus
    from .port.pins import Pin
    from .scan import Control
    from .setup import Arguments

# What can be asked of `_request`. The lowest goes first, and a part may add higher ones.
_CLOSE = const(1)
RECOVER = const(2)  # the chips may be in any state
SETTINGS = const(4)
FRAME = const(8)
AGAIN = const(16)  # the frame last shown

# The modes of a turn. In mode 0 the chain is open, and show() need only send the frame.
_CAREFUL = const(1)
_BUSY = const(2)  # a transfer is under way, so whoever calls now has interrupted it


class _Turn:
    """All that show() needs. It is apart from the chain, as a board is slow to search a large object."""

    def __init__(self) -> None:
        self.mode = _CAREFUL
        self.wanted = 0  # the steps that wait for their turn
        self.send: Callable[[object], None] = print  # until there is a bus
        self.job: object = None  # that sends a frame


class Chain(Part):
    """Channel 16 * c + n is OUTn of chip c; chip 0 is wired to the microcontroller.

    A subclass is a *part*. It gives what `Part` lists for the engines, and what is listed here.
    """

    _brightness = 1.0
    _control: "Control | None" = None  # of a part that sets its chips' currents
    _period_hz = 0.0  # of a part that makes its own PWM: how often it shows a new frame,
    _pwm_hz: "float | None" = None  # and how often it lights an output

    if TYPE_CHECKING:
        FAMILY: str  # for messages
        ARGUMENTS: Arguments  # its own, as a chain
        SCAN_ARGUMENTS: Arguments  # and in a scanned Matrix
        MAX_VALUE: int
        DIM_STEPS: int
        TRANSPARENT: bool  # whether it works with LAT tied high

        def _set_up(self, arguments: Arguments) -> list[Pin]:
            """Check the part's own arguments, and move no pin. Gives the further pins to claim."""

        def _start(self, bus: Bus) -> None: ...
        def _perform(self, step: int) -> bool:
            """Do one step of a request. True if show() must go through here too."""

        def _get(self, channel: int) -> int: ...
        def _put(self, channel: int, value: int) -> None: ...
        def _fill(self, value: int) -> None: ...

    def __init__(self, **options: object) -> None:
        part = type(self)
        with Construction():
            from .engines.setup import attempts, make_link, open_bus
            from .setup import OF_EVERY_CHAIN, with_defaults

            arguments = with_defaults(part.__name__, options, OF_EVERY_CHAIN, part.ARGUMENTS)
            link = self._link = make_link(part, arguments)
            if not (link.lat or part.TRANSPARENT):
                raise ValueError("this part needs lat=; only a TLC59282, 3 or 4 works with LAT tied high")
            self.chips = whole("chips", arguments["chips"], 1, MAX_CHIPS)
            self._length = 16 * self.chips * link.lines
            self._lease, self._gate = link.lease, link.gate
            self._format = part.FORMAT(link, self.chips)
            self._stream = self._sent = self._format.packets()
            self._steps = part.DIM_STEPS
            self._turn, self._dark = _Turn(), Dark(link.lease, self._rest, self._resume)
            for attempt in attempts(link, self._set_up(arguments)):
                with attempt:
                    self._use(open_bus(link, attempt.engine))
        self.engine = str(link.engine)
        self.fallback_reason = link.fallback_reason

    def _use(self, bus: "Bus") -> None:
        """Moves the first pin. The simulator wires its chips here."""
        from .engines.setup import set_up_writes

        self._lease.undo.append(self._link.park)  # runs after the bus has stopped
        self._transmit = self._turn.send = bus.send
        self._sent = self._stream
        if not bus.atomic:  # a timer's callback could change the values while they are sent
            self._send_from_a_copy()
        self._settle = bus.settle
        if self.POWER_UP:
            self._set_up_chips = bus.exact(set_up_writes(self._link, self.chips))
        self._start(bus)
        if self.POWER_UP:
            self._set_up_chips()
        watch(self._dark)

    def _send_from_a_copy(self) -> None:
        """Frames go out from `_sent`, which `_freeze` brings up to date."""
        from struct import pack_into

        self._sent = bytearray(self._stream)
        self._pack_into = pack_into  # a slice would allocate
        self._whole = "%ds" % len(self._sent)

    def _freeze(self) -> None:
        if self._sent is not self._stream:
            self._pack_into(self._whole, self._sent, 0, self._stream)

    def show(self) -> None:
        """Send the values. Nothing is sent or lit before it."""
        turn = self._turn
        mode = turn.mode
        try:
            turn.mode = _BUSY  # with no jump since the mode was read, which is where timers get in
            if not mode:
                turn.send(turn.job)
            turn.mode = mode
        except:  # naming a class would make the frame too large for the stack, which costs 100 us
            if mode != _BUSY:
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
        while turn.wanted and turn.mode != _BUSY and self._lease.open:
            try:
                turn.mode = _BUSY
                step = turn.wanted & -turn.wanted
                turn.wanted ^= step
                if step == _CLOSE:
                    self._lease.close()
                # A timer may have got in just before, and done everything.
                turn.mode = self._perform(step) if step and self._lease.open else _CAREFUL
            except BaseException:
                self._fail()
                raise

    def _fail(self) -> None:
        """Make the next call check the lease, and trust nothing that the chips hold."""
        self._turn.mode = _CAREFUL
        self._turn.wanted = self._turn.wanted & _CLOSE | RECOVER | SETTINGS

    def _busy(self) -> bool:
        return self._turn.mode == _BUSY

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> "Iterator[int]":
        return iter(self[:])

    def _channels(self, key: "int | slice") -> range:
        self._lease.check()
        length = self._length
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
        values = [self._get(channel) for channel in self._channels(key)]
        return values if isinstance(key, slice) else values[0]

    if TYPE_CHECKING:

        @overload
        def __setitem__(self, key: int, value: int) -> None: ...
        @overload
        def __setitem__(self, key: slice, value: Iterable[int]) -> None: ...

    def __setitem__(self, key: "int | slice", value: "Any") -> None:
        # The usual case comes first, and makes no call that it can do without.
        if type(key) is int and type(value) is int and self._lease.open:  # noqa: SIM102
            if 0 <= key < self._length and 0 <= value <= self.MAX_VALUE:
                self._put(key, value)
                return
        self._put_all(self._channels(key), value if isinstance(key, slice) else (value,))

    def _put_all(self, channels: range, values: "Iterable[int]") -> None:
        values = [whole("a channel's value", value, 0, self.MAX_VALUE) for value in values]
        if len(values) != len(channels):
            raise ValueError("the slice takes %d values, not %d" % (len(channels), len(values)))
        for channel, value in zip(channels, values):
            self._put(channel, value)

    def fill(self, value: int) -> None:
        self._lease.check()
        self._fill(whole("a channel's value", value, 0, self.MAX_VALUE))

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

    def _dim(self, steps: int) -> None:
        self._steps = steps
        self._request(SETTINGS)

    def dark(self) -> Dark:
        """`with leds.dark(): machine.lightsleep(1000)` goes dark, and comes back to the frame last shown."""
        return self._dark

    def _rest(self) -> None:
        if self._busy():  # what this call has interrupted cannot end before the block does
            self._settle()
            self._perform(SETTINGS)
            if self._sent is not self._stream:  # that may have been a transfer, which is now spoilt
                self._request(RECOVER | AGAIN)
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
