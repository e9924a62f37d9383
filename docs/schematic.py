"""Draws the manual's schematics from their wiring files and the calculator. Run it when those change."""

import runpy
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import schemdraw
import schemdraw.elements as elm

from tlc59_tools import resources
from tlc59_tools.calc import e_series, parts

CURRENT = 0.010  # the first panel then runs from a USB port, and a row that stays on harms no LED
PITCH = 0.6
# GP0 to GP22 on the Pico's header, where every fifth pin is ground.
HEADER = [pin for pin in range(1, 30) if pin % 5 != 3]
CHIP_PINS = {"GND": 1, "SIN": 2, "SCLK": 3, "LAT": 4, "SOUT": 22, "IREF": 23, "VCC": 24}
CHIP_PINS |= {"BLANK": 21, "GSCLK": 21}
DECODER_OUTPUTS = (15, 14, 13, 12, 11, 10, 9, 7)  # a 74HCT138's Y0 to Y7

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


def gpio(number: int, joins: str) -> Pin:
    return f"GP{number}", HEADER[number], joins


def chip(corner: Point, title: str, nets: dict[str, str], columns: Sequence[str]) -> None:
    inputs = [(name, CHIP_PINS[name], joins) for name, joins in ({"VCC": "3V3", "GND": "GND"} | nets).items()]
    package(corner, f"{title}, SSOP", inputs, [(f"OUT{n}", 5 + n, joins) for n, joins in enumerate(columns)])


def iref(hardware: Any) -> str:
    ohms = e_series.by_nearness("E24", parts.find_part(hardware.part).resistor_for(CURRENT))[0]
    return f"{ohms / 1e3:g}k"


def row_switch(at: Point, row: int, supply: str, pull_up: str) -> Point:
    """Gives the drain, where the row's anodes go."""
    x, y = at
    switch = elm.PFet().reverse().right().anchor("source").at(at)
    gate = switch.gate
    text((x + 0.7, y - 0.75), f"Q{row + 1}", "left")
    text((x + 0.2, y - 0.2), "S", "left", 8)
    text((x + 0.2, y - 1.25), "D", "left", 8)
    elm.Line().endpoints(at, (x, y + 0.7))
    elm.Line().endpoints((x, y + 0.7), (x - 2.3, y + 0.7))
    net((x - 1.2, y + 1), supply)
    elm.Resistor().endpoints((x - 2.3, y + 0.7), (x - 2.3, gate.y))
    text((x - 2.7, y), pull_up, "right")
    elm.Dot().at((x - 2.3, gate.y))
    elm.Line().endpoints(gate, (x - 3.1, gate.y))
    net((x - 3.2, gate.y), f"ROW{row}", "right")
    return switch.drain.x, switch.drain.y


def small_parts(chips: int, resistor: str) -> None:
    items = [(elm.Resistor, "10k", "3V3", "BLANK")]
    items += [(elm.Resistor, resistor, f"IREF{n + 1}", "GND") for n in range(chips)]
    items += [(elm.Capacitor, f"100n\nat U{n + 1}", "3V3", "GND") for n in range(chips)]
    items += [(elm.Capacitor, "10µ", "5V", "GND"), (elm.Capacitor, "10µ", "VLED", "GND")]
    for index, (element, value, top, bottom) in enumerate(items):
        between((-1.6 + 2.3 * (index % 3), -12 - 3.4 * (index // 3)), element(), value, top, bottom)
    regulator = [("IN", 3, "5V"), ("GND", 1, "GND")], [("OUT", 2, "VLED")]
    package((0, -23), f"U{chips + 1} LD1117V33", *regulator)


def panel(width: int, height: int) -> None:
    columns, top, step = {0: 14.5, 1: 17.3, width - 1: 21.5}, -12.2, 4.2
    for index, row in enumerate((0, 1, height - 1)):
        drain = row_switch((11.5, top - step * index - 0.6 * (index == 2)), row, "VLED", "1k")
        y = drain[1]
        elm.Line().endpoints(drain, (max(columns.values()) - 1, y))
        for x in columns.values():
            elm.Dot().at((x - 1, y))
            elm.LED().endpoints((x - 1, y), (x - 1, y - 1.5))
            elm.Line().endpoints((x - 1, y - 1.5), (x + 0.2, y - 1.5))
            elm.Dot().at((x + 0.2, y - 1.5))
    for column, x in columns.items():
        elm.Line().endpoints((x + 0.2, top + 0.4), (x + 0.2, y - 1.5))
        net((x + 0.2, top + 0.7), f"COL{column}")
    text((19.1, top + 0.7), "· · ·")
    text((10.3, top - step - 2.6), f"rows 2 to {height - 2} alike")
    text((15.5, y - 2.3), f"{height} P-MOSFETs and {width} x {height} red LEDs. Equal blue names are joined.")


def first_panel(hardware: Any) -> None:
    options, chips = hardware.options, -(-hardware.width // parts.CHANNELS)
    power = [("VBUS", 40, "5V"), ("3V3", 36, "3V3"), ("GND", 38, "GND")]
    lines = [gpio(options[line], line.upper()) for line in ("sin", "sclk", "lat", "blank", "sout")]
    rows = [gpio(number, f"ROW{row}") for row, number in enumerate(options["rows"])]
    package((0, 0), "Raspberry Pi Pico", power + lines, rows)
    links = ["SIN", *(f"LINK{index}" for index in range(1, chips)), "SOUT"]
    for index in range(chips):
        nets = {"SIN": links[index], "SCLK": "SCLK", "LAT": "LAT", "BLANK": "BLANK"}
        nets |= {"SOUT": links[index + 1], "IREF": f"IREF{index + 1}"}
        columns = [f"COL{16 * index + n}" for n in range(16)]
        chip((9 * (index + 1), 0), f"U{index + 1} {hardware.part}", nets, columns)
    small_parts(chips, iref(hardware))
    panel(hardware.width, hardware.height)


def video_panel(hardware: Any) -> None:
    """One data line of two chips in full, and the others in words."""
    options = hardware.options
    names = [f"{color}{half}" for half in (1, 2) for color in options["order"]]
    left = [("3V3", 36, "3V3"), ("GND", 38, "GND")]
    left += [gpio(options[line], line.upper()) for line in ("sclk", "lat", "gsclk", "sout")]
    right = [gpio(*pin) for pin in zip([*options["sin"], *options["address"]], [*names, *"ABC"], strict=True)]
    package((0, 0), "Raspberry Pi Pico", left, right)
    for index, (sin, sout) in enumerate(((names[0], "LINK1"), ("LINK1", "open"))):
        nets = {"SIN": sin, "SCLK": "SCLK", "LAT": "LAT", "GSCLK": "GSCLK", "SOUT": sout}
        columns = [f"{names[0]}.{16 * index + n}" for n in range(16)]
        chip(
            (9 * (index + 1), 0),
            f"U{index + 1} {hardware.part}",
            nets | {"IREF": f"IREF{index + 1}"},
            columns,
        )
    others = ", ".join(
        f"{name}: U{2 * line + 1} and U{2 * line + 2}" for line, name in enumerate(names) if line
    )
    text((15, -11), f"The other data lines are alike. {others}.")
    text(
        (15, -11.6),
        f"SOUT of U{2 * len(names)} goes to the Pico's SOUT; the other lines' last SOUT is left open.",
    )

    inputs = [("VCC", 16, "5V"), ("GND", 8, "GND"), ("A", 1, "A"), ("B", 2, "B"), ("C", 3, "C")]
    inputs += [("/E1", 4, "GND"), ("/E2", 5, "GND"), ("E3", 6, "5V")]
    outputs = [(f"Y{row}", number, f"ROW{row}") for row, number in enumerate(DECODER_OUTPUTS)]
    package((0, -8.2), f"U{2 * len(names) + 1} 74HCT138", inputs, outputs)
    between((-1.6, -15.2), elm.Resistor(), f"{iref(hardware)}\nat each\nTLC59482", "IREF1", "GND")
    between((1.1, -15.2), elm.Capacitor(), "100n\nat each\nchip", "its VCC", "GND")
    between((3.6, -15.2), elm.Capacitor(polar=True), "470µ", "5V", "GND")

    drain = row_switch((10.2, -14), 0, "5V", "10k")
    y = drain[1]
    elm.Line().endpoints(drain, (22.6, y))
    text((23.2, y), "· · ·")
    for index, name in enumerate(names):
        x = 12 + 1.6 * index + 1.4 * (index // 3)
        elm.Dot().at((x, y))
        elm.LED().endpoints((x, y), (x, y - 1.5))
        net((x, y - 1.8), f"{name}.0")
    text((13.6, y + 0.5), "pixel (0, 0)")
    text((19.8, y + 0.5), f"pixel (0, {hardware.height // 2})")
    text(
        (15, y - 2.8),
        "Q2 to Q8 are alike: ROWn lights pixel rows n and n + 8. Equal blue names are joined.",
    )
    text((15, y - 3.4), "5V is a supply of 2.5 A or more, whose ground is GND. The Pico runs from USB.")


SCHEMATICS: dict[str, tuple[str, Callable[[Any], None]]] = {
    "first-panel.svg": ("pico", first_panel),
    "video-panel.svg": ("pico_tlc59482", video_panel),
}


def draw(name: str) -> bytes:
    board, sketch = SCHEMATICS[name]
    with schemdraw.Drawing(canvas="svg", show=False) as drawing:
        drawing.config(lw=1.3, bgcolor="white", margin=0.5)
        sketch(runpy.run_path(str(resources.find_board(board)))["hardware"])
    return bytes(drawing.get_imagedata("svg")).replace(b'"sans"', b'"sans-serif"')  # CSS's name for it


if __name__ == "__main__":
    for file_name in SCHEMATICS:
        Path(__file__).with_name(file_name).write_bytes(draw(file_name))
