"""The schematics, read as a builder would, agree with their wiring files and the datasheets."""

import re
import runpy
from pathlib import Path
from xml.etree import ElementTree

from tlc59_tools import resources
from tlc59_tools.cli import main

DOCS = Path(__file__).parents[1] / "docs"
DRAWN = (DOCS / "first-panel.svg").read_bytes()
VIDEO = (DOCS / "video-panel.svg").read_bytes()
# The header pins of GP0 to GP22
HEADER = [1, 2, 4, 5, 6, 7, 9, 10, 11, 12, 14, 15, 16, 17, 19, 20, 21, 22, 24, 25, 26, 27, 29]


def labels(svg):
    texts = ElementTree.fromstring(svg).findall(".//{*}text")
    return [("".join(text.itertext()), float(text.get("x")), float(text.get("y"))) for text in texts]


def pins(pattern, svg=DRAWN):
    """(name, number, net) of each pin with such a name, in the packages' order."""
    found, every = [], labels(svg)
    for name, x, y in every:
        beside = sorted(
            (abs(at - x), word) for word, at, level in every if 0 < abs(at - x) < 45 and level == y
        )
        number = [word for word, at, level in every if abs(at - x) < 25 and 0 < y - level < 9]
        if re.fullmatch(pattern, name) and beside and number and abs(beside[0][0]) > 30:
            found.append((name, int(number[0]), beside[0][1]))
    return found


def test_the_pico_is_wired_as_its_wiring_file_says():
    options = runpy.run_path(str(resources.find_board("pico")))["hardware"].options
    nets = {options[line]: line.upper() for line in ("sin", "sclk", "lat", "blank", "sout")}
    nets |= {gpio: f"ROW{row}" for row, gpio in enumerate(options["rows"])}
    assert sorted(pins(r"GP\d+")) == sorted((f"GP{gpio}", HEADER[gpio], net) for gpio, net in nets.items())
    assert options["rows_active_low"]  # as P-MOSFETs need


def test_the_chips_are_chained_and_column_x_is_channel_x():
    assert pins(r"OUT\d+") == [(f"OUT{x % 16}", 5 + x % 16, f"COL{x}") for x in range(32)]
    chain = pins("SIN|SOUT")
    assert {("SIN", 2, "SIN"), ("SOUT", 22, "LINK1"), ("SIN", 2, "LINK1"), ("SOUT", 22, "SOUT")} <= set(chain)


def test_the_guide_and_the_schematic_have_the_calculators_resistor(capsys):
    guide = (DOCS / "first-panel.md").read_text("utf-8")
    assert main(re.search(r"tlc59 (calc .*)", guide)[1].split()) == 0
    kilohms, milliamps = re.search(r"E24 +(\S+) kOhm gives (\S+) mA", capsys.readouterr().out).groups()
    assert [word for word, *_ in labels(DRAWN)].count(f"{kilohms}k") == 2
    assert f"| {kilohms}k resistors | Set each column to {milliamps} mA |" in guide


def test_the_video_panel_is_wired_as_its_wiring_file_says():
    options = runpy.run_path(str(resources.find_board("pico_tlc59482")))["hardware"].options
    nets = {options[line]: line.upper() for line in ("sclk", "lat", "gsclk", "sout")}
    nets |= zip(options["sin"], ["R1", "G1", "B1", "R2", "G2", "B2"], strict=True)
    nets |= zip(options["address"], "ABC", strict=True)
    assert sorted(pins(r"GP\d+", VIDEO)) == sorted((f"GP{n}", HEADER[n], net) for n, net in nets.items())
    assert pins(r"OUT\d+", VIDEO) == [(f"OUT{x % 16}", 5 + x % 16, f"R1.{x}") for x in range(32)]
    assert ("GSCLK", 21, "GSCLK") in pins("GSCLK", VIDEO)
    assert "4.7k" in "".join(word for word, *_ in labels(VIDEO))  # 39.8 x 1.2 V / 10 mA is 4.78k


def test_the_schematics_are_what_their_script_draws():
    draw = runpy.run_path(str(DOCS / "schematic.py"))["draw"]
    for name, drawn in ("first-panel.svg", DRAWN), ("video-panel.svg", VIDEO):
        assert [word for word, *_ in labels(drawn)] == [word for word, *_ in labels(draw(name))]
