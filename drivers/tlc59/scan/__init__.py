"""What every way of lighting a panel has in common. Nothing in this folder knows an engine or a chip."""

import time

from ..port.dark import Dark
from ..port.runtime import sleeper

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Iterable, Sequence
    from typing import Protocol

    from ..format import Format
    from ..port.lease import Lease
    from .request_setup import Request

    class Control(Protocol):
        """The currents of chips that can set their own."""

        @property
        def format(self) -> Format: ...
        @property
        def stream(self) -> bytearray: ...
        @property
        def chip_brightness(self) -> Sequence[int]: ...
        def set_chip_brightness(self, levels: Iterable[int]) -> None: ...
        def stamp(self, frame: bytearray, steps: int) -> None: ...


class Layer:
    """A place in a frame that has a value of so many bits for every LED. Most frames have one, of levels.

    `offsets` are those of each plane of each row, or of each row's words. A step of the value gives `weight`
    steps of light.
    """

    # `dropped`, `raised` and `kept`: the value is `(level >> dropped << raised) + (level & kept)`.
    folding = (0, 0, 0)

    def __init__(self, offsets: "array[int]", bits: int, weight: int = 1) -> None:
        self.offsets, self.bits, self.weight = offsets, bits, weight


class Fit:
    """What a scan comes to at one depth."""

    min_unit = max_unit = 1  # the range of the unit of light, which is how a scan dims at no cost in depth
    duty = 1.0  # the share of its row's time that an LED at the top level is lit
    least_duty = 0.0  # where the chip's datasheet leaves that in doubt: the lower reading
    rate = 0.0  # how often each row is lit, in Hz
    cycle_hz = 0.0  # how often the whole picture is

    if TYPE_CHECKING:
        bits: int
        top_level: int
        layers: list[Layer]


class Scan:
    """Constructing one checks and allocates; `start()` moves the first pin."""

    lag_us = 0  # how long a frame may take to appear, where `swapped` cannot tell
    control: "Control | None" = None
    set_up: "Callable[[], None] | None" = None  # sends a part's set-up writes, in the dark
    only_planes = False  # whether a frame has no headers or commands among its planes

    if TYPE_CHECKING:
        # For `show`, unless a subclass has its own.
        unit: int
        _set_unit: Callable[[int], None]
        _play: Callable[[], None]

        def start(self) -> None: ...
        def back(self) -> bytearray:
            """The frame to paint next."""

    def __init__(self, request: "Request", fit: Fit, lease: "Lease") -> None:
        self.lease, self.dark = lease, Dark(lease, self.rest, self.resume)
        self.rows, self.height = request.rows, request.height
        self.bits, self.top_level, self.layers = fit.bits, fit.top_level, fit.layers
        self.min_unit, self.max_unit = fit.min_unit, fit.max_unit
        self.duty, self.least_duty = fit.duty, fit.least_duty or fit.duty
        self.rate = fit.rate or None
        self.cycle_hz: float | None = None  # of a scan that repeats exactly
        self._sleep_us = sleeper()

    def show(self, frame: bytearray, unit: int) -> None:
        """The frame that `back` gave, with this unit of light."""
        # Neither frame may shine with the other's larger unit: it would flash, and could break the budget.
        if unit < self.unit:
            self._set_unit(unit)
        self._play()
        if unit > self.unit:
            self.wait()
            self._set_unit(unit)

    def rest(self) -> None:
        """Stop where no LED is lit. Frames may still be shown, and count as swapped at once."""

    def resume(self) -> None:
        """With the frame last shown."""

    def set_up_chips(self) -> None:
        if self.set_up:
            with self.dark:
                self.set_up()

    def measured_rate(self) -> "float | None":
        return self.rate

    def will_dim(self) -> None:
        """Get ready for a unit below `max_unit`."""

    def set_chip_brightness(self, levels: "Iterable[int]") -> None:
        """For the next frame shown, if not sooner."""
        assert self.control
        self.control.set_chip_brightness(levels)

    def swapped(self) -> bool:
        """Whether the frame last shown has reached the LEDs."""
        return True

    def wait(self) -> None:
        while not self.swapped():
            self.lease.check()
            self._sleep_us(50)

    def refresh(self, seconds: float) -> None:
        if seconds:
            time.sleep(seconds)

    def step(self) -> int:
        """Scan once if the program has to. Returns the milliseconds until the next step is due."""
        return 50
