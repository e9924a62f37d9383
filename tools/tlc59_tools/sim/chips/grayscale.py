"""The model of TLC59482 chains, one on each data line."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from ..nets import Clock, Plane
from .chain import Chips
from .es_pwm import PERIOD, Edges, Values, is_on
from .grayscale_chip import COMMANDS, Chip, Reading, Spans, Stretch, obey_all, values_by_count
from .grayscale_cycle import GrayscaleCycle
from .rules import LONG_AGO


class GrayscaleChips(Chips):
    reading = Reading()

    def start(self, lat: int, gate: int) -> None:
        self._lat = lat
        self.chips: list[Chip] = []
        self.commands: dict[str, int] = dict.fromkeys(COMMANDS.values(), 0)
        self.pulses = 0  # GSCLK edges, up to the last `settle`
        self.outside_clock = False  # no program can keep tH3 against that
        self._edges = Edges(self._timeline.now, None)
        self._previous = self._edges
        self._reset_at = LONG_AGO
        self._cycle, self._last_cycle = GrayscaleCycle(), GrayscaleCycle()
        delays = np.array(self.sheet.output_delays)
        self._outputs_by_delay = {delay: (delays == delay) * 1 for delay in self._groups}
        self.power_cycle()

    def _junk(self) -> list[int]:
        return [self._random.getrandbits(16) for _ in range(16)]

    def power_cycle(self) -> None:
        self.settle(self._timeline.now)
        self.register = 0
        self.chips = [Chip(self._junk(), self._junk()) for _ in range(self._bits // 16)]

    def scramble(self) -> None:
        """Any state that a restart of the microcontroller could leave behind."""
        self.settle(self._timeline.now)
        self._light.excuse()
        bits = self._random.getrandbits
        self.register = bits(self._bits)
        self.chips = [
            Chip(self._junk(), self._junk(), self._junk(), bits(16), bits(4), bits(16), True, bool(bits(1)))
            for _ in range(self._bits // 16)
        ]

    def state(self) -> Hashable:
        return tuple(chip.state() for chip in self.chips)

    def on_gate(self, level: int, time: float) -> None:
        self._check_gate(level, time)
        if level:
            self._need(self.sheet.lat_to_gate, time - self._reset_at, time)
            self._edges.times.append(time)
            if len(self._edges.times) >= PERIOD:
                self.settle(time)

    def on_gate_clock(self, clock: Clock | None, time: float) -> None:
        self._check_gate_clock(clock)
        self.settle(time)
        self._edges = Edges(time, clock)
        if clock:
            self._need(self.sheet.lat_to_gate, time - self._reset_at, time)

    def _shift(self, arrived: int, count: int, last_rise: float) -> None:
        super()._shift(arrived, count, last_rise)
        self._cycle.clocks += count

    def _shifted_under_lat(self, time: float) -> None:
        pass

    def _on_latch(self, level: int, time: float) -> None:
        if level:
            return
        command = COMMANDS.get(self._clocks_under_lat // 2)
        if command:
            self.commands[command] += 1
        else:
            self._report(
                "Table 6", "command", time, f"{self._clocks_under_lat} clocks under LAT", "0-5 or 10-15"
            )
        if command in ("LATGS", "WRTFC", "TMGRST"):
            self.settle(time)
        if command == "WRTFC" and not self.chips[0].writable:
            self._report("Table 6", "command order", time, "WRTFC alone", "FCWRTEN just before it")
        self._cycle.commanded(command)
        if obey_all(self.chips, command, self.register, self.reading):
            self._check_reset(time)
        if command == "LATGS":
            self._light.judge_from(time)
        if command == "READFC":
            self._old_sout, self._sout_settles = self.sout(time), time + self.sheet.sout_delay_after_lat
            self.register = sum(chip.control << 16 * number for number, chip in enumerate(self.chips))

    def _check_reset(self, time: float) -> None:
        """tH3 is held only here: after any other command the datasheet lets GSCLK run on."""
        clock = self._edges.clock
        if clock and clock.rises_until(time) < clock.pulses and not self.outside_clock:
            self._need(self.sheet.lat_to_gate, self._edges.time_of(1) - time, time)
        self._reset_at = time

    def settle(self, time: float) -> None:
        # New data waits for the end of a period, so the light is added up on each side of that.
        while True:
            waiting = [chip for chip in self.chips if chip.is_waiting]
            to_go = min(
                (PERIOD - max(0, chip.count) % PERIOD - min(0, chip.count) for chip in waiting), default=0
            )
            if not 0 < to_go <= self._edges.until(time):
                break
            self._advance(self._edges.time_of(to_go), to_go)
            for chip in waiting:
                if chip.count % PERIOD == 0:
                    chip.third = chip.second
        if time >= self._edges.start:
            self._advance(time, self._edges.until(time))

    def _advance(self, time: float, pulses: int) -> None:
        edges, light, counts = self._edges, self._light, [chip.count for chip in self.chips]
        # Between the bursts of a scan, no counter has left its dark start.
        shines = time > edges.start and max(counts, default=0) + pulses > 0
        stretch = Stretch(edges, pulses, counts, self._rows_seen(edges.start, time) if shines else [])
        for flash in stretch.light(self.chips):
            light.add_each(*flash)
        self._cycle.passed(stretch)
        for chip in self.chips:
            chip.count += pulses
        self.pulses += pulses
        self._edges = Edges(time, edges.clock, edges.earlier + pulses)
        self._edges.times = edges.times[pulses:]
        self._previous = edges if pulses else self._previous
        light.forget_before(time)

    def _rows_seen(self, start: float, end: float) -> list[tuple[Values, Spans]]:
        light, delays = self._light, self._outputs_by_delay
        rows = light.steady_rows(start + min(delays), end + max(delays))
        if rows is not None:
            return [(np.ones(16, int), [(start, end, rows)])]
        return [(outputs, light.spans(start, end, delay)) for delay, outputs in delays.items()]

    def end_cycle(self) -> None:
        super().end_cycle()
        self._last_cycle, self._cycle = self._cycle, GrayscaleCycle()

    def can_reload(self) -> bool:
        return super().can_reload() or self._last_cycle.regular

    def reload(self, planes: Sequence[Plane]) -> bool:
        """The first cycle starts with what the chips hold, and the second must end as that one does."""
        if not self._clocked_in_cycle:
            return True
        ours = [(self._arriving(it), it.clocks) for it in planes if self._sins.issubset(it.sins)]
        chips, register, lights, states = [chip.copy() for chip in self.chips], self.register, [], []
        for _ in range(2):
            registers, clocks = {0: register}, 0
            for arriving, count in ours:
                clocks += count
                register = registers[clocks] = self._shifted(register, arriving, count)
            light = clocks == self._last_cycle.clocks and self._last_cycle.play(
                chips, registers, self.reading
            )
            if not light:
                return False
            lights.append(light)
            states.append((register, [chip.state() for chip in chips]))
        if states[0] != states[1]:
            return False
        first, (opening, steady) = lights
        for key, ns in opening.items():
            steady[key] += ns
        self._light.replace_cycle(steady, first)
        self.chips, self.register = chips, register
        return True

    def outputs(self, time: float) -> int:
        self.settle(time)
        on = np.zeros((len(self.chips), 16), bool)
        for delay, outputs in self._outputs_by_delay.items():
            # Edges this recent have not reached the output yet.
            late = self._previous.until(time) - self._previous.until(time - delay)
            for count, values in values_by_count(self.chips).items():
                on |= is_on(values * outputs, count - late)
        return sum(1 << int(channel) for channel in np.flatnonzero(on))

    def seen(self, time: float) -> int:
        """A frame that waits for the period's end is there before an eye could tell."""
        clock = self._edges.clock
        if not clock or clock.pulses < math.inf:
            return self.outputs(time)
        lit = (chip.started and chip.current and value for chip in self.chips for value in chip.second)
        return sum(1 << channel for channel, is_lit in enumerate(lit) if is_lit)
