"""`tlc59 sim` finds every kind of wiring from the drivers, and pictures what was drawn."""

import pytest
from PIL import Image

BUS = "sclk=10, lat=11, blank=12"
PIXELS = {(0, 0), (1, 0), (7, 2), (3, 3), (5, 6), (15, 7)}
START = "from tlc59 import ChainRows, CounterRows, Layout, Matrix, ShiftRows\n"
START += "from tlc59 import TLC59283, TLC59482\n"


def lit_in(path):
    with Image.open(path) as picture:
        dots = picture.resize((picture.width // 12, picture.height // 12), Image.Resampling.NEAREST)
    places = [(x, y) for y in range(dots.height) for x in range(dots.width)]
    return {place: dots.getpixel(place) for place in places if dots.getpixel(place) != (30, 30, 30)}


@pytest.mark.parametrize("board", ["pico", "esp32_devkitc"])
@pytest.mark.parametrize(
    "wiring",
    [
        "sin=[2, 3], address=[15, 16], blank=14",
        "sin=2, rows=ShiftRows(8, data=15, clock=16, latch=17), blank=14",
        "sin=2, rows=ShiftRows(8, data=15, clock=16), rows_active_low=True, blank=14",
        "sin=2, rows=CounterRows(8, clock=15, reset=16)",
        "sin=2, rows=CounterRows(8, clock=15, reset=16), rows_active_low=True, blank=14",
        "sin=2, rows=ChainRows(range(8)), blank=14",
        "sin=2, address=[15, 17, 19], invert=('sin', 'sclk', 'lat', 'blank'), blank=14",
        "sin=2, rows=ShiftRows(8, data=15, clock=16, latch=17), gsclk=14",
    ],
)
def test_a_matrix_shows_its_picture(sim, wiring, board):
    part = "TLC59482" if "gsclk" in wiring else "TLC59283"
    source = START + f"m = Matrix({part}, 16, 8, sclk=12, lat=13, {wiring})\n"
    source += f"for x, y in {PIXELS}: m.pixel(x, y, 255)\nm.show()\nm.refresh(1)"
    sim(source, "--board", board, "--png", "out.png", "--seconds", "0.2")
    lit = lit_in("out.png")
    assert lit.keys() == PIXELS
    assert min(red for red, _, _ in lit.values()) > 220


@pytest.mark.parametrize(
    ("wiring", "blue"), [("sin=range(6), order='BGR'", {(9, 7): (30, 30, 255)}), ("sin=0, order='GR'", {})]
)
def test_each_colour_is_pictured_as_itself(sim, wiring, blue):
    rows = "[6, 7]" if blue else "[6, 7, 8]"
    source = START + f"m = Matrix(TLC59283, 16, 8, {BUS}, address={rows}, {wiring})\n"
    source += "m.pixel(1, 0, 0xF800); m.pixel(2, 5, 0x07E0); m.pixel(9, 7, 0x001F); m.show()"
    sim(source, "--png", "out.png", "--seconds", "0.2")
    assert lit_in("out.png") == {(1, 0): (255, 30, 30), (2, 5): (30, 255, 30)} | blue


@pytest.mark.parametrize("pins", [BUS, "sclk=10, lat=None", f"{BUS}, invert=('sin', 'blank')"])
def test_a_chain_on_two_lines_has_a_line_of_the_picture_for_each_chip(sim, pins):
    source = START + f"leds = TLC59283(sin=[0, 1], chips=2, {pins})\nleds[3] = leds[32 + 17] = 1\nleds.show()"
    sim(source, "--png", "out.png", "--vcd", "out.vcd", "--seconds", "0.2")
    assert lit_in("out.png").keys() == {(3, 0), (1, 3)}


def test_the_vcd_names_every_line(sim, tmp_path):
    source = (
        START + f"Matrix(TLC59283, 16, 8, sin=[0, 1], {BUS}, rows=ShiftRows(4, data=5, clock=6, latch=7))"
    )
    sim(source + "\nraise SystemExit", "--vcd", "out.vcd")
    names = {
        line.split()[4] for line in (tmp_path / "out.vcd").read_text().splitlines() if "$var wire" in line
    }
    assert names == {"sin0", "sin1", "sclk", "lat", "blank", "row_data", "row_clock", "row_latch"}


@pytest.mark.parametrize(("guard", "status"), [("if True", 1), ("with m.dark()", 0)])
def test_a_sleep_that_gets_past_the_guard_and_freezes_a_row_on_is_reported(sim, guard, status):
    source = START + "import machine\nhidden = [machine.lightsleep]\n"
    source += f"m = Matrix(TLC59283, 16, 4, sin=0, {BUS}, address=[6, 7])\n"
    source += "m.fill(255)\nm.show()\nm.wait()\n"
    source += f"for _ in range(4):\n m.refresh(0.0013)\n {guard}: hidden[0](200)"
    assert ("row held on" in sim(source, "--seconds", "1", status=status)) == bool(status)
