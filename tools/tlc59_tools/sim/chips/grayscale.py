"""The model of TLC59482 chains, one on each data line."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from ..nets import Clock
from .chain import Chips
from .es_pwm import PERIOD, SEGMENT, Edges, Values, is_on
from .rules import LONG_AGO

# Table 6, by half the number of SCLK edges under LAT.
COMMANDS = {0: "WRTGS", 1: "LATGS", 2: "READFC", 5: "WRTFC", 6: "TMGRST", 7: "FCWRTEN"}
# Table 5.
_DEFAULT_CONTROL = 32 << 4
XRFRESH = 1 << 10
TMRSTEN = 1 << 11
LATMODE = 1 << 15
_DARK = [0] * 16


@dataclass
class Chip:
    first: list[int]
    second: list[int]
    third: list[int] = field(default_factory=lambda: [0] * 16)  # dark until written, whatever it holds
    control: int = _DEFAULT_CONTROL
    address: int = 15
    count: int = 0
    started: bool = False  # by the first LATGS
    writable: bool = False  # by FCWRTEN

    @property
    def current(self) -> float:
        """As a share of the most, by the brightness bits (Equation 2)."""
        return (self.control >> 4 & 63) / 63


class GrayscaleChips(Chips):
    lead_in_recurs = False  # the datasheet does not say whether 512 dark clocks follow every counter reset
    address_stops = False  # nor whether the address counter wraps after OUT0

    def start(self, lat: int, gate: int) -> None:
        self._lat = lat
        self.chips: list[Chip] = []
        self.commands: dict[str, int] = dict.fromkeys(COMMANDS.values(), 0)
        self.pulses = 0  # GSCLK edges, up to the last `settle`
        self.outside_clock = False  # no program can keep tH3 against that
        self._edges = Edges(self._timeline.now, None)
        self._previous = self._edges
        self._reset_at = LONG_AGO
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
        return tuple((*c.first, *c.second, *c.third, c.control, c.address, c.count) for c in self.chips)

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
        for number, chip in enumerate(self.chips):
            self._obey(chip, command, self.register >> 16 * number & 0xFFFF, time)
        if command == "LATGS":
            self._light.judge_from(time)
        if command == "READFC":
            self._old_sout, self._sout_settles = self.sout(time), time + self.sheet.sout_delay_after_lat
            self.register = sum(chip.control << 16 * number for number, chip in enumerate(self.chips))

    def _obey(self, chip: Chip, command: str | None, word: int, time: float) -> None:
        if command == "WRTGS" or (command == "LATGS" and not chip.control & LATMODE):
            chip.first[chip.address] = word
            chip.address = max(0, chip.address - 1) if self.address_stops else (chip.address - 1) % 16
        if command == "LATGS":
            chip.second, chip.address = chip.first.copy(), 15
            if chip.control & XRFRESH:
                self._reset_counter(chip, time)
            if chip.control & XRFRESH or not chip.started:
                chip.third = chip.second
            if not chip.started:
                chip.started, chip.count = True, -SEGMENT
        elif command == "WRTFC" and chip.writable:
            chip.control = word & 0x8FF0
        elif command == "TMGRST" and chip.control & TMRSTEN:
            self._reset_counter(chip, time)
        chip.writable = command == "FCWRTEN"

    def _reset_counter(self, chip: Chip, time: float) -> None:
        """tH3 is held only here: after any other command the datasheet lets GSCLK run on."""
        chip.count = -SEGMENT if self.lead_in_recurs else 0
        clock = self._edges.clock
        if (
            time > self._reset_at
            and clock
            and clock.rises_until(time) < clock.pulses
            and not self.outside_clock
        ):
            self._need(self.sheet.lat_to_gate, self._edges.time_of(1) - time, time)
        self._reset_at = time

    def settle(self, time: float) -> None:
        # New data waits for the end of a period, so the light is added up on each side of that.
        while True:
            waiting = [chip for chip in self.chips if chip.started and chip.third is not chip.second]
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
        edges, light = self._edges, self._light
        # Between the bursts of a scan, no counter has left its dark start.
        if time > edges.start and any(chip.count + pulses > 0 for chip in self.chips):
            self._shine(time)
        for chip in self.chips:
            chip.count += pulses
        self.pulses += pulses
        self._edges = Edges(time, edges.clock, edges.earlier + pulses)
        self._edges.times = edges.times[pulses:]
        self._previous = edges if pulses else self._previous
        light.forget_before(time)

    def _shine(self, time: float) -> None:
        """Hand over the light from the start of the edges."""
        edges, light, delays = self._edges, self._light, self.sheet.output_delays
        currents = np.array([[chip.current] for chip in self.chips])
        steady = light.steady_rows(edges.start + min(delays), time + max(delays)) is not None
        for count, alike in self._values_by_count().items():
            for delay in delays[:1] if steady else self._groups:
                group, before = alike if steady else alike * (np.array(delays) == delay), 0.0
                for first, last, rows in light.spans(edges.start, time, delay):
                    lit = edges.lit_until(group, count, last)
                    light.add_each(first, last, rows, lit - before, currents)
                    before = lit

    def _values_by_count(self) -> dict[int, Values]:
        """By each count at which chips stand: their values, and 0 for other chips and any with no current."""
        return {
            count: np.array([it.third if it.count == count and it.current else _DARK for it in self.chips])
            for count in {chip.count for chip in self.chips}
        }

    def outputs(self, time: float) -> int:
        self.settle(time)
        delays, on = np.array(self.sheet.output_delays), np.zeros((len(self.chips), 16), bool)
        for delay in self._groups:
            # Edges this recent have not reached the output yet.
            late = self._previous.until(time) - self._previous.until(time - delay)
            for count, values in self._values_by_count().items():
                on |= is_on(values, count - late) & (delays == delay)
        return sum(1 << int(channel) for channel in np.flatnonzero(on))

    def seen(self, time: float) -> int:
        """A frame that waits for the period's end is there before an eye could tell."""
        clock = self._edges.clock
        if not clock or clock.pulses < math.inf:
            return self.outputs(time)
        lit = (chip.started and chip.current and value for chip in self.chips for value in chip.second)
        return sum(1 << channel for channel, is_lit in enumerate(lit) if is_lit)
