"""Draws first-panel.svg from boards/pico.py and the calculator. Run it when either changes."""

import runpy
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import schemdraw
import schemdraw.elements as elm

from tlc59_tools import resources
from tlc59_tools.calc import e_series, parts

CURRENT = 0.010  # with every column lit, the panel still runs from a USB port
PITCH = 0.6
# GP0 to GP22 on the Pico's header, where every fifth pin is ground.
HEADER = [pin for pin in range(1, 30) if pin % 5 != 3]
CHIP_PINS = {"GND": 1, "SIN": 2, "SCLK": 3, "LAT": 4, "BLANK": 21, "SOUT": 22, "IREF": 23, "VCC": 24}

Pin = tuple[str, int, str]  # its name, its number, and the net that it joins
Point = tuple[float, float]


def text(at: Point, words: str, align: str = "center", size: int = 11, color: str = "black") -> None:
    anchor = elm.Label().at((at[0] - 0.1, at[1] - 0.1)).right()  # a label stands 0.1 off its anchor
    anchor.label(words, halign=align, valign="center", fontsize=size, color=color, ofst=0)


def net(at: Point, name: str, align: str = "center") -> None:
    text(at, name, align, color="#0645ad")


def package(corner: Point, title: str, left: Sequence[Pin], right: Sequence[Pin]) -> None:
    (x, top), width = corner, 3.4
    bottom = top - PITCH * (max(len(left), len(right)) + 1)
    elm.Rect((0, 0), (width, top - bottom)).at((x, bottom)).right()
    text((x + width / 2, top + 0.4), title, size=13)
    for pins, edge, out in ((left, x, -1), (right, x + width, 1)):
        inside, outside = ("left", "right") if out < 0 else ("right", "left")
        for index, (name, number, joins) in enumerate(pins):
            y = top - PITCH * (index + 1)
            elm.Line().endpoints((edge, y), (edge + 0.8 * out, y))
            text((edge - 0.15 * out, y), name, inside)
            text((edge + 0.4 * out, y + 0.2), str(number), size=8)
            net((edge + 0.9 * out, y), joins, outside)


def between(at: Point, element: Any, value: str, top: str, bottom: str) -> None:
    x, y = at
    element.endpoints((x, y), (x, y - 1.8))
    text((x + 0.4, y - 0.9), value, "left")
    net((x, y + 0.3), top)
    net((x, y - 2.1), bottom)


def pico(options: dict[str, Any]) -> None:
    def gpio(number: int, joins: str) -> Pin:
        return f"GP{number}", HEADER[number], joins

    power = [("VBUS", 40, "5V"), ("3V3", 36, "3V3"), ("GND", 38, "GND")]
    lines = [gpio(options[line], line.upper()) for line in ("sin", "sclk", "lat", "blank", "sout")]
    rows = [gpio(number, f"ROW{row}") for row, number in enumerate(options["rows"])]
    package((0, 0), "Raspberry Pi Pico", power + lines, rows)


def chip(index: int, count: int, part: str) -> None:
    nets = {"VCC": "3V3", "GND": "GND", "SIN": f"LINK{index}" if index else "SIN"}
    nets |= {"SCLK": "SCLK", "LAT": "LAT", "BLANK": "BLANK"}
    nets |= {"SOUT": f"LINK{index + 1}" if index + 1 < count else "SOUT", "IREF": f"IREF{index + 1}"}
    inputs = [(name, CHIP_PINS[name], joins) for name, joins in nets.items()]
    outputs = [(f"OUT{n}", 5 + n, f"COL{16 * index + n}") for n in range(16)]
    package((9 * (index + 1), 0), f"U{index + 1} {part}, SSOP", inputs, outputs)


def small_parts(chips: int, iref_ohms: float) -> None:
    items = [(elm.Resistor, "10k", "3V3", "BLANK")]
    items += [(elm.Resistor, f"{iref_ohms / 1e3:g}k", f"IREF{n + 1}", "GND") for n in range(chips)]
    items += [(elm.Capacitor, f"100n\nat U{n + 1}", "3V3", "GND") for n in range(chips)]
    items += [(elm.Capacitor, "10µ", "5V", "GND"), (elm.Capacitor, "10µ", "VLED", "GND")]
    for index, (element, value, top, bottom) in enumerate(items):
        between((-1.6 + 2.3 * (index % 3), -12 - 3.4 * (index // 3)), element(), value, top, bottom)
    regulator = [("IN", 3, "5V"), ("GND", 1, "GND")], [("OUT", 2, "VLED")]
    package((0, -23), f"U{chips + 1} LD1117V33", *regulator)


def panel(width: int, height: int) -> None:
    columns, top, step = {0: 14.5, 1: 17.3, width - 1: 21.5}, -12.2, 4.2
    for index, row in enumerate((0, 1, height - 1)):
        y = top - step * index - 0.6 * (index == 2)
        switch = elm.PFet().reverse().right().anchor("source").at((11.5, y))
        gate, drain = switch.gate, switch.drain
        text((12.2, y - 0.75), f"Q{row + 1}", "left")
        text((11.7, y - 0.2), "S", "left", 8)
        text((11.7, y - 1.25), "D", "left", 8)
        elm.Line().endpoints((11.5, y), (11.5, y + 0.7))
        elm.Line().endpoints((11.5, y + 0.7), (9.2, y + 0.7))
        net((10.3, y + 1), "VLED")
        elm.Resistor().endpoints((9.2, y + 0.7), (9.2, gate.y))
        text((8.8, y), "1k", "right")
        elm.Dot().at((9.2, gate.y))
        elm.Line().endpoints(gate, (8.4, gate.y))
        net((8.3, gate.y), f"ROW{row}", "right")
        elm.Line().endpoints(drain, (max(columns.values()) - 1, drain.y))
        for x in columns.values():
            elm.Dot().at((x - 1, drain.y))
            elm.LED().endpoints((x - 1, drain.y), (x - 1, drain.y - 1.5))
            elm.Line().endpoints((x - 1, drain.y - 1.5), (x + 0.2, drain.y - 1.5))
            elm.Dot().at((x + 0.2, drain.y - 1.5))
    for column, x in columns.items():
        elm.Line().endpoints((x + 0.2, top + 0.4), (x + 0.2, drain.y - 1.5))
        net((x + 0.2, top + 0.7), f"COL{column}")
    text((19.1, top + 0.7), "· · ·")
    text((10.3, top - step - 2.6), f"rows 2 to {height - 2} alike")
    text(
        (15.5, drain.y - 2.3),
        f"{height} P-MOSFETs and {width} x {height} red LEDs. Equal blue names are joined.",
    )


def draw() -> bytes:
    hardware = runpy.run_path(str(resources.find_board("pico")))["hardware"]
    chips = -(-hardware.width // parts.CHANNELS)
    iref_ohms = e_series.by_nearness("E24", parts.find_part(hardware.part).resistor_for(CURRENT))[0]
    with schemdraw.Drawing(canvas="svg", show=False) as drawing:
        drawing.config(lw=1.3, bgcolor="white", margin=0.5)
        pico(hardware.options)
        for index in range(chips):
            chip(index, chips, hardware.part)
        small_parts(chips, iref_ohms)
        panel(hardware.width, hardware.height)
    return bytes(drawing.get_imagedata("svg")).replace(b'"sans"', b'"sans-serif"')  # CSS's name for it


if __name__ == "__main__":
    Path(__file__).with_name("first-panel.svg").write_bytes(draw())
