"""What all five parts share: a chain that acts like a list of fixed length, and takes calls in turn."""

from ..port.runtime import const
from ..port.validate import WHOLE, number, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from typing import Any, overload

    from typing_extensions import Self

    from ..bus import Bus, Link
    from ..port.pins import Pin
    from .darkness import Darkness

# What can be asked of `_request`. The lowest goes first, and a family may add higher ones.
_CLOSE = const(1)
RECOVER = const(2)  # the chips may be in any state
SETTINGS = const(4)
FRAME = const(8)

# The slots of `_turn`: a list, as a board is slow to find the attributes of so large an object.
MODE = const(0)
_WANTED = const(1)
_SEND = const(2)
JOB = const(3)  # that sends a frame

# In mode 0 the chain is open, and show() need only send the frame.
_CAREFUL = const(1)
_BUSY = const(2)  # a transfer is under way, so whoever calls now has interrupted it


class Chain:
    """Channel 16 * c + n is OUTn of chip c; chip 0 is wired to the microcontroller."""

    MAX_VALUE = 1
    _brightness = 1.0
    _dark = 0  # how many `with dark()` are open

    if TYPE_CHECKING:
        DIM_STEPS: int
        TRANSPARENT: bool
        engine: str
        fallback_reason: str | None
        _stream: bytearray  # the values
        _transmit: Callable[[Any], None]

        def _get(self, channel: int) -> int: ...
        def _put(self, channel: int, value: int) -> None: ...
        def _fill(self, value: int) -> None: ...
        def _attempt(self, engine: str) -> None: ...
        def _perform(self, step: int) -> bool: ...  # True if show() must go through here too

    def __init__(self, link: "Link", chips: int) -> None:
        if not (link.lat or self.TRANSPARENT):
            raise ValueError("this part needs lat=; only a TLC59282, 3 or 4 works with LAT tied high")
        self.chips = whole("chips", chips, 1, 256)  # a packet's header counts up to 4,096 clocks
        self._length = 16 * self.chips * link.lines
        self._link, self._lease, self._gate = link, link.lease, link.gate
        self._steps = self.DIM_STEPS
        self._turn: list[Any] = [_CAREFUL, 0, None, None]

    def _connect(self, *pins: "Pin | None") -> None:
        from ..bus.setup import connect

        link = self._link
        connect(link, pins, self._attempt)
        self.engine, self.fallback_reason = str(link.engine), link.fallback_reason

    def _open(self, engine: str, copies: bool = False) -> "Bus":
        """The bus, not yet started. A frame is sent from `_sent`, which `_freeze` brings up to date."""
        from ..bus.setup import open_bus

        link, undo = self._link, self._lease.undo
        first = len(undo)
        bus = open_bus(link, engine)
        undo.insert(first, link.park)  # runs after the bus has stopped
        self._transmit = self._turn[_SEND] = bus.send
        self._sent = self._stream
        if copies or not bus.atomic:  # a timer's callback could change the values while they are sent
            from struct import pack_into

            self._sent = bytearray(self._stream)
            self._copier = pack_into, "%ds" % len(self._sent)
        return bus

    def _freeze(self) -> None:
        if self._sent is not self._stream:
            copy, layout = self._copier  # a slice would allocate
            copy(layout, self._sent, 0, self._stream)

    def show(self) -> None:
        """Send the values. Nothing is sent or lit before it."""
        turn = self._turn
        mode = turn[MODE]
        try:
            turn[MODE] = _BUSY  # with no jump since the mode was read, which is where timers get in
            if not mode:
                turn[_SEND](turn[JOB])
            turn[MODE] = mode
        except:  # naming a class would make the frame too large for the stack, which costs 100 us
            if mode != _BUSY:
                self._fail()
            raise
        if mode or turn[_WANTED]:
            self._request(FRAME if mode else 0)

    def _request(self, steps: int) -> None:
        """Do these now or, from a call that has interrupted a transfer, as soon as that ends."""
        if steps:
            self._lease.check()
        turn = self._turn
        turn[_WANTED] |= steps
        while turn[_WANTED] and turn[MODE] != _BUSY and self._lease.open:
            try:
                turn[MODE] = _BUSY
                step = turn[_WANTED] & -turn[_WANTED]
                turn[_WANTED] ^= step
                if step == _CLOSE:
                    self._lease.close()
                # A timer may have got in just before, and done everything.
                turn[MODE] = self._perform(step) if step and self._lease.open else _CAREFUL
            except BaseException:
                self._fail()
                raise

    def _fail(self) -> None:
        """Make the next call check the lease, and trust nothing that the chips hold."""
        self._turn[MODE] = _CAREFUL
        self._turn[_WANTED] = self._turn[_WANTED] & _CLOSE | RECOVER | SETTINGS

    def _busy(self) -> bool:
        return bool(self._turn[MODE] == _BUSY)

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

    def dark(self) -> "Darkness":
        """`with leds.dark(): machine.lightsleep(1000)` goes dark, and comes back to the frame last shown."""
        from .darkness import Darkness

        return Darkness(self)

    def deinit(self) -> None:
        """Go dark and give everything back. Safe to repeat."""
        if self._lease.open:
            self._request(_CLOSE)

    def __enter__(self) -> "Self":
        self._lease.check()
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()
