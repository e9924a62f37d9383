"""Every Python sample in the manual runs and gives light, and every link leads somewhere."""

import re
from pathlib import Path

import pytest
from PIL import Image

from tlc59_tools import resources
from tlc59_tools.cli import main
from tlc59_tools.sim.session import Session

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FILE_NAME = r"# (\w+)\.py\n"  # which heads each sample that is one file of a project
SAMPLES = [
    pytest.param(source, id=f"{page.stem}-{number}")
    for page in PAGES
    if page.stem != "replay"  # its sample uses no driver, and has a test of its own
    for number, source in enumerate(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
    if not re.match(FILE_NAME, source)
]
FIRMWARE = """
from tlc59 import TLC59283
def alarm():
    leds = TLC59283(sin=3, sclk=2, lat=4, blank=5)
    leds[7] = 1
    leds.show()
"""
SIGN = """
from wiring import hardware
with hardware.matrix() as matrix:
    matrix.pixel(3, 5, 255)
    while True:
        matrix.show()
        matrix.refresh(0.5)
"""


@pytest.mark.parametrize("source", SAMPLES)
def test_a_sample(source, pytester):
    if "def test_" in source:
        pytester.makepyfile(test_sample=source, firmware=FIRMWARE, main=SIGN)
        pytester.runpytest_subprocess().assert_outcomes(passed=1)
        return
    program, wiring = pytester.makepyfile(sample=source), resources.find_board("pico")
    if "displayio" in source:
        wiring = resources.find_board("circuitpython_rp2040")
    if "hardware = " in source:
        program, wiring = resources.find_program("plasma"), program
    if "clip.pnm" in source:
        Image.new("L", (32, 16), 200).save("cat.gif")
        assert main(["convert", "cat.gif", "--size", "32x16", "--grey", "-o", "clip.pnm"]) == 0
    session = Session("circuitpython-rp2040" if "displayio" in source else "rp2040", 1.2)
    session.run(program, wiring)
    assert session.last_lit
    assert session.simulator.violations == []


def test_the_path_from_an_empty_folder(pytester, capsys):
    page = (ROOT / "docs" / "testing.md").read_text("utf-8")
    pytester.makepyfile(**dict(re.findall(f"```python\n{FILE_NAME}(.*?)```", page, re.DOTALL)))
    pytester.runpytest_subprocess().assert_outcomes(passed=2)
    assert main(["sim", ".", "--seconds", "0.2"]) == 0
    assert "@@" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_links(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#:]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", it).lower().replace(" ", "-") for it in headings]
