import re
import runpy

import pytest

from host_tests.boards import Board, row_pins
from host_tests.light import row_rates
from tlc59_tools.cli import main
from tlc59_tools.resources import BOARDS

_CURRENTS = (45, 40, 35, 30, 25, 20, 15, 10, 5, 2)
# Table 1 of each datasheet: kOhm by mA.
TABLE_1 = {
    "TLC59281": zip(_CURRENTS[2:], (1.44, 1.68, 2.02, 2.52, 3.36, 5.04, 10.1, 25.2), strict=True),
    "TLC59282": zip(_CURRENTS, (1.12, 1.26, 1.44, 1.68, 2.02, 2.52, 3.37, 5.05, 10.1, 25.2), strict=True),
    "TLC59283": zip(_CURRENTS, (1.18, 1.32, 1.51, 1.76, 2.12, 2.65, 3.53, 5.29, 10.6, 26.5), strict=True),
    "TLC59284": zip(_CURRENTS, (1.18, 1.32, 1.51, 1.76, 2.12, 2.65, 3.53, 5.29, 10.6, 26.5), strict=True),
    "TLC59482": zip(
        (*_CURRENTS[:-1], 1), (1.06, 1.19, 1.37, 1.59, 1.91, 2.39, 3.18, 4.78, 9.55, 47.8), strict=True
    ),
}
TABLE_ROWS = [(part, *row) for part, rows in TABLE_1.items() for row in rows]
COOL_5V_CHIP = ("--vcc", "5", "--logic", "5", "--led-supply", "3")


@pytest.fixture
def calc(capsys):
    def run(*words, status=0):
        assert main(["calc", *words]) == status
        printed = capsys.readouterr()
        if status == 2:
            assert printed.out == ""
        return printed.out + printed.err

    return run


def number_after(label, text):
    return float(re.search(rf"{label} +(-?[\d.,]+)", text)[1].replace(",", ""))


@pytest.mark.parametrize(("part", "milliamps", "kilohms"), TABLE_ROWS)
def test_table_1_both_ways(calc, part, milliamps, kilohms):
    resistor = number_after("IREF resistor", calc(part, "--current", f"{milliamps}mA", *COOL_5V_CHIP))
    # The one row that its own datasheet rounds the wrong way: 39.8 x 1.2 / 35 is 1.3646.
    assert resistor == (1.36 if (part, milliamps) == ("TLC59482", 35) else kilohms)
    current = number_after("Current", calc(part, "--resistor", f"{kilohms}k", *COOL_5V_CHIP))
    assert current == pytest.approx(milliamps, rel=0.005)


@pytest.mark.parametrize(
    "text",
    [
        *("2k7", "2K7", "2.7k", "2,7 kΩ", "2.7\N{NO-BREAK SPACE}k\N{OHM SIGN}", "2.7 kOhm", "2.7 k ohms"),
        *("2k7Ω", "2700", "2700R", " 2700 Ω ", "0.0027M", "2.700k"),
    ],
)
def test_resistors_as_people_type_them(calc, text):
    assert number_after("Current", calc("TLC59283", "--resistor", text)) == 19.6


@pytest.mark.parametrize(
    "text", ["20mA", "20 mA", "20MA", "20", "0.02A", ".02 A", "0,020A", "20000uA", "20000\N{MICRO SIGN}A"]
)
def test_currents_as_people_type_them(calc, text):
    assert number_after("IREF resistor", calc("TLC59283", "--current", text)) == 2.65


def test_other_values_as_people_type_them(calc):
    typed = ("--vcc", "3V6", "--logic", "3300mV", "--forward", "2,1 V", "--duty", "50 %", "--ambient=-10°C")
    plain = ("--vcc", "3.6", "--logic", "3.3", "--forward", "2.1", "--duty", "0.5", "--ambient", "-10")
    assert calc("tlc59283dbqr", "--current", "20", *typed) == calc("59283", "--current", "20", *plain)


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("--ambient -10C", "--ambient -10"),
        ("--ambient -0,5°C", "--ambient -0.5"),
        ("--duty 1/16", "--duty 6.25%"),
        ("--duty ½", "--duty 0.5"),
    ],
)
def test_negative_values_and_fractions(calc, typed, plain):
    assert calc("59283", *typed.split(), "--current", "20") == calc(
        "59283", *plain.split(), "--current", "20"
    )


@pytest.mark.parametrize(
    ("option", "text", "allowed"),
    [
        *[("--current", text, "20mA") for text in ("0", "-5mA", "20V", "nan", "inf", "", "mA", "20A", "1e3")],
        *[("--resistor", text, "2k7") for text in ("0", "2.7", "2k7k", "2.7.1k", "2 7k", "k", "9" * 400)],
        ("--resistor", "2,700", "2700 or 2.700"),
        *[("--duty", text, "1/2") for text in ("1/0", "16/1", "1/", "1/2/3")],
    ],
)
def test_bad_values_are_named_with_what_is_allowed(calc, option, text, allowed):
    message = calc("TLC59283", f"{option}={text}", status=2)
    assert f"{option} {text!r}" in message
    assert allowed in message


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("TLC5940 --current 20", "'TLC5940'; use one of: TLC59281, TLC59282, TLC59283, TLC59284, TLC59482"),
        ("TLC59283", "give --current or --resistor"),
        ("TLC59283 --current 20 --duty 50", "--duty '50' is not a share from 0% to 100%"),
        ("TLC59283 --channels 32", "needs --rows too"),
        ("TLC59283 --channels 32 --rows 0", "--rows 0 is outside 1 to"),
    ],
)
def test_bad_requests(calc, words, expected):
    assert expected in calc(*words.split(), status=2)


@pytest.mark.parametrize(
    ("resistor", "e24", "e96"),
    [("2645", 2.7, 2.67), ("9.9k", 10, 10), ("9.4k", 9.1, 9.31), ("4.4k", 4.3, 4.42), ("10.1k", 10, 10.2)],
)
def test_nearest_standard_values(calc, resistor, e24, e96):
    text = calc("TLC59283", "--resistor", resistor)
    assert (number_after("Nearest E24", text), number_after("Nearest E96", text)) == (e24, e96)


def test_a_standard_value_that_breaks_the_limit_comes_with_one_that_does_not(calc):
    text = calc("TLC59283", "--current", "35mA", "--led-supply", "3.3")
    assert "1.5 kOhm gives 35.3 mA, out of range; 1.6 kOhm gives 33.1 mA" in text


@pytest.mark.parametrize(
    ("part", "watts", "junctions"),
    [
        # 16 outputs x the current at 1.5 kOhm x 2 V x 50%, plus 3.3 V x the largest ICC there.
        ("TLC59281", 0.670, {"DBQ": 87, "RGE": 67}),
        ("TLC59282", 0.651, {"DBQ": 88, "RGE": 70}),
        ("TLC59283", 0.601, {"DBQ": 95, "RGE": 66}),
        ("TLC59284", 0.601, {"DBQ": 95}),
        ("TLC59482", 0.554, {"DBQ": 88, "RGE": 60}),
    ],
)
def test_heat_per_package(calc, part, watts, junctions):
    over_35_ma = part in ("TLC59283", "TLC59284")
    words = ("--resistor", "1k5", "--forward", "3", "--duty", "50%", "--ambient", "40")
    text = calc(part, *words, status=int(over_35_ma))
    assert number_after("Dissipation", text) == watts
    assert {name: int(value) for value, name in re.findall(r"Junction +(\d+) C in (\w+)", text)} == junctions


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (
            "TLC59283 --current 40 --duty 10%",
            "40 mA is outside 2 mA to 35 mA, the range at a VCC of 3.3 V; a",
        ),
        ("TLC59283 --current 40 --duty 10% --vcc 3.6", "above 3.6 V it reaches 45 mA"),
        ("TLC59281 --current 40 --duty 10% --vcc 5 --logic 5", "40 mA is outside 2 mA to 35 mA"),
        ("TLC59482 --current 46 --duty 10% --vcc 5 --logic 5", "46 mA is outside 1 mA to 45 mA"),
        ("TLC59282 --resistor 47k", "1.07 mA is outside 2 mA"),
        ("TLC59283 --current 2 --led-supply 12", "12 V is over the 10 V"),
        ("TLC59282 --current 2 --led-supply 18", "18 V is over the 17 V"),
        ("TLC59283 --current 10 --vcc 5", "3.3 V logic cannot drive a chip on 5 V, whose inputs need 3.5 V"),
        ("TLC59283 --current 10 --logic 5", "5 V logic is above the chip's VCC of 3.3 V"),
        ("TLC59283 --current 10 --vcc 6 --logic 6", "VCC of 6 V is outside 3 to 5.5 V"),
        ("TLC59283 --current 10 --led-supply 3.3 --forward 3", "an LED supply of 3.8 V or more"),
        ("TLC59283 --current 2 --ambient 90", "90 C is outside -40 to 85 C"),
        ("TLC59283 --current 30", "in DBQ (SSOP) the junction reaches 160 C"),
    ],
)
def test_each_broken_limit_is_flagged_alone(calc, words, expected):
    (problem,) = re.findall("Problem: .*", calc(*words.split(), status=1))
    assert expected in problem


def test_values_right_at_the_limits_pass(calc):
    words = "TLC59283 --current 2 --vcc 5 --logic 3.5 --led-supply 10 --forward 9.2 --ambient 85"
    assert "Problem" not in calc(*words.split())


def test_the_refresh_rate_is_what_the_leds_get(calc):
    with Board("rp2040/pio") as board:
        display = board.plug("TLC59283", chips=2, rows=row_pins(8))
        matrix = board.matrix("TLC59283", 32, 8, rows=row_pins(8), bits=10)
        matrix.fill(255)
        matrix.show()
        matrix.wait()
        flashes = display.record()
        display.light(0.012)
    flashes.sort()
    shapes = [(flash.rows, round(flash.ns)) for flash in flashes[1:-1]]
    period = next(count for count in range(1, len(shapes)) if shapes[count:] == shapes[:-count])
    cycle = flashes[1 + period].start - flashes[1].start
    visible_hz, cycle_hz, duty = figures(calc("TLC59283", "--channels", "32", "--rows", "8", "--bits", "10"))
    assert cycle_hz == pytest.approx(1e9 / cycle, rel=0.01)
    assert duty == pytest.approx(100 * sum(ns for _, ns in shapes[:period]) / cycle, rel=0.01)
    # White is also lit by the sweeps of the low planes, which the figure does not count.
    assert visible_hz <= min(row_rates(flashes)) < 1.25 * visible_hz


def figures(printed):
    found = re.search(r"(\d+) Hz visible (\d+) Hz at full depth (\d+)% duty", printed.replace(",", ""))
    return list(map(int, found.groups()))


@pytest.fixture
def wiring_file(tmp_path):
    def write(arguments):
        path = tmp_path / "mine.py"
        path.write_text(
            f"from tlc59 import ChainRows, CounterRows, ShiftRows, Wiring\nhardware = Wiring({arguments})"
        )
        return str(path)

    return write


@pytest.mark.parametrize(
    ("pins", "height", "described"),
    [
        ("sin=3, blank=5, rows=[14, 0, 9, 6]", 4, "2 chips, 4 rows by a pin each"),
        ("sin=(10, 11), blank=5, address=(6, 7)", 8, "4 chips on 2 SIN lines, 4 rows by a decoder"),
        ("sin=3, blank=5, rows=ShiftRows(8, data=6, clock=7, latch=8)", 8, "8 rows by a shift register"),
        ("sin=3, blank=5, rows=CounterRows(7, clock=6, reset=7)", 7, "7 rows by a counter"),
        ("sin=3, blank=5, rows=ChainRows(range(24, 28))", 4, "4 rows by the chain's own channels"),
        ("sin=3, blank=5, address=(6, 7), invert=('sin', 'blank')", 4, "4 rows by a decoder"),
        ("sin=3, address=(6, 7)", 4, "4 rows by a decoder, no BLANK"),
    ],
)
def test_the_figures_for_a_wiring_are_what_its_leds_get(calc, wiring_file, pins, height, described):
    path = wiring_file(f"'TLC59283', 24, {height}, sclk=2, lat=4, chips=2, {pins}")
    printed = calc("--board", path, "--bits", "6")
    assert f"24x{height} one-colour at 6 bits: " in printed
    assert f"{described}\n" in printed
    visible_hz, _, duty = figures(printed)

    with Board("rp2040/pio") as board:
        hardware = runpy.run_path(path)["hardware"]
        display = board.wire("TLC59283", **hardware.options)
        with hardware.matrix(bits=6) as matrix:
            matrix.fill(255)
            matrix.show()
            matrix.wait()
            flashes = display.record()
            light = display.light(0.02)
    assert min(row_rates(flashes)) == pytest.approx(visible_hz, rel=0.01)
    assert 100 * sum(line[0] for line in light) == pytest.approx(duty, abs=1.5)


@pytest.mark.parametrize("board", sorted(path.stem for path in BOARDS.glob("*.py")))
def test_every_bundled_board_has_an_answer(calc, board):
    assert re.search(r"Refresh +(\d.* Hz visible|the CPU scans|none is needed)", calc("--board", board))


def test_a_hub75_panel_draws_the_current_of_two_rows_of_64_pixels(calc):
    printed = calc("--board", "pico_hub75", "--current", "10mA")
    assert "64x32 RGB at 12 bits: 24 chips on 6 SIN lines, 16 rows" in printed
    assert number_after("LED supply", printed) == 2 * 64 * 3 * 0.010


def test_lines_share_the_channels(calc):
    words = "TLC59283", "--channels", "1536", "--rows", "16", "--bits", "8"
    assert "96 chips on 6 SIN lines" in calc(*words, "--lines", "6")
    assert figures(calc(*words, "--lines", "6"))[0] > 3 * figures(calc(*words))[0]


def test_a_part_and_a_clock_replace_the_boards(calc):
    assert calc("TLC59482", "--board", "pico").startswith("TLC59482")
    slow, usual = (figures(calc("--board", "pico_hub75", *more)) for more in (["--cpu", "20MHz"], []))
    assert slow[0] < usual[0]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("--board pico --rows 8", "give it or --board, not both"),
        ("--current 20mA", "give a part"),
    ],
)
def test_a_panel_that_cannot_be_is_refused(calc, words, expected):
    assert expected in calc(*words.split(), status=2)


def test_a_misspelt_word_in_a_wiring_gets_the_right_one(calc, wiring_file):
    message = calc("--board", wiring_file("'TLC59283', 16, 1, sin=3, sclk=2, latch=4"), status=2)
    assert re.search(r"mine.py: .*Wiring.*latch.*\blat\b", message)


def test_a_panel_that_cannot_be_scanned_is_refused(calc):
    assert "from 1 to 14, not 16" in calc(
        "TLC59283", "--channels", "32", "--rows", "8", "--bits", "16", status=2
    )


def test_a_tlc59482_gets_a_duty_for_each_reading_of_its_lead_in(calc):
    printed = calc("--board", "pico_tlc59482", "--min-refresh", "2500")
    lit, dark = map(
        int, re.search(r"(\d+)% duty if the lead-in is lit, (\d+)% if it is dark", printed).groups()
    )
    assert lit == pytest.approx(2 * dark, abs=1) and dark >= 40  # one segment a visit, and the lead-in
    assert "lead-in" not in calc("--board", "pico_tlc59482", "--no-lead-in")


def test_the_on_time_error_is_given_as_a_share_of_the_shortest_pulse(calc):
    # 50 ns is seven cycles at 125 MHz, and the datasheet's error is 45 ns.
    assert "-45 to +45 ns: up to 80% of 56 ns" in calc("--board", "pico")
