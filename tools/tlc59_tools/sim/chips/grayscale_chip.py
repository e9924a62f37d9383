"""One TLC59482: what each command does to its latches, and the light that its counter then gives."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..panel.light import Grid
from .es_pwm import SEGMENT, Edges, Values

# Table 6, by half the number of SCLK edges under LAT.
COMMANDS = {0: "WRTGS", 1: "LATGS", 2: "READFC", 5: "WRTFC", 6: "TMGRST", 7: "FCWRTEN"}
# Table 5.
_DEFAULT_CONTROL = 32 << 4
XRFRESH = 1 << 10
TMRSTEN = 1 << 11
LATMODE = 1 << 15
_DARK = [0] * 16


class Reading(NamedTuple):
    """What the datasheet leaves open."""

    lead_in_recurs: bool = False  # whether 512 dark clocks follow every counter reset
    address_stops: bool = False  # after OUT0, or else it wraps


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

    @property
    def is_waiting(self) -> bool:
        """Whether it has a frame for the end of its period."""
        return self.started and self.third is not self.second

    def copy(self) -> "Chip":
        return replace(self, first=self.first.copy())  # the other latches are never written in place

    def state(self) -> Hashable:
        return *self.first, *self.second, *self.third, self.control, self.address, self.count

    def obey(self, command: str | None, word: int, reading: Reading) -> bool:
        """Whether that has reset its counter."""
        if command == "WRTGS" or (command == "LATGS" and not self.control & LATMODE):
            self.first[self.address] = word
            self.address = max(0, self.address - 1) if reading.address_stops else (self.address - 1) % 16
        resets = (command == "LATGS" and self.control & XRFRESH) or (
            command == "TMGRST" and self.control & TMRSTEN
        )
        if resets:
            self.count = -SEGMENT if reading.lead_in_recurs else 0
        if command == "LATGS":
            self.second, self.address = self.first.copy(), 15
            if resets or not self.started:
                self.third = self.second
            if not self.started:
                self.started, self.count = True, -SEGMENT
        elif command == "WRTFC" and self.writable:
            self.control = word & 0x8FF0
        self.writable = command == "FCWRTEN"
        return bool(resets)


def obey_all(chips: Sequence[Chip], command: str | None, register: int, reading: Reading) -> bool:
    """Whether that has reset any counter."""
    reset = False
    for chip in chips:
        reset |= chip.obey(command, register & 0xFFFF, reading)
        register >>= 16
    return reset


def values_by_count(chips: Sequence[Chip]) -> dict[int, Values]:
    """By each count at which chips stand: their values, and 0 for other chips and any with no current."""
    return {
        count: np.array([it.third if it.count == count and it.current else _DARK for it in chips])
        for count in {chip.count for chip in chips}
    }


Spans = list[tuple[float, float, int]]  # each a start, an end and the rows that are on


class Stretch(NamedTuple):
    """A time with no command, and the GSCLK in it."""

    edges: Edges
    pulses: int
    counts: list[int]  # at which the chips stand when it begins
    groups: list[tuple[Values, Spans]]  # a 1 for each of the outputs that see the rows change alike

    def light(self, chips: Sequence[Chip]) -> Iterator[tuple[float, float, int, Grid, Grid]]:
        """As `Light.add_each` takes it."""
        if not self.groups:
            return
        currents = np.array([[chip.current] for chip in chips])
        for count, values in values_by_count(chips).items():
            for outputs, spans in self.groups:
                group, before = values * outputs, 0.0
                for first, last, rows in spans:
                    lit = self.edges.lit_until(group, count, last)
                    yield first, last, rows, lit - before, currents
                    before = lit
