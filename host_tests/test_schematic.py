"""The first panel's schematic, read as a builder would, agrees with the wiring file and the datasheet."""

import re
import runpy
from pathlib import Path
from xml.etree import ElementTree

from tlc59_tools import resources
from tlc59_tools.cli import main

DOCS = Path(__file__).parents[1] / "docs"
DRAWN = (DOCS / "first-panel.svg").read_bytes()
# The header pins of GP0 to GP22
HEADER = [1, 2, 4, 5, 6, 7, 9, 10, 11, 12, 14, 15, 16, 17, 19, 20, 21, 22, 24, 25, 26, 27, 29]


def labels(svg):
    texts = ElementTree.fromstring(svg).findall(".//{*}text")
    return [("".join(text.itertext()), float(text.get("x")), float(text.get("y"))) for text in texts]


def pins(pattern):
    """(name, number, net) of each pin with such a name, in the packages' order."""
    found, every = [], labels(DRAWN)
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


def test_the_schematic_is_what_its_script_draws():
    fresh = runpy.run_path(str(DOCS / "schematic.py"))["draw"]()
    assert [word for word, *_ in labels(DRAWN)] == [word for word, *_ in labels(fresh)]
