"""What selects a panel's rows: pins, a decoder, a shift register, a counter, the chain, or a user's own."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import NamedTuple, Protocol

from ..chips.logic import COUNTER_OUTPUTS, Counter, RowDriver, ShiftRegister
from ..chips.scripted import Follower, Script
from ..timeline import Timeline

Listener = Callable[[int, float], None]


class Described(Protocol):
    """What is read of a driver's Rows."""

    @property
    def kind(self) -> str | None: ...
    @property
    def count(self) -> int: ...
    @property
    def sources(self) -> Sequence[object]: ...
    @property
    def names(self) -> Sequence[str]: ...
    @property
    def channels(self) -> Sequence[int]: ...
    @property
    def step_ns(self) -> float: ...
    @property
    def inverts(self) -> int: ...
    def steps(self, row: int, used: int) -> Sequence[int]: ...
    def rest(self) -> Sequence[int]: ...


class RowWiring(NamedTuple):
    """`kind` is "rows", "address", "shift", "counter", "chain", "custom", or "SM5266P" on pins A to E.

    None is one row that is always on.
    """

    kind: str | None
    height: int
    gpios: tuple[int, ...] = ()
    channels: tuple[int, ...] = ()
    blanking: bool = False  # whether the last GPIO of a "shift" turns the rows off
    pulse_ns: float = 0  # the clock pulse that such a register needs
    script: Script | None = None  # of a "custom"

    @classmethod
    def of(cls, rows: Described, gpios: Sequence[int]) -> "RowWiring":
        wiring = cls(rows.kind, rows.count, tuple(gpios), tuple(rows.channels))
        if rows.kind == "shift" and "row blanking" in rows.names:
            return wiring._replace(blanking=True, pulse_ns=rows.step_ns)
        if rows.kind == "custom":
            return wiring._replace(script=Script.of(rows.count, rows.steps, rows.rest(), rows.inverts))
        return wiring


class NoGpio(ValueError):
    pass


def gpio_number(pin: object) -> int:
    """Of a number, or of a fake runtime's pin."""
    number = getattr(pin, "number", getattr(pin, "id", pin))
    if not isinstance(number, int):
        raise NoGpio(f"the simulator cannot tell which GPIO {pin!r} is")
    return number


def row_wiring(
    rows: Sequence[int] | Described | RowWiring, address: Sequence[int], scan: int | None = None
) -> RowWiring:
    """`scan` is how many of a decoder's outputs have rows."""
    if rows and address:
        raise ValueError("give rows= or address=, not both")
    if address:
        outputs = 1 << len(address)
        if scan is not None and not 1 <= scan <= outputs:
            raise ValueError(f"scan must be from 1 to {outputs} with {len(address)} address pins, not {scan}")
        return RowWiring("address", scan or outputs, tuple(map(gpio_number, address)))
    if isinstance(rows, RowWiring):
        return rows
    if not isinstance(rows, Sequence):
        return RowWiring.of(rows, [gpio_number(pin) for pin in rows.sources])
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
    """A pin for each row, or a decoder, whose further outputs are not connected."""

    def __init__(self, wiring: RowWiring, levels: Sequence[int], off: int) -> None:
        self._decoded, self._wired, self._off = wiring.kind == "address", (1 << wiring.height) - 1, off
        self._active = sum((level ^ off) << pin for pin, level in enumerate(levels))
        name = "address" if self._decoded else "row"
        self.inputs = [Input(f"{name}{pin}", partial(self._on_pin, pin)) for pin in range(len(levels))]

    def _on_pin(self, pin: int, level: int, time: float) -> None:
        self._active = self._active & ~(1 << pin) | (level ^ self._off) << pin

    @property
    def rows(self) -> int:
        return (1 << self._active if self._decoded else self._active) & self._wired

    def state(self) -> Hashable:
        return self._active


class _Logic(Selector):
    """Output n of the chip switches row n. Its further outputs are not connected."""

    def __init__(self, chip: ShiftRegister | Counter, height: int, low: int, inputs: Sequence[Input]) -> None:
        self._chip, self._wired, self._low, self.inputs = chip, (1 << height) - 1, low, inputs
        self._blanked = 0

    def add_blanking(self, level: int) -> None:
        """One more input, which turns every row off while it is high."""
        self.inputs = [*self.inputs, Input("row_blanking", self._on_blanking)]
        self._on_blanking(level, 0)

    def _on_blanking(self, level: int, time: float) -> None:
        self._blanked = level
        if isinstance(self._chip, RowDriver):
            self._chip.on_blanking(level, time)

    @property
    def rows(self) -> int:
        return 0 if self._blanked else (self._chip.outputs ^ -self._low) & self._wired

    def state(self) -> Hashable:
        return self._chip.state(), self._blanked

    def power_cycle(self) -> None:
        self._chip.power_cycle()


class _Sm5266p(_Logic):
    """Banks of eight rows. A clocks B into every bank's register, C blanks them, and D and E enable one."""

    def __init__(self, timeline: Timeline, height: int, levels: Sequence[int], seed: int) -> None:
        chip = RowDriver(timeline, "SM5266P", 8, 0, levels[1], seed)
        super().__init__(chip, 8, 0, [Input("row_clock", chip.on_clock), Input("row_data", chip.on_data)])
        self.add_blanking(levels[2])
        self._height = height
        self._banks = _Pins(RowWiring("address", 4), levels[3:], 0)
        self.inputs = [*self.inputs, *self._banks.inputs]

    @property
    def rows(self) -> int:
        return super().rows << 8 * (self._banks.rows.bit_length() - 1) & (1 << self._height) - 1

    def state(self) -> Hashable:
        return super().state(), self._banks.state()


class _Scripted(Selector):
    def __init__(self, script: Script, levels: Sequence[int], off: int) -> None:
        inverted = [off & script.inverts >> pin for pin in range(len(levels))]
        step = sum((level ^ inverted[pin]) << pin for pin, level in enumerate(levels))
        self._follower = Follower(script, step)
        self.inputs = [
            Input(f"row_pin{pin}", _behind(inverted[pin], partial(self._on_pin, pin)))
            for pin in range(len(levels))
        ]

    def _on_pin(self, pin: int, level: int, time: float) -> None:
        self._follower.move(pin, level)

    @property
    def rows(self) -> int:
        return 0 if self._follower.row is None else 1 << self._follower.row

    def state(self) -> Hashable:
        return self._follower.state()


def _behind(inverted: int, listener: Listener) -> Listener:
    """The listener, behind an inverter or not."""
    return (lambda level, time: listener(level ^ 1, time)) if inverted else listener


def selector(timeline: Timeline, wiring: RowWiring, active_low: bool, counter: str, seed: int) -> Selector:
    """Also gives each of its GPIOs the resistor that keeps it idle."""
    off = int(active_low)
    inverts = wiring.script.inverts if wiring.script else 1 if wiring.kind == "shift" else -1
    levels = [pull(timeline, gpio, off & inverts >> pin) for pin, gpio in enumerate(wiring.gpios)]
    if wiring.script:
        return _Scripted(wiring.script, levels, off)
    if wiring.kind == "shift":
        return _register(timeline, wiring, levels, off, seed)
    if wiring.kind == "SM5266P":
        return _Sm5266p(timeline, wiring.height, levels, seed)
    if wiring.kind == "counter":
        chip = Counter(timeline, counter, levels[1] ^ off, seed)
        inputs = [
            Input("row_clock", _behind(off, chip.on_clock)),
            Input("row_reset", _behind(off, chip.on_reset)),
        ]
        return _Logic(chip, wiring.height, 0, inputs)
    return _Pins(wiring, levels, off) if levels else Selector()


def _register(timeline: Timeline, wiring: RowWiring, levels: Sequence[int], off: int, seed: int) -> Selector:
    latched = len(levels) - wiring.blanking == 3
    if wiring.blanking and not latched:
        chip: ShiftRegister = RowDriver(timeline, "SM5368", wiring.height, wiring.pulse_ns, levels[0], seed)
    else:
        chip = ShiftRegister(timeline, wiring.height, latched, levels[0], seed)
    inputs = [Input("row_data", chip.on_data), Input("row_clock", chip.on_clock)]
    register = _Logic(chip, wiring.height, off, inputs + [Input("row_latch", chip.on_latch)] * latched)
    if wiring.blanking:
        register.add_blanking(levels[-1])
    return register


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
