"""A row of LEDs that shows a quantity, as gpiozero's LEDBarGraph does."""

from .channels import Channels, checked, level
from .port.validate import number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from .chain import Chain

_SLACK = 1e-4  # of an LED, as 0.7 * 10 may come out just below 7


class BarGraph:
    """`channels` runs from its first LED to its last."""

    def __init__(
        self, chain: "Chain", channels: "Iterable[int] | None" = None, *, gamma: float = 2.2
    ) -> None:
        self._channels = Channels(chain, checked("BarGraph", chain, channels))
        self._gamma = number("gamma", gamma, 0.1, 5)
        self._value = 0.0

    def __len__(self) -> int:
        return len(self._channels.levels)

    @property
    def value(self) -> float:
        """The share of the bar that is lit, 0 to 1. It shows at once."""
        return self._value

    @value.setter
    def value(self, value: float) -> None:
        chain, levels = self._channels.chain, self._channels.levels
        chain._lease.check()
        value = number("value", value, 0, 1)
        full = int(value * len(levels) + _SLACK)
        for index in range(len(levels)):
            levels[index] = chain.MAX_VALUE if index < full else 0
        rest = value * len(levels) - full
        if chain.BITS > 1 and rest > _SLACK:
            levels[full] = level(chain, rest, self._gamma)
        self._value = value
        self._channels.show()
