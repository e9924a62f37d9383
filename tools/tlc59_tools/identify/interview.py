"""The questions. Each stage needs only what the stages before it have found."""

import re
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from . import patterns
from .description import COLUMN_CHIPS, ROW_DRIVERS, Connector, Description, most_rows
from .dialogue import Dialogue, one_of
from .maps import Candidate, Spot, candidates, telling_channel

_COLORS = ("red", "green", "blue")


class Outcome(NamedTuple):
    learnt: list[str]
    panel: Description | None = None
    obstacle: str = ""  # why there is no panel


class _DeadEnd(Exception):
    pass


def interview(connector: Connector, dialogue: Dialogue) -> Outcome:
    stages = _Stages(dialogue)
    try:
        width, height = dialogue.ask("How many LEDs has the panel across and down, such as 64x32?", _size)
        stages.learnt.append(f"The panel is {width}x{height}.")
        panel = stages.rows(stages.colors(Description(connector, width, height)))
        return Outcome(stages.learnt, stages.confirmed(panel, stages.scan_map(panel)))
    except _DeadEnd as end:
        dialogue.ask(f"{end} Type back to change your last answer, or stop.", one_of("stop"))
        return Outcome(stages.learnt, obstacle=str(end))


class _Stages:
    def __init__(self, dialogue: Dialogue) -> None:
        self._ask = dialogue.ask
        self.learnt: list[str] = []

    def _color(self, panel: Description, line: int) -> str:
        return self._ask(
            "What colour is lit, in some or all of the pixel rows: red, green or blue? "
            "Type none if the panel is dark, or has several colours.",
            one_of(*_COLORS, "none"),
            patterns.data_line(panel, line),
        )

    def colors(self, panel: Description) -> Description:
        """The set-up stream is the first one with which the panel lights."""
        for columns in COLUMN_CHIPS:
            panel = replace(panel, columns=columns)
            first = self._color(panel, 0)
            if first != "none":
                break
        else:
            raise _DeadEnd(
                "No set-up stream lights the panel. Check its 5 V, and that the cable is in its input. "
                "Chips with their own PWM, such as the ICN2053, FM6353 and MBI5153, are not supported."
            )
        self.learnt += [f"Its column chips are {columns.name}.", f"R1 is {first}."]
        second = self._color(panel, 1)
        if second in (first, "none"):
            raise _DeadEnd("G1 must light another colour than R1. Check those two wires.")
        (third,) = set(_COLORS) - {first, second}
        self.learnt.append(f"G1 is {second}, so B1 is {third}.")
        return replace(panel, order=(first[0] + second[0] + third[0]).upper())

    def rows(self, panel: Description) -> Description:
        """With the right row driver, one scan row is one pixel row in each band."""
        for driver in ROW_DRIVERS:
            panel = replace(panel, rows=driver, scan=min(panel.height, most_rows(driver, panel.connector)))
            bands = self._ask(
                "How many pixel rows are lit in blue? Type 0 if the panel is dark, or if any of them touch.",
                partial(_count, panel.height // 2),
                patterns.first_scan_row(panel),
            )
            if bands:
                break
        else:
            raise _DeadEnd("No row driver that this command knows selects a single row.")
        self.learnt += [f"Its row driver is {driver.name}.", f"One scan row lights {bands} pixel rows."]
        if panel.height % bands:
            raise _DeadEnd(f"{panel.height} pixel rows cannot be lit {bands} at a time.")
        scan = panel.height // bands
        self.learnt.append(f"So it has {scan} scan rows: it is a 1/{scan}-scan panel.")
        if scan > most_rows(driver, panel.connector):
            raise _DeadEnd(
                f"{scan} scan rows need {(scan - 1).bit_length()} address pins, "
                f"and this board has {len(panel.connector.address)}."
            )
        return replace(panel, scan=scan)

    def scan_map(self, panel: Description) -> Candidate:
        """Each LED that the user places rules out the maps that have it elsewhere."""
        maps, bands = candidates(panel.width, panel.height, panel.scan), panel.height // panel.scan
        while len(maps) > 1:
            channel = telling_channel(maps, panel.width)
            spot = self._ask(
                "One LED is red. Which of the lit pixel rows is it in, and where in that row? For the second "
                "lit row from the top, and the fifth LED from its right end, type: 2 right 5",
                partial(_spot, bands, panel.width),
                patterns.first_scan_row(panel, channel),
            )
            if spot is None:
                self.learnt.append(f"Channel {channel} of the first data line is not one LED.")
            else:
                self.learnt.append(
                    f"Channel {channel} of the first data line is at x = {spot.x}, in band {spot.band}."
                )
            maps = [it for it in maps if it.spots[channel] == spot]
        if not maps:
            raise _DeadEnd("These answers fit none of the numbered scan maps.")
        return maps[0]

    def confirmed(self, panel: Description, found: Candidate) -> Description:
        layout = f"Layout.hub75(({panel.width}, {panel.height}), multiplexing={found.multiplexing})"
        panel = replace(panel, more={"layout": layout})
        answer = self._ask(
            "The panel is upside down, so turn it round. "
            * found.upside_down
            + "Do you see red, green and blue stripes from left to right, a white frame on the outermost "
            "LEDs, and one unbroken white line from the top left to the bottom right? Type yes or no.",
            one_of("yes", "no"),
            patterns.picture(panel),
        )
        if answer == "no":
            self.learnt.append(
                f"Those places are as in scan map {found.multiplexing}, but its picture is wrong."
            )
            raise _DeadEnd("These answers fit none of the numbered scan maps.")
        self.learnt.append(f"Its scan map is number {found.multiplexing}.")
        return panel


def _size(answer: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,3})\s*(?:[x*,\N{MULTIPLICATION SIGN} ]|by)\s*(\d{1,3})", answer)
    if not match or not (8 <= int(match[1]) <= 128 and 8 <= int(match[2]) <= 64):
        raise ValueError("the size of one panel, from 8x8 to 128x64")
    return int(match[1]), int(match[2])


def _count(most: int, answer: str) -> int:
    if answer == "none":
        return 0
    if not re.fullmatch(r"\d{1,3}", answer) or int(answer) > most:
        raise ValueError(f"a number from 0 to {most}")
    return int(answer)


def _spot(bands: int, width: int, answer: str) -> Spot | None:
    if answer == "none":
        return None
    match = re.fullmatch(r"(\d{1,3})[ ,]*(l|left|r|right)[ ,]*(\d{1,3})", answer)
    if not match or not (1 <= int(match[1]) <= bands and 1 <= int(match[3]) <= width):
        raise ValueError(
            f"a row from 1 to {bands}, left or right, and an LED from 1 to {width}; "
            "or none if there is not exactly one red LED"
        )
    return Spot(int(match[1]) - 1, int(match[3]) - 1 if match[2][0] == "l" else width - int(match[3]))
