"""The model of a chain of TLC59281, TLC59282, TLC59283 or TLC59284."""

from collections.abc import Hashable

from ..nets import Clock
from .chain import Chips

_BATCH = 2000


class OnOffChips(Chips):
    def start(self, blank: int) -> None:
        self._blank = blank
        self._blank_clock: Clock | None = None
        self._since = self._timeline.now
        # Light waits here until it is known which rows were on during its delayed end.
        self._pending: list[tuple[float, float, int, Clock | None]] = []
        self._recent = self._pending
        self._shortest, self._longest = min(self._groups), max(self._groups)
        self.latched = 0
        self.power_cycle()

    def power_cycle(self) -> None:
        self._close(self._timeline.now)
        self.register, self.latched = (self._random.getrandbits(self._bits) for _ in range(2))

    def state(self) -> Hashable:
        return self.latched, self._blank

    def _close(self, time: float) -> None:
        """End the stretch in which the outputs were as they are."""
        if self.latched and (self._blank_clock or not self._blank) and time > self._since:
            self._pending.append((self._since, time, self.latched, self._blank_clock))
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

    def _on_latch(self, level: int, time: float) -> None:
        if level:
            self._close(time)
            self.latched = self.register
            if self.sheet.latches_on_edge:
                self.register = self._random.getrandbits(self._bits)

    def _shifted_under_lat(self, time: float) -> None:
        if not self.sheet.latches_on_edge:
            self._close(time)
            self.latched = self.register

    def outputs(self, time: float) -> int:
        stretches = self._recent[-8:] + self._pending[-8:]
        if self._blank_clock or not self._blank:
            stretches.append((self._since, time + 1, self.latched, self._blank_clock))
        on = 0
        for delay, group in self._groups.items():
            for start, end, mask, clock in stretches:
                if start <= time - delay < end and not (clock and clock.level_at(time - delay)):
                    on |= mask & group
        return on

    def settle(self, time: float) -> None:
        self._close(max(time, self._since))
        self._deliver(len(self._pending))

    def _deliver(self, count: int) -> None:
        panel = self._panel
        batch, self._pending = self._pending[:count], self._pending[count:]
        for start, end, mask, clock in batch:
            rows = panel.steady_rows(start + self._shortest, end + self._longest)
            if rows is not None and not clock:
                panel.add(start, end, rows, mask, end - start)
                continue
            for delay, group in self._groups.items():
                for first, last, rows in panel.spans(start, end, delay):
                    lit = clock.low_time_until(last) - clock.low_time_until(first) if clock else last - first
                    panel.add(first, last, rows, mask & group, lit)
        self._recent = (self._recent[-8:] + batch[-8:])[-8:]
        panel.forget_before(self._pending[0][0] if self._pending else self._since)
