"""One lamp on a chain, with the manners of gpiozero's and picozero's LED."""

from .blinks import Blinks
from .channels import Channels, checked, level
from .port.validate import number, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .chain import Chain

_LONGEST_SECONDS = 3600  # keeps a fade's sums in small ints


class LED:
    """Each call shows at once, ends a blink, and leaves the other channels as they were last shown."""

    def __init__(self, chain: "Chain", channel: int, *, gamma: float = 2.2) -> None:
        self._channels = Channels(chain, checked("LED", chain, (channel,)))
        self._gamma = number("gamma", gamma, 0.1, 5)
        self._value = 0.0
        self._blinks: Blinks = chain._blinks or Blinks(chain)
        chain._blinks = self._blinks

    @property
    def value(self) -> float:
        """0 to 1, with gamma. On an on/off part, any value above 0 is 1."""
        chain = self._channels.chain
        shown = chain._format.get(chain._turn.shown, self._channels.task[1][0])
        if shown == level(chain, self._value, self._gamma) and chain.BITS > 1:
            return self._value
        return float((shown / chain.MAX_VALUE) ** (1 / self._gamma))

    @value.setter
    def value(self, value: float) -> None:
        channels = self._channels
        self._blinks.check()
        self._value = number("value", value, 0, 1)
        steady = level(channels.chain, self._value, self._gamma)
        self._blinks.stop(channels, steady)
        channels.levels[0] = steady
        channels.show()

    @property
    def is_lit(self) -> bool:
        return self.value > 0

    def on(self) -> None:
        self.value = 1

    def off(self) -> None:
        self.value = 0

    def toggle(self) -> None:
        self.value = 0 if self.is_lit else 1

    def blink(self, on_time: float = 1, off_time: float = 1, n: "int | None" = None) -> None:
        """On and off in the background: `n` times, or until the next call. Times are in seconds."""
        self._start(_milliseconds("on_time", on_time), _milliseconds("off_time", off_time), n, None)

    def pulse(self, fade_in_time: float = 1, fade_out_time: float = 1, n: "int | None" = None) -> None:
        """As `blink()`, but it fades in and out."""
        chain = self._channels.chain
        if chain.BITS == 1:
            raise ValueError(
                "pulse() needs a part with levels, such as a TLC59482; a %s can blink()"
                % type(chain).__name__
            )
        fade_in = _milliseconds("fade_in_time", fade_in_time)
        self._start(fade_in, _milliseconds("fade_out_time", fade_out_time), n, self._gamma)

    def _start(self, first_ms: int, second_ms: int, n: "int | None", gamma: "float | None") -> None:
        self._blinks.check()
        if not first_ms + second_ms:
            raise ValueError("the two times cannot both be 0; make one of them longer")
        count = -1 if n is None else whole("n", n, 0, 100_000_000)
        self._blinks.start(self._channels, first_ms, second_ms, count, gamma)


def _milliseconds(name: str, seconds: float) -> int:
    return max(round(1000 * number(name, seconds, 0, _LONGEST_SECONDS)), int(seconds > 0))
