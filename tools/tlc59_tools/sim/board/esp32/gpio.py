"""The GPIO matrix, which gives any pad to any peripheral's signal, and the input registers (gpio_reg.h)."""

from typing import TYPE_CHECKING, NamedTuple

from .registers import SetupError

if TYPE_CHECKING:
    from ...timeline import Timeline
    from ..pads import Pad

_IN, _IN1 = 0x3C, 0x40
INPUTS = range(_IN, _IN1 + 4)
_LOOK_NS = 50  # four cycles of the peripherals' bus
_SIG_GPIO_OUT = 256
_OUT_SEL, _OUT_INV_SEL = 0x1FF, 0x200


class Route(NamedTuple):
    """A pad's owner. `Pin.init` puts an end to it, as gpio_set_direction does."""

    signal: int
    inverted: bool


class Gpio:
    def __init__(self, pads: "dict[int, Pad]", func0_out_sel_cfg: int) -> None:
        self._pads, self._first = pads, func0_out_sel_cfg
        self._banks = [[it for it in pads.items() if it[0] // 32 == bank] for bank in (0, 1)]
        self.signals = 0  # bit n is the level of signal n

    def routes(self) -> "list[tuple[Pad, Route]]":
        return [(pad, pad.owner) for pad in self._pads.values() if isinstance(pad.owner, Route)]

    def _pad(self, offset: int) -> "Pad":
        if (offset - self._first) // 4 not in self._pads:
            raise NotImplementedError(f"the simulator has no register at 0x{offset:X} of GPIO")
        return self._pads[(offset - self._first) // 4]

    def read(self, offset: int) -> int:
        if offset in (_IN, _IN1):
            bank = offset == _IN1
            return sum(pad.read() << number % 32 for number, pad in self._banks[bank])
        owner = self._pad(offset).owner
        return owner.signal | _OUT_INV_SEL * owner.inverted if isinstance(owner, Route) else _SIG_GPIO_OUT

    def write(self, offset: int, word: int) -> None:
        pad, route = self._pad(offset), Route(word & _OUT_SEL, bool(word & _OUT_INV_SEL))
        if word > _OUT_SEL | _OUT_INV_SEL or route.signal > _SIG_GPIO_OUT or route == (_SIG_GPIO_OUT, True):
            raise NotImplementedError(f"the simulator lacks 0x{word:X} in FUNC_OUT_SEL_CFG")
        if pad.owner != "gpio" and not isinstance(pad.owner, Route):
            raise SetupError("GPIO: make the pin an output first, which sets its IO MUX to the matrix")
        if route.signal == _SIG_GPIO_OUT:
            pad.take("gpio", pad.latch)
        else:
            pad.take(route, self.signals >> route.signal & 1 ^ route.inverted)


class Inputs:
    """The input registers, as viper's pointers reach them."""

    def __init__(self, gpio: Gpio, timeline: "Timeline") -> None:
        self._gpio, self._timeline = gpio, timeline

    def read(self, offset: int) -> int:
        self._timeline.compute(_LOOK_NS)
        return self._gpio.read(_IN + offset)

    def write(self, offset: int, value: int) -> None:
        raise SetupError("GPIO: the input registers can only be read")
