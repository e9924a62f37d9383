"""What selects a panel's rows: pins, a decoder, a shift register, a counter, or the chain itself."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import NamedTuple, Protocol

from ..chips.logic import COUNTER_OUTPUTS, Counter, ShiftRegister
from ..timeline import Timeline

Listener = Callable[[int, float], None]


class Described(Protocol):
    """What is read of a driver's ShiftRows, CounterRows or ChainRows."""

    @property
    def kind(self) -> str | None: ...
    @property
    def count(self) -> int: ...
    @property
    def sources(self) -> Sequence[object]: ...
    @property
    def channels(self) -> Sequence[int]: ...


class RowWiring(NamedTuple):
    kind: str | None  # "rows", "address", "shift", "counter", "chain", or None for one row that is always on
    height: int
    gpios: tuple[int, ...] = ()
    channels: tuple[int, ...] = ()


class NoGpio(ValueError):
    pass


def gpio_number(pin: object) -> int:
    """Of a number, or of a fake runtime's pin."""
    number = getattr(pin, "number", getattr(pin, "id", pin))
    if not isinstance(number, int):
        raise NoGpio(f"the simulator cannot tell which GPIO {pin!r} is")
    return number


def row_wiring(rows: Sequence[int] | Described | RowWiring, address: Sequence[int]) -> RowWiring:
    if rows and address:
        raise ValueError("give rows= or address=, not both")
    if isinstance(rows, RowWiring):
        return rows
    if not isinstance(rows, Sequence):
        return RowWiring(rows.kind, rows.count, tuple(map(gpio_number, rows.sources)), tuple(rows.channels))
    if address:
        return RowWiring("address", 1 << len(address), tuple(map(gpio_number, address)))
    return RowWiring("rows" if rows else None, len(rows) or 1, tuple(map(gpio_number, rows)))


class Input(NamedTuple):
    name: str
    listener: Listener


class Selector:
    """Has one input for each GPIO of its wiring. By itself it is one row that is always on."""

    inputs: Sequence[Input] = ()

    @property
    def rows(self) -> int:
        """A mask of those that are on."""
        return 1

    def state(self) -> Hashable:
        return self.rows

    def power_cycle(self) -> None:
        pass


class _Pins(Selector):
    def __init__(self, decoded: bool, levels: Sequence[int], off: int) -> None:
        self._decoded, self._off = decoded, off
        self._active = sum((level ^ off) << pin for pin, level in enumerate(levels))
        name = "address" if decoded else "row"
        self.inputs = [Input(f"{name}{pin}", partial(self._on_pin, pin)) for pin in range(len(levels))]

    def _on_pin(self, pin: int, level: int, time: float) -> None:
        self._active = self._active & ~(1 << pin) | (level ^ self._off) << pin

    @property
    def rows(self) -> int:
        return 1 << self._active if self._decoded else self._active


class _Logic(Selector):
    """Output n of the chip switches row n. Its further outputs are not connected."""

    def __init__(self, chip: ShiftRegister | Counter, height: int, low: int, inputs: Sequence[Input]) -> None:
        self._chip, self._wired, self._low, self.inputs = chip, (1 << height) - 1, low, inputs

    @property
    def rows(self) -> int:
        return (self._chip.outputs ^ -self._low) & self._wired

    def state(self) -> Hashable:
        return self._chip.state()

    def power_cycle(self) -> None:
        self._chip.power_cycle()


def _behind(inverted: int, listener: Listener) -> Listener:
    """The listener, behind an inverter or not."""
    return (lambda level, time: listener(level ^ 1, time)) if inverted else listener


def selector(timeline: Timeline, wiring: RowWiring, active_low: bool, counter: str, seed: int) -> Selector:
    """Also gives each of its GPIOs the resistor that keeps it idle."""
    off = int(active_low)
    rests = [off, 0, 0] if wiring.kind == "shift" else [off] * len(wiring.gpios)
    levels = [pull(timeline, gpio, rest) for gpio, rest in zip(wiring.gpios, rests, strict=False)]
    if wiring.kind == "shift":
        register = ShiftRegister(timeline, wiring.height, len(levels) == 3, levels[0], seed)
        inputs = [
            Input("row_data", register.on_data),
            Input("row_clock", register.on_clock),
            Input("row_latch", register.on_latch),
        ]
        return _Logic(register, wiring.height, off, inputs[: len(levels)])
    if wiring.kind == "counter":
        chip = Counter(timeline, counter, levels[1] ^ off, seed)
        inputs = [
            Input("row_clock", _behind(off, chip.on_clock)),
            Input("row_reset", _behind(off, chip.on_reset)),
        ]
        return _Logic(chip, wiring.height, 0, inputs)
    return _Pins(wiring.kind == "address", levels, off) if levels else Selector()


def check_counter(name: str, wiring: RowWiring) -> None:
    if name not in COUNTER_OUTPUTS:
        raise ValueError(f"row_counter must be one of {', '.join(map(repr, COUNTER_OUTPUTS))}, not {name!r}")
    if wiring.kind == "counter" and wiring.height > COUNTER_OUTPUTS[name]:
        raise ValueError(f"a {name} counts {COUNTER_OUTPUTS[name]} rows, not {wiring.height}")


def pull(timeline: Timeline, gpio: int, level: int) -> int:
    """Put a resistor on a GPIO, which gives the chips this level. Returns the level that they have."""
    net = timeline.nets[gpio]
    net.rest = level
    net.drive(net.driven, timeline.now)
    return net.level


class ChannelRows:
    """Rows that channels of the chain switch."""

    def __init__(self, channels: Sequence[int], active_low: bool) -> None:
        self._channels, self._low = channels, active_low
        self.mask = sum(1 << channel for channel in channels)
        self._known: dict[int, int] = {}

    def rows(self, outputs: int) -> int:
        outputs &= self.mask
        if outputs not in self._known:
            on = (outputs >> channel & 1 != self._low for channel in self._channels)
            self._known[outputs] = sum(bit << row for row, bit in enumerate(on))
        return self._known[outputs]
