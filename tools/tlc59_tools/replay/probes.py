"""Which of a capture's probes is on which wire of the wiring."""

import shlex
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import UserError
from .formats.capture import Capture

_TIED = {"low": 0, "high": 1}
# What panels and people call the wires. These are only ever suggested: a wrong guess gives a wrong picture.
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
    bits: dict[str, int]  # a wire -> the mask of its probe
    tied: dict[str, int]  # a wire that has none -> its level

    def mask(self, *wires: str) -> int:
        return sum({self.bits.get(wire, 0) for wire in wires})

    def level(self, wire: str, levels: int) -> int:
        return self.tied[wire] if wire in self.tied else int(bool(levels & self.bits[wire]))


def match_probes(wires: Sequence[str], capture: Capture, options: Sequence[str]) -> Probes:
    """Each option is WIRE=NAME. A wire with none takes the probe that is named like it."""
    asked = {wire: wire for wire in wires}
    for option in options:
        wire, _, name = (part.strip() for part in option.partition("="))
        if wire.lower() not in asked or not name:
            raise UserError(f"--probe takes WIRE=NAME, not {option!r}; the wires are: {', '.join(wires)}")
        asked[wire.lower()] = name
    probes, missing = Probes({}, {}), []
    for wire, name in asked.items():
        if found := _named(capture, name):
            if len(found) > 1:
                raise UserError(f"{capture.path} has {len(found)} probes named {name!r}; rename all but one")
            probes.bits[wire] = 1 << found[0]
        elif name.lower() in _TIED:
            probes.tied[wire] = _TIED[name.lower()]
        else:
            missing.append(wire)
    if missing:
        raise UserError(_what_is_missing({wire: asked[wire] for wire in missing}, capture))
    return probes


def _named(capture: Capture, name: str) -> list[int]:
    exact = [number for number, probe in enumerate(capture.probes) if probe == name]
    return exact or [number for number, probe in enumerate(capture.probes) if probe.lower() == name.lower()]


def _what_is_missing(missing: dict[str, str], capture: Capture) -> str:
    guesses = {
        wire: probe
        for wire in missing
        for probe in capture.probes
        if probe.lower() in _USUAL_NAMES.get(wire, "").split()
    }
    wanted = ", ".join(wire if name == wire else f"{wire} (as {name!r})" for wire, name in missing.items())
    advice = "Name each with --probe WIRE=NAME, or with WIRE=low or WIRE=high if it had no probe."
    if guesses:
        advice += "\nPerhaps: --probe " + shlex.join(f"{wire}={probe}" for wire, probe in guesses.items())
    there = ", ".join(dict.fromkeys(filter(None, capture.probes))) or "none"
    return f"{capture.path} has no probe for {wanted}.\nIts probes are: {there}\n{advice}"
