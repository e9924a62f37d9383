"""No call on a Wiring gives an LED more mean current than the whole panel would, or drops its budget."""

from itertools import pairwise

import pytest

from host_tests.boards import Board, on, row_pins
from tlc59 import ShiftRows, Wiring
from tlc59_tools import resources
from tlc59_tools.identify import Connector, Description
from tlc59_tools.sim import Simulator

PINS = {"sin": 3, "sclk": 2, "lat": 4}
EIGHT_ROWS = {
    "decoder": {"address": row_pins(3)},
    "pins": {"rows": row_pins(8)},
    "register": {"rows": ShiftRows(8, data=6, clock=7, latch=8)},
}
FEWER = [{"height": 1}, {"height": 3}, {"width": 4, "height": 2}]


def wiring(rows, part="TLC59283", **options):
    gate = {"gsclk" if part == "TLC59482" else "blank": 5}
    return Wiring(part, 16, 8, **PINS, **gate, **EIGHT_ROWS[rows], min_refresh_hz=0, **options)


def white(display, matrix):
    """Each LED's share of the time."""
    matrix.fill(255)
    matrix.show()
    matrix.refresh(0.05)
    return [share for line in display.light(0.5) for share in line]


@pytest.mark.parametrize(("target", "engine"), [("rp2040", "pio"), ("esp32", "viper"), ("esp32s3", "dma")])
@pytest.mark.parametrize("part", ["TLC59283", "TLC59482"])
@pytest.mark.parametrize("rows", EIGHT_ROWS)
@pytest.mark.parametrize("smaller", FEWER, ids=str)
def test_rows_that_are_not_used_keep_their_time(target, engine, part, rows, smaller):
    hardware = wiring(rows, part, engine=engine)
    with Simulator(target) as sim:
        display = sim.wire(hardware)
        with hardware.matrix(**smaller) as matrix:
            shares = white(display, matrix)
        assert sum(map(bool, shares)) == smaller.get("width", 16) * smaller["height"]
        assert max(shares) <= 1 / 8 and sim.violations == []


@pytest.mark.parametrize(
    ("rows", "override"),
    [
        ("decoder", {"scan": 2}),
        ("decoder", {"address": row_pins(1)}),
        ("pins", {"rows": row_pins(2)}),
    ],
    ids=str,
)
def test_nor_does_describing_fewer_rows_make_them_brighter(rows, override):
    with Simulator() as sim:
        display = sim.wire(wiring(rows))
        from machine import Pin

        for gpio in row_pins(3):  # as resistors would hold those that are left out
            Pin(gpio, Pin.OUT, value=0)
        assert 0 < max(white(display, wiring(rows).matrix(height=2, **override))) <= 1 / 8


@pytest.mark.parametrize(("rows", "gone"), [("decoder", "address"), ("register", "rows")])
def test_a_wirings_rows_cannot_be_taken_away(board, rows, gone):
    with pytest.raises(ValueError, match="has 8 rows, and one that stayed lit would be overdriven"):
        wiring(rows).matrix(height=1, **{gone: None})


def test_a_wirings_budget_cannot_be_taken_away():
    hardware = wiring("decoder", budget_ma=50)
    with Simulator() as sim:
        display = sim.wire(hardware)
        assert 40 < 20 * sum(white(display, hardware.matrix(budget_ma=None))) <= 50.1


@pytest.mark.parametrize(
    "hardware",
    [wiring("decoder"), wiring("register"), Wiring("TLC59283", 16, 1, **PINS, blank=5, budget_ma=9)],
)
def test_a_chain_that_would_hold_a_row_or_ignore_a_budget_is_refused(board, hardware):
    with pytest.raises(ValueError, match="a chain would overdrive"):
        hardware.chain()
    assert board.operations == 0


def test_a_chain_under_rows_on_pins_of_their_own_lights_none():
    with Simulator() as sim:
        display, leds = sim.wire(wiring("pins")), wiring("pins").chain()
        leds.fill(1)
        leds.show()
        assert not any(map(any, display.light()))


def test_identify_changes_only_what_it_has_found_out(tmp_path):
    kept = {"budget_ma": 450, "channel_ma": 17, "gamma": 2.0, "bits": 8, "white_balance": (1, 0.8, 0.7)}
    source = resources.find_board("interstate75").read_text()
    given = tmp_path / "mine.py"
    given.write_text(source.replace('order="RGB",', f'order="RGB", **{kept},'))
    names, written = {}, Description(Connector.of(given), 64, 32, scan=16).source()
    with Simulator():
        exec(written, names)
    assert names["hardware"].options.items() >= kept.items()


@pytest.mark.parametrize("flavour", ["esp32/viper", "esp32c3/viper", "rp2040/viper"])
@pytest.mark.parametrize("budget", [2, 5])
def test_a_cpu_scan_of_tlc59482_keeps_its_budget(flavour, budget):
    rows = {"address": row_pins(1)}
    with Board(flavour) as board:
        display = board.plug("TLC59482", **rows)
        matrix = board.matrix("TLC59482", 16, 2, bits=10, budget_ma=budget, min_refresh_hz=0, **rows)
        assert 0.7 * budget < 20 * sum(white(display, matrix)) <= 1.01 * budget


@on("rp2040/pio")
@pytest.mark.parametrize("name", ["pico_hub75", "interstate75", "waveshare_pico", None])
def test_a_shop_panel_gets_a_clock_that_suits_its_ribbon_cable(board, name):
    names = {}
    if name:
        exec(resources.find_board(name).read_text(), names)
    pins = {"sin": range(6), "sclk": 11, "lat": 12, "blank": 13, "address": row_pins(4)}
    hardware = names.get("hardware") or Wiring("TLC59283", 64, 32, order="RGB", **pins)
    display = board.wire(hardware)
    rises = []
    matrix = hardware.matrix()
    display.nets["sclk"].shifter = None
    display.nets["sclk"].listeners.append(lambda level, ns: level and rises.append(ns))
    display.record()
    matrix.refresh(0.0002)
    assert 15e6 < 1e9 / min(b - a for a, b in pairwise(rises)) <= 16e6
