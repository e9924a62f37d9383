"""What the four state machines of a PIO block share: instructions, IRQ flags and pins."""

from collections.abc import Sequence
from typing import NamedTuple

from ...nets import Clock, Net, Plane
from ..pads import Pad


class Origin(NamedTuple):
    """Where a plane's bits lie in what its state machine was fed in one cycle."""

    start: int
    bits: int
    flip: int  # a mask of those that it has inverted


class Block:
    """Pin masks count from `base`. Only the pads that were given to the block follow it."""

    def __init__(self, pads: dict[int, Pad]) -> None:
        self.words = [0] * 32
        self.base = 0
        self.raised: dict[int, int] = {}  # an IRQ flag -> since which cycle
        self.lowered: dict[int, int] = {}
        self.levels = self._outputs = self._used = 0
        self.planes: list[tuple[Plane, Origin]] | None = None  # those that it shifts, while a log is wanted
        self._pads = pads

    @property
    def free_words(self) -> int:
        return 32 - self._used.bit_count()

    def room_for(self, length: int) -> int | None:
        """As the Pico SDK does, the highest offset at which so many words are free."""
        mask = (1 << length) - 1
        return next((at for at in range(32 - length, -1, -1) if not self._used & mask << at), None)

    def load(self, words: Sequence[int], offset: int) -> None:
        self._used |= (1 << len(words)) - 1 << offset
        self.words[offset : offset + len(words)] = [word + (0 if word >> 13 else offset) for word in words]

    def unload(self, length: int = 32, offset: int = 0) -> None:
        self._used &= ~((1 << length) - 1 << offset)

    def take_pad(self, gpio: int) -> None:
        self._pads[gpio].take(self, self._level(gpio - self.base))

    def _level(self, pin: int) -> int | None:
        return self.levels >> pin & 1 if self._outputs >> pin & 1 else None

    def _net(self, pin: int) -> Net | None:
        pad = self._pads.get(self.base + pin)
        return pad.net if pad and pad.owner is self and self._outputs >> pin & 1 else None

    def _move(self, changed: int, time: float) -> None:
        while changed:
            pin = (changed & -changed).bit_length() - 1
            changed &= changed - 1
            pad = self._pads.get(self.base + pin)
            if pad and pad.owner is self:
                pad.net.drive(self._level(pin), time)

    # Each of these is an event's action.

    def set_levels(self, time: float, cycle_ns: float, mask: int, levels: int) -> None:
        changed = (self.levels ^ levels) & mask
        self.levels ^= changed
        self._move(changed, time)

    def set_directions(self, time: float, cycle_ns: float, mask: int, outputs: int) -> None:
        changed = (self._outputs ^ outputs) & mask
        self._outputs ^= changed
        self._move(changed, time)

    def pulse(self, time: float, cycle_ns: float, pin: int, count: int, high: int, low: int) -> None:
        if net := self._net(pin):
            net.pulse(Clock(time, (high + low) * cycle_ns, high * cycle_ns, count))

    def shift(
        self, time: float, cycle_ns: float, pins: tuple[int, int, int], plane: Plane, origin: Origin
    ) -> None:
        """`pins` are the clock, the first line and how many move; the plane's times are in cycles."""
        clock, first, lines = pins
        sins = tuple(self._net(first + bit) if bit < lines else None for bit in range(len(plane.sins)))
        mask = (1 << lines) - 1 << first
        last = (plane.value & 0xFFFFFFFF) << first
        if sclk := self._net(clock):
            low, high, lag = plane.low * cycle_ns, plane.high * cycle_ns, plane.lag * cycle_ns
            plane = Plane(sins, plane.value, plane.clocks, time, low, high, lag, plane.idle)
            sclk.shift_plane(plane)
            if self.planes is not None:
                self.planes.append((plane, origin))
            self.levels = self.levels & ~mask | last & mask
        else:
            self.set_levels(time, cycle_ns, mask, last)
