"""Some of a chain's channels, for the objects that share one: pixels, digits, bars and lamps."""

from array import array

from .chain import AGAIN, Chain
from .port.runtime import ViperImport
from .port.validate import WHOLE, Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any

_quick_put: "Callable[..., None] | None" = None
try:
    with ViperImport():
        from .channels_viper import put as _quick_put
except Unavailable:
    pass


def checked(owner: str, chain: Chain, channels: "Iterable[int] | None") -> "Sequence[int]":
    """Those given, or with None all of the chain's."""
    if not isinstance(chain, Chain):
        raise TypeError("%s needs a chain such as TLC59482(...), not %r" % (owner, chain))
    chain._lease.check()
    if channels is None:
        return range(len(chain))
    try:
        given = iter(channels)
    except TypeError:
        raise TypeError("channels must be a list or a range, such as range(8), not %r" % (channels,))
    numbers, taken = array("H"), bytearray(len(chain))
    for channel in given:
        if not isinstance(channel, WHOLE):
            raise TypeError("a channel must be a whole number, not %r" % (channel,))
        if not 0 <= channel < len(chain):
            raise IndexError("channel %d is outside 0 to %d" % (channel, len(chain) - 1))
        if taken[channel]:
            raise ValueError("channel %d is named twice; give each LED its own" % channel)
        taken[channel] = 1
        numbers.append(channel)
    if not numbers:
        raise ValueError("%s needs some channels, not %r" % (owner, channels))
    return numbers


def level(chain: Chain, value: float, gamma: float) -> int:
    """Of a value from 0 to 1. Only 0 is dark."""
    return max(round(chain.MAX_VALUE * value**gamma), int(value > 0))


class Channels:
    """`levels` has a value for each of these channels, which must have been `checked`.

    Viper checks no bounds, so `first` and `stop` must lie within it.
    """

    def __init__(self, chain: Chain, numbers: "Iterable[int]") -> None:
        form = chain._format
        self.chain, self.numbers = chain, array("H", numbers)
        self.levels = array("H", bytes(2 * len(self.numbers)))
        self.task = (
            array("I", (form.bits, form.width)),
            array("I", map(form.place, self.numbers)),
            self.levels,
        )
        self.put_into = _quick_put or self._put_plainly

    def _put_plainly(self, stream: bytearray, first: int, stop: int, task: "Any") -> None:
        put, places, levels = self.chain._format.put, task[1], self.levels
        for index in range(first, stop):
            put(stream, places[index], levels[index])

    def put(self, first: int, stop: int) -> None:
        """Set those of the chain's values, for its next `show()`."""
        self.put_into(self.chain._turn.stream, first, stop, self.task)

    def show(self) -> None:
        """Set them all and show them. The other channels stay as they were last shown."""
        self.put(0, len(self.levels))
        self.put_into(self.chain._turn.shown, 0, len(self.levels), self.task)
        self.chain._request(AGAIN)
