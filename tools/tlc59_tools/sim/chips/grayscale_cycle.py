"""The commands and bursts in a cycle of a TLC59482 scan, so that another picture's light needs no edges."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ..panel.light import EACH, Sums, worth
from .grayscale_chip import Chip, Reading, Stretch, obey_all

_MOST_STEPS = 20_000  # beyond this, nobody is marking cycles


class Command(NamedTuple):
    name: str | None
    clocks: int  # of the cycle, up to its end


class GrayscaleCycle:
    def __init__(self) -> None:
        self.clocks = 0
        self.regular = True  # whether it lit one row at a time, by computed clocks, and read nothing back
        self._steps: list[Command | Stretch] = []

    def commanded(self, name: str | None) -> None:
        self._add(Command(name, self.clocks), name != "READFC")

    def passed(self, stretch: Stretch) -> None:
        several = any(rows & rows - 1 for _, spans in stretch.groups for *_, rows in spans)
        self._add(stretch, not several and bool(stretch.edges.clock or not stretch.pulses))

    def _add(self, step: Command | Stretch, regular: bool) -> None:
        self.regular &= regular and len(self._steps) < _MOST_STEPS
        if self.regular:
            self._steps.append(step)

    def play(
        self, chips: Sequence[Chip], registers: dict[int, int], reading: Reading
    ) -> tuple[Sums, Sums] | None:
        """With the shift register as it stands after each count of clocks. None if that changes the timing.

        Gives the light before the first new frame, and the rest.
        """
        opening: Sums = defaultdict(float)
        rest: Sums = defaultdict(float)
        light = opening
        for step in self._steps:
            if isinstance(step, Command):
                if step.clocks not in registers:
                    return None
                obey_all(chips, step.name, registers[step.clocks], reading)
                light = rest if step.name == "LATGS" else light
                continue
            if [chip.count for chip in chips] != step.counts or any(chip.is_waiting for chip in chips):
                return None
            for _, _, rows, ns, currents in step.light(chips):
                light[rows, EACH] += worth(ns, currents)
            for chip in chips:
                chip.count += step.pulses
        return opening, rest
