"""Each diagnosis, against that fault in the simulator."""

import runpy
from unittest.mock import patch

import pytest

from host_tests.boards import Board, both_families, on, row_pins
from host_tests.light import is_dark, lit_leds, lit_since, total_light
from tlc59 import ChainRows, CounterRows, Layout, ShiftRows, Wiring, check
from tlc59.matrix.blueprint_setup import Blueprint
from tlc59_tools import resources
from tlc59_tools.cli import main
from tlc59_tools.sim import Simulator

BOARDS = ["rp2040/pio", "esp32/viper", "circuitpython-rp2040/pio", "circuitpython/spi"]
PINS = {"sin": 3, "sclk": 2, "lat": 4, "blank": 5, "sout": 0}
ROWS = {"rows": row_pins(3), "rows_active_low": True}


def diagnose(board, part, fault=lambda display: None, chips=2, **options):
    fault(board.plug(part, chips=chips, sout=0, **ROWS))
    report = check.diagnose(Wiring(part, 32, 3, min_refresh_hz=0, **PINS | ROWS | options))
    assert board.total_light() == 0
    return report


@on(*BOARDS)
@pytest.mark.parametrize("part", ["TLC59281", "TLC59283", "TLC59482"])
def test_good_hardware_is_counted_and_cleared(board, part):
    report = diagnose(board, part)
    assert (report.faults, report.chips, report.baudrate) == ([], 2, 25e6 if part == "TLC59482" else 35e6)
    assert ("Function control reads back right." in report.notes) == (part == "TLC59482")


@both_families
def test_a_missing_chip(board, part):
    assert diagnose(board, part, chips=1).faults == ["the wiring is for 2 chips, but 1 answer"]


@both_families
def test_a_poor_cable_gives_the_baudrate_to_use(part):
    def slow(display):
        display.chips.clean_hz = 10e6

    with Board("rp2040/pio") as board:
        report = diagnose(board, part, slow)
        assert report.faults == ["faster data is spoilt: give baudrate=8000000, or shorten the wires"]
    with Board("rp2040/pio") as board:
        assert diagnose(board, part, slow, baudrate=8_000_000).faults == []


@on("rp2040/pio", "circuitpython/spi")
@both_families
@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("line", ["sin", "sclk", "lat", "gate", "row1"])
def test_a_stuck_line_is_named(board, part, line, level):
    line = line if line != "gate" else "gsclk" if part == "TLC59482" else "blank"
    board.plug(part, chips=2, sout=0, **ROWS).stick(line, level)
    report = check.diagnose(Wiring(part, 32, 3, min_refresh_hz=0, **PINS | ROWS))
    name = line.replace("row1", "rows[1]")
    assert report.faults == [f"{name} is stuck {'high' if level else 'low'}: look for a short"]
    assert board.total_light() == 0
    board.violations.clear()  # a stuck line spoils commands


@both_families
@pytest.mark.parametrize(
    ("fault", "start"),
    [
        (lambda display: display.cut("sout"), "sout is open"),
        (lambda display: display.cut("sin"), "sin is open"),
        (lambda display: display.cut("sclk"), "sclk is open"),
        (lambda display: display.stick("sout", 1), "sclk is open, or sout is stuck high"),
        (lambda display: display.stick("sout", 0), "sclk is open, or sout is stuck low"),
    ],
)
def test_an_open_line_is_named(board, part, fault, start):
    (found,) = diagnose(board, part, fault).faults
    assert found.startswith(start)


@on("rp2350/pio", "circuitpython-rp2350/pio")
def test_an_open_sout_is_named_each_time_though_an_rp2350s_input_sticks_high(board):
    board.plug("TLC59283", chips=2, sout=0, **ROWS).cut("sout")
    for _ in range(2):
        (found,) = check.diagnose(Wiring("TLC59283", 32, 3, **PINS | ROWS)).faults
        assert found.startswith("sout is open")


def test_an_open_lat_on_a_tlc59482(board):
    (found,) = diagnose(board, "TLC59482", lambda display: display.cut("lat")).faults
    assert "lat is open" in found


@both_families
def test_the_walk_lights_each_channel_and_then_each_row(board, part):
    display = board.plug(part, sout=0, **ROWS)
    seen = {}

    def echo(line):
        seen[len(seen)] = line, lit_leds(display.light(0.01))

    assert check.run(Wiring(part, 5, 3, order="RGB", **PINS | ROWS), 0.02, echo)
    lines = [line for line, _ in seen.values()]
    first = lines.index("Channel 0: OUT0 of chip 0")
    assert lines[first + 15 : first + 19] == ["Channel 15: OUT15 of chip 0", "Row 0", "Row 1", "Row 2"]
    # Each line is printed while the step before it still shows.
    assert [seen[first + 1 + x][1] for x in range(16)] == [{(x, y) for y in range(3)} for x in range(16)]
    assert [seen[first + 17 + y][1] for y in range(2)] == [{(x, y) for x in range(16)} for y in range(2)]


def test_without_sout_it_says_what_that_would_add(board):
    display = board.plug("TLC59283")
    lines = []
    assert check.run(Wiring(sin=3, sclk=2, lat=4, blank=5), 0.01, lines.append)
    assert "sout=" in lines[0]
    assert [round(ns / 1e7) for ns in display.on_time()[0]] == [1] * 16


PI = {"sin": 10, "sclk": 11, "lat": 25, "blank": 24, "sout": 23}


def test_on_a_raspberry_pi_the_spi_works_during_the_command_and_after_it(capsys):
    with Simulator("blinka") as sim:
        display = sim.wire("TLC59283", chips=8, **PI)
        assert main(["check", "--board", "raspberry_pi"]) == 0
        assert all(display.on_time()[0])
        with Wiring(chips=8, **PI).chain() as leds:
            leds[100] = 1
            leds.show()
            assert (leds.engine, display.lit()) == ("spi", [100])
    assert 'engine="pins"' in capsys.readouterr().out


@pytest.mark.parametrize("options", [{"engine": "pins"}, {"sin": 5, "sclk": 6}])
@pytest.mark.parametrize(
    ("chips", "status", "text"),
    [(8, 0, "Channel 127"), (7, 1, "Fault: the wiring is for 8 chips, but 7 answer")],
)
def test_off_its_spi_a_raspberry_pi_counts_the_chips(capsys, tmp_path, options, chips, status, text):
    wiring = tmp_path / "pi.py"
    wiring.write_text(
        f'import tlc59\nTARGET = "blinka"\nhardware = tlc59.Wiring(chips=8, **{PI | options})\n'
    )
    with Simulator("blinka") as sim:
        sim.wire("TLC59283", chips=chips, **{wire: options.get(wire, gpio) for wire, gpio in PI.items()})
        assert main(["check", "--board", str(wiring)]) == status
    printed = capsys.readouterr().out
    assert text in printed and printed.count("Fault:") == status


BUS = {"sin": 3, "sclk": 2, "lat": 4, "blank": 5}
SHIFT, COUNTER = ShiftRows(3, data=6, clock=7, latch=8), CounterRows(3, clock=6, reset=7)
# The size of the picture, what the wiring and the simulator both take, and what only the wiring takes.
WIRINGS = {
    "hub75": ((16, 4), {"sin": range(10, 16), "address": (6,)}, {"order": "RGB"}),
    "two lines, fewer rows": ((32, 3), {"sin": (10, 11), "address": (6, 7), "chips": 2}, {}),
    "p10": ((8, 8), {"address": (6, 7), "invert": ("sin", "blank")}, {"layout": Layout(interleave=8)}),
    "all inverted": ((16, 3), {**ROWS, "invert": ("sin", "sclk", "lat", "blank")}, {}),
    "595": ((16, 3), {"rows": SHIFT, "rows_active_low": True}, {}),
    "164": ((16, 3), {"rows": ShiftRows(3, data=6, clock=7)}, {}),
    "counter": ((16, 3), {"rows": COUNTER}, {}),
    "own outputs": ((13, 3), {"rows": ChainRows((0, 7, 15))}, {}),
    "no blank": ((16, 4), {"address": (6, 7), "blank": None}, {}),
    "no blank, counter": ((5, 3), {"rows": COUNTER, "blank": None}, {}),
    "two colours": ((8, 3), ROWS, {"order": "RG"}),
    "blanked register": ((16, 3), {"rows": ShiftRows(3, data=8, clock=6, blanking=7)}, {}),
    "three rows of a decoder": ((16, 3), {"address": (6, 7), "scan": 3}, {}),
    "lines out of order": ((16, 4), {"sin": (11, 10), "address": (6,)}, {}),
    "scattered": ((16, 3), {"rows": (20, 6, 11)}, {}),
}


def plug(board, part, name):
    size, shared, own = WIRINGS[name]
    display = board.display = board.wire(part, sout=0, **BUS | shared)
    return display, Wiring(part, *size, sout=0, min_refresh_hz=0, **BUS | shared | own)


def walked(display, hardware, seconds=0.001):
    """For each line that is printed, the LEDs that were lit until the next one."""
    lines, light = [], []

    def echo(line):
        display.light(0.001)  # the step before is still up
        before = display.on_time()
        display.light(0.005)
        lines.append(line)
        light.append(lit_since(before, display))

    assert check.run(hardware, seconds, echo), lines
    return dict(zip(lines, light[1:], strict=False))


@on("rp2040/pio", "circuitpython-rp2040/pio", "esp32/viper")
@pytest.mark.parametrize("part", ["TLC59281", "TLC59283"])
@pytest.mark.parametrize("name", WIRINGS)
def test_each_wiring_is_cleared_in_the_dark(board, part, name):
    display, hardware = plug(board, part, name)
    if "blank" not in display.nets:  # its junk shines until something latches zeros
        hardware.matrix().deinit()
    before = display.on_time()
    report = check.diagnose(hardware)
    assert (report.faults, report.chips, report.baudrate) == ([], display.chips.count, 35e6)
    assert not lit_since(before, display)


@pytest.mark.parametrize(
    ("flavour", "name"),
    [("rp2040/pio", name) for name in WIRINGS]
    + [("circuitpython-rp2040/pio", name) for name in ("p10", "595", "own outputs", "no blank, counter")],
)
def test_each_wiring_is_walked(flavour, name):
    with Board(flavour) as board:
        display, hardware = plug(board, "TLC59281", name)
        steps = walked(display, hardware)
        assert board.is_dark()
    rows = range(min(hardware.height, len(display.on_time())))
    channels = [x for x in range(len(display.on_time()[0])) if name != "own outputs" or x not in (0, 7, 15)]
    lit = [leds for line, leds in steps.items() if line.startswith("Channel")]
    assert lit == [{(x, y) for y in rows} for x in channels]
    assert [steps[f"Row {y}"] for y in rows[:-1]] == [{(x, y) for x in channels} for y in rows[:-1]]
    assert ("Channel 17: OUT1 of chip 0 on sin[1]" in steps) == (name in ("hub75", "lines out of order"))


@pytest.mark.parametrize(("end", "channels"), [("first", range(3)), ("last", range(16, 19))])
def test_a_595_in_the_chain(end, channels):
    with Board("rp2040/pio") as board:
        rows = {"rows": ChainRows(channels), "sout": 0, **BUS}
        board.wire("TLC59283", row_register=end, **rows)
        layout = Layout(unused=range(8) if end == "first" else ())
        report = check.diagnose(Wiring("TLC59283", 16, 3, layout=layout, baudrate=4_000_000, **rows))
    assert (report.faults, report.baudrate) == ([], 4e6)
    assert "Chips in the chain: 1, and 8 bits more." in report.notes


@on("rp2040/pio", "circuitpython-rp2040/pio")
@pytest.mark.parametrize(
    ("name", "chips", "model"),
    [
        ("pico_hub75", 4, {"sin": range(6), "sclk": 11, "lat": 12, "blank": 13, "address": range(6, 10)}),
        ("pico_p10", 8, BUS | {"address": (6, 7), "invert": ("sin", "blank")}),
    ],
)
def test_the_panels_that_shops_sell(board, name, chips, model):
    display = board.wire("TLC59283", chips=chips, sout=22, **model)
    hardware = runpy.run_path(str(resources.find_board(name)))["hardware"]
    hardware.options["sout"] = 22
    assert total_light(display) == 0 and check.diagnose(hardware).chips == chips
    lines = []

    def until_the_second_channel(line):
        lines.append(line)
        if line.startswith("Channel 1:"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        check.run(hardware, 0.01, until_the_second_channel)
    assert "The scan runs on the pio engine." in lines
    assert lit_leds(display.on_time()) == {(0, y) for y in range(1 << len(model["address"]))}
    assert is_dark(display)


@pytest.mark.parametrize("stuck", [None, 0, 1])
def test_active_low_data_may_come_back_as_it_was_sent(stuck):
    with Board("rp2040/pio") as board:
        display, hardware = plug(board, "TLC59283", "p10")
        display.nets["sout"].source = lambda time: 1 - display.chips.sout(time)
        display.stick("sout", stuck)
        report = check.diagnose(hardware)
    if stuck is None:
        assert (report.faults, report.chips) == ([], 1)
    else:
        assert f"sout is stuck {'high' if stuck else 'low'}" in report.faults[0]


def test_two_lines_with_no_lat():
    with Board("rp2040/pio") as board:
        pins = BUS | {"sin": (10, 11), "lat": None, "sout": 0}
        display = board.wire("TLC59283", **pins)
        steps = walked(display, Wiring("TLC59283", **pins))
        assert [leds for line, leds in steps.items() if "Channel" in line][:31] == [
            {(x, 0)} for x in range(31)
        ]
        (fault,) = check.diagnose(Wiring("TLC59283", 16, 3, **pins | ROWS)).faults
        assert "needs lat=" in fault


@pytest.mark.parametrize(
    ("name", "line", "level", "fault"),
    [
        ("hub75", "sin4", 1, "sin[4] is stuck high"),
        ("hub75", "address0", 0, "address[0] is stuck low"),
        ("p10", "blank", 0, "blank is stuck high"),  # at the GPIO, before the inverter
        ("595", "row_latch", 0, "row latch is stuck low"),
        ("counter", "row_reset", 1, "row reset is stuck high"),
        ("no blank", "address0", 1, "address[0] is stuck high"),
    ],
)
def test_a_stuck_line_of_any_wiring_is_named(name, line, level, fault):
    with Board("rp2040/pio") as board:
        display, hardware = plug(board, "TLC59283", name)
        display.stick(line, level)
        assert check.diagnose(hardware).faults == [fault + ": look for a short"]


def test_with_no_blank_no_row_is_tried_while_junk_may_be_latched():
    with Board("rp2040/pio") as board:
        display = board.wire("TLC59281", **BUS | ROWS | {"blank": None})
        hardware = Wiring("TLC59281", 16, 3, **BUS | ROWS | {"blank": None})
        display.stick("sin", 1)
        assert check.diagnose(hardware).faults == ["sin is stuck high: look for a short"]
        display.stick("sin", None)
        assert check.diagnose(hardware).faults == []
        assert total_light(display) == 0


def test_a_run_starts_one_scan():
    with Board("rp2040/pio") as board, patch.object(Blueprint, "_start", autospec=True) as start:
        start.side_effect = lambda blueprint, scan: scan.start()
        assert check.run(plug(board, "TLC59283", "595")[1], 0, lambda line: None)
    assert start.call_count == 1


def other_silicon(chips, reading):
    """Makes the model read its datasheet another way."""
    on_latch, shift = chips._on_latch, chips._shift

    def late(level, time):
        on_latch(level, time)
        chips.register >>= not level and chips._clocks_under_lat in (4, 5)

    def odd(level, time):
        if level or chips._clocks_under_lat % 2 or not chips._clocks_under_lat:
            on_latch(level, time)

    def extra(*arguments):
        register = chips.register
        shift(*arguments)
        chips.register = register if chips._lat else chips.register

    if reading == "extra":
        chips._shift = extra
    elif reading:
        chips._on_latch = {"late": late, "odd": odd}[reading]


@pytest.mark.parametrize(
    ("reading", "told", "usable"),
    [
        (None, ("carry the last bits", "as LAT falls", "and even ones"), True),
        ("odd", ("carry the last bits", "as LAT falls", "edges only"), True),
        ("late", ("carry the last bits", "a clock late", "and even ones"), False),
        ("extra", ("follow the data", "as LAT falls", "and even ones"), False),
    ],
)
@pytest.mark.parametrize("count", [1, 2])
def test_a_tlc59482_says_which_reading_it_follows(reading, told, usable, count):
    with Board("rp2040/pins") as board:
        display = board.plug("TLC59482", chips=count, sout=0)
        other_silicon(display.chips, reading)
        report = check.diagnose(Wiring("TLC59482", chips=count, engine="pins", **PINS))
        assert board.total_light() == 0 or not usable
    found = [note for note in report.notes if note.startswith("Protocol")]
    assert [words in note for words, note in zip(told, found, strict=True)] == [True] * 3
    assert any(note.startswith("SOUT cannot tell") for note in report.notes)
    assert ["otherwise than the drivers" in fault for fault in report.faults] == [True] * (not usable)


@pytest.mark.parametrize("name", ["pico_tlc59482", "waveshare_pico"])
def test_a_video_panel_and_an_adapter_board_are_cleared(name):
    hardware = runpy.run_path(str(resources.find_board(name)))["hardware"]
    with Simulator() as sim:
        display = sim.wire(hardware, sout=hardware.options.get("sout"))
        assert check.diagnose(hardware).faults == []
        assert total_light(display) == 0 and sim.violations == []
