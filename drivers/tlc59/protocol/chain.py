"""What all five parts share: a chain that acts like a list of fixed length."""

from ..bus import MAX_CHIPS, Link
from ..port.validate import WHOLE, number, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any


class Chain:
    """Channel 16 * c + n is OUTn of chip c; chip 0 is wired to the microcontroller."""

    MAX_VALUE = 1
    DIM_STEPS = 1

    if TYPE_CHECKING:
        _stream: bytearray

        def _get(self, channel: int) -> int: ...
        def _put(self, channel: int, value: int) -> None: ...
        def _fill(self, value: int) -> None: ...
        def _dim(self, steps: int) -> None: ...
        def _attempt(self, engine: str) -> None: ...

    def __init__(self, chips: int, wiring: "dict[str, Any]") -> None:
        self.chips = whole("chips", chips, 1, MAX_CHIPS)
        self._length = 16 * self.chips
        self._link = Link(self, **wiring)
        self._lease = self._link.lease
        self._brightness, self._steps = 1.0, self.DIM_STEPS

    def _connect(self, *pins: "Any") -> None:
        link = self._link
        link.connect(pins, self._attempt)
        self.engine, self.fallback_reason = link.engine, link.fallback_reason

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> "Iterator[int]":
        values: list[int] = self[:]
        return iter(values)

    def _channels(self, key: "Any") -> range:
        self._lease.check()
        length = self._length
        if isinstance(key, slice):
            return range(*key.indices(length))
        if not isinstance(key, WHOLE):
            raise TypeError("a channel must be a whole number or a slice, not %r" % (key,))
        if not -length <= key < length:
            raise IndexError("channel %d is outside 0 to %d" % (key, length - 1))
        return range(key % length, key % length + 1)

    def __getitem__(self, key: "int | slice") -> "Any":
        values = [self._get(channel) for channel in self._channels(key)]
        return values if isinstance(key, slice) else values[0]

    def __setitem__(self, key: "int | slice", value: "Any") -> None:
        if type(key) is int and type(value) is int and self._lease.open:  # noqa: SIM102
            if 0 <= key < self._length and 0 <= value <= self.MAX_VALUE:
                self._put(key, value)
                return
        self._put_all(self._channels(key), value if isinstance(key, slice) else (value,))

    def _put_all(self, channels: range, values: "Any") -> None:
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
        if 0 < value < 1:
            self._will_dim()
        self._dim(max(round(value * self.DIM_STEPS), value > 0))
        self._brightness = value

    def _will_dim(self) -> None:
        """Get ready, so that `_dim` need not allocate."""

    def deinit(self) -> None:
        """Go dark and give everything back. Safe to repeat."""
        self._lease.close()

    def __enter__(self) -> "Any":
        self._lease.check()
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()
