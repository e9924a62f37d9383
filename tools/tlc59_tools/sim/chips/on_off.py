"""The model of a chain of TLC59281, TLC59282, TLC59283 or TLC59284, or of a panel's chips like them."""

from collections.abc import Hashable, Sequence
from functools import reduce
from operator import and_

from ..nets import Clock, Plane
from ..panel.rows import ChannelRows
from .chain import Chips
from .cycle import Cycle
from .datasheets import SetUpWrite

_BATCH = 2000


class OnOffChips(Chips):
    row_channels: ChannelRows | None = None  # outputs that switch rows, and have no LEDs
    row_register = 0  # the places in the chain that are a 74HC595's, and not a driver's

    def start(self, lat: int, gate: int) -> None:
        self._lat, self._blank = lat, gate
        self._last_rows, self._last_end = 0, 0.0  # that the chips' own outputs switched
        self._fading = 0, 0.0  # the rows before those, and when they are off
        self._blank_clock: Clock | None = None
        self._since = self._timeline.now
        # Light waits here until it is known which rows were on during its delayed end.
        self._pending: list[tuple[float, float, int, Clock | None, int | None]] = []
        self._recent = self._pending
        self._shortest, self._longest = min(self._groups), max(self._groups)
        self._cycle, self._last_cycle = Cycle(), Cycle()
        self._shifted_plane: int | None = None  # of this cycle, that the register holds
        self._latched_plane: int | None = None
        self.latched = self.awake = 0  # the outputs of the chips that have had their set-up writes
        self._accepted: dict[SetUpWrite, int] = {}  # the outputs of those that hold each
        self.power_cycle()

    def power_cycle(self) -> None:
        self._close(self._timeline.now)
        self._set_up(dict.fromkeys(self.sheet.set_up, 0), self._timeline.now)
        self.register, self.latched = (self._random.getrandbits(self._bits) for _ in range(2))
        self._shifted_plane = self._latched_plane = None
        if self._lat and not self.sheet.latches_on_edge:
            self._pass_through()
        self._switch_rows(self._since)
        self._light.excuse()

    def state(self) -> Hashable:
        return self.latched, self._blank, self.awake

    def _set_up(self, accepted: dict[SetUpWrite, int], time: float) -> None:
        self._accepted |= accepted
        awake = reduce(and_, self._accepted.values(), (1 << self._bits) - 1)
        if awake != self.awake:
            self.settle(time)
            self.awake = awake

    def _accepting(self, write: SetUpWrite) -> int:
        """The outputs of the chips whose shift registers hold a word that will do."""
        firsts = range(self._lines.skip, self._bits - 15, 16)
        return sum(0xFFFF << first for first in firsts if self.register >> first & write.mask == write.bits)

    def _close(self, time: float) -> None:
        """End the stretch in which the outputs were as they are."""
        if (self._blank_clock or not self._blank) and time > self._since:
            self._pending.append((self._since, time, self.latched, self._blank_clock, self._latched_plane))
            if len(self._pending) > _BATCH:
                self._deliver(_BATCH // 2)
        self._since = time

    def on_gate(self, level: int, time: float) -> None:
        self._check_gate(level, time)
        self._close(time)
        self._blank = level

    def on_gate_clock(self, clock: Clock | None, time: float) -> None:
        self._check_gate_clock(clock)
        self._close(time)
        if self._blank_clock:
            self._blank = self._blank_clock.level_at(time)
        self._blank_clock = clock

    def _shift(self, arrived: int, count: int, last_rise: float) -> None:
        super()._shift(arrived, count, last_rise)
        self._shifted_plane = None

    def shift_plane(self, plane: Plane) -> bool:
        taken = super().shift_plane(plane)
        if taken and plane.clocks >= self._lines.bits:
            self._shifted_plane = self._cycle.planes
        else:
            self._cycle.regular = False
        self._cycle.planes += 1
        return taken

    def _pass_through(self) -> None:
        """A driver's latch is open while LAT is high. A 74HC595 latches on the edge alone."""
        self.latched = self.latched & self.row_register | self.register & ~self.row_register
        self._latched_plane = None

    def _switch_rows(self, time: float) -> None:
        if self.row_register and self.row_channels:
            self._light.select(self.row_channels.rows(self.latched), time)

    def _on_latch(self, level: int, time: float) -> None:
        if level:
            self._close(time)
            self.latched, self._latched_plane = self.register, self._shifted_plane
            self._switch_rows(time)
            self._light.judge_from(time)
            if self.sheet.latches_on_edge:
                junk = self._random.getrandbits(self._bits)
                self.register = junk & ~self.row_register | self.register & self.row_register
                self._shifted_plane = None
        else:
            for write in self.sheet.set_up:
                if write.clocks == self._clocks_under_lat:
                    self._set_up({write: self._accepting(write)}, time)

    def _shifted_under_lat(self, time: float) -> None:
        if not self.sheet.latches_on_edge:
            self._close(time)
            self._pass_through()
            if self._clocks >= self._lines.bits:
                self._light.judge_from(time)

    def outputs(self, time: float) -> int:
        stretches = self._recent[-8:] + self._pending[-8:]
        if self._blank_clock or not self._blank:
            stretches.append((self._since, time + 1, self.latched, self._blank_clock, None))
        on = 0
        for delay, group in self._groups.items():
            for start, end, mask, clock, _ in stretches:
                if start <= time - delay < end and not (clock and clock.level_at(time - delay)):
                    on |= mask & group
        return on & self.awake & ~self.row_register

    def seen(self, time: float) -> int:
        return self.latched & self.awake & ~self.row_register if self._blank_clock else self.outputs(time)

    def settle(self, time: float) -> None:
        self._close(max(time, self._since))
        self._deliver(len(self._pending))

    def _deliver(self, count: int) -> None:
        light, switches, shone = self._light, self.row_channels, self._cycle.shone
        columns = self.awake & ~(self.row_register | (switches.mask if switches else 0))
        batch, self._pending = self._pending[:count], self._pending[count:]
        for start, end, mask, clock, plane in batch:
            if switches and not self.row_register:
                self._deliver_with_rows(start, end, switches.rows(mask), mask & columns, clock)
                continue
            rows = light.steady_rows(start + self._shortest, end + self._longest)
            if rows is not None and not clock:
                light.add(start, end, rows, mask & columns, end - start)
                shone(plane, rows, columns, end - start)
                continue
            for delay, group in self._groups.items():
                for first, last, rows in light.spans(start, end, delay):
                    lit = _unblanked(first, last, clock)
                    light.add(first, last, rows, mask & group & columns, lit)
                    shone(plane, rows, group & columns, lit)
        self._recent = (self._recent[-8:] + batch[-8:])[-8:]
        light.forget_before(self._pending[0][0] if self._pending else self._since)

    def _deliver_with_rows(self, start: float, end: float, rows: int, mask: int, clock: Clock | None) -> None:
        """BLANK gates rows and columns alike, but a row's switch may be slow to turn off."""
        if rows and rows != self._last_rows:
            self._fading = self._last_rows, self._last_end + self._light.lag
            self._last_rows = rows
        if rows:
            self._last_end = end
        fading, until = self._fading
        faded = min(end, max(start, until))
        self._light.add(start, faded, rows | fading, mask, _unblanked(start, faded, clock))
        self._light.add(faded, end, rows, mask, _unblanked(faded, end, clock))

    def end_cycle(self) -> None:
        super().end_cycle()
        self._last_cycle, self._cycle = self._cycle, Cycle()
        planes = self._last_cycle.planes
        self._shifted_plane, self._latched_plane = (
            None if plane is None else plane - planes for plane in (self._shifted_plane, self._latched_plane)
        )

    def _held(self) -> dict[int, int]:
        """The planes that are still in the chips."""
        held = (self._shifted_plane, self.register), (self._latched_plane, self.latched)
        return {plane: mask for plane, mask in held if plane is not None}

    def can_reload(self) -> bool:
        if super().can_reload():
            return True
        cycle, held = self._last_cycle, self._held()
        known = self._latched_plane is not None and all(-cycle.planes <= plane < 0 for plane in held)
        return known and cycle.regular and not self.row_channels and cycle.carried <= held.keys()

    def reload(self, planes: Sequence[Plane]) -> bool:
        if not self._clocked_in_cycle:
            return True
        ours = [plane for plane in planes if self._lines.sins[0] in plane.sins]
        distinct = {(plane.value, plane.clocks): plane for plane in ours}
        arriving = {bits: self._arriving(plane) for bits, plane in distinct.items()}
        masks, cycle = [arriving[plane.value, plane.clocks] for plane in ours], self._last_cycle
        carried = {plane: mask for plane, mask in self._held().items() if plane in cycle.carried}
        self._light.replace_cycle(cycle.light(masks, {})[1], cycle.light(masks, carried) if carried else None)
        if self._shifted_plane is not None:
            self.register = masks[self._shifted_plane]
        if self._latched_plane is not None:
            self.latched = masks[self._latched_plane]
        return True


def _unblanked(start: float, end: float, clock: Clock | None) -> float:
    return clock.low_time_until(end) - clock.low_time_until(start) if clock else end - start
