"""Which of a capture's probes is on which line of the wiring."""

import shlex
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import UserError
from .formats.capture import Capture

_TIED = {"low": 0, "high": 1}
# What panels and people call the lines. These are only ever suggested: a wrong guess gives a wrong picture.
_USUAL_NAMES = {
    "sin": "sdi mosi data din r",
    "sclk": "clk sck clock",
    "lat": "latch le stb xlat",
    "blank": "oe #oe noe /oe ~oe oe#",
    "gsclk": "gclk gsck",
    **{f"address{n}": name for n, name in enumerate("abcde")},
    **{f"sin{n}": name for n, name in enumerate(["r1", "g1", "b1", "r2", "g2", "b2"])},
}


class Probes(NamedTuple):
    bits: dict[str, int]  # a line -> the mask of its probe
    tied: dict[str, int]  # a line that has none -> its level

    def mask(self, *lines: str) -> int:
        return sum({self.bits.get(line, 0) for line in lines})

    def level(self, line: str, levels: int) -> int:
        return self.tied[line] if line in self.tied else int(bool(levels & self.bits[line]))


def match_probes(lines: Sequence[str], capture: Capture, options: Sequence[str]) -> Probes:
    """Each option is LINE=NAME. A line with none takes the probe that is named like it."""
    asked = {line: line for line in lines}
    for option in options:
        line, _, name = (part.strip() for part in option.partition("="))
        if line.lower() not in asked or not name:
            raise UserError(f"--probe takes LINE=NAME, not {option!r}; the lines are: {', '.join(lines)}")
        asked[line.lower()] = name
    probes, missing = Probes({}, {}), []
    for line, name in asked.items():
        if found := _named(capture, name):
            if len(found) > 1:
                raise UserError(f"{capture.path} has {len(found)} probes named {name!r}; rename all but one")
            probes.bits[line] = 1 << found[0]
        elif name.lower() in _TIED:
            probes.tied[line] = _TIED[name.lower()]
        else:
            missing.append(line)
    if missing:
        raise UserError(_what_is_missing({line: asked[line] for line in missing}, capture))
    return probes


def _named(capture: Capture, name: str) -> list[int]:
    exact = [number for number, probe in enumerate(capture.probes) if probe == name]
    return exact or [number for number, probe in enumerate(capture.probes) if probe.lower() == name.lower()]


def _what_is_missing(missing: dict[str, str], capture: Capture) -> str:
    guesses = {
        line: probe
        for line in missing
        for probe in capture.probes
        if probe.lower() in _USUAL_NAMES.get(line, "").split()
    }
    wanted = ", ".join(line if name == line else f"{line} (as {name!r})" for line, name in missing.items())
    advice = "Name each with --probe LINE=NAME, or with LINE=low or LINE=high if it had no probe."
    if guesses:
        advice += "\nPerhaps: --probe " + shlex.join(f"{line}={probe}" for line, probe in guesses.items())
    there = ", ".join(dict.fromkeys(filter(None, capture.probes))) or "none"
    return f"{capture.path} has no probe for {wanted}.\nIts probes are: {there}\n{advice}"
