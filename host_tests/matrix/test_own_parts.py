"""Parts and rows of one's own, and the FM6126A. The simulator holds each to the limits it declares."""

import pytest

import tlc59
from host_tests.boards import ENGINES, Board, on
from host_tests.light import lit_leds
from tlc59 import FM6126A, TLC59283, TLC59482, Rows, ShiftRows, Wiring
from tlc59_tools.sim.panel.rows import RowWiring

SCANS = ["rp2040/pio", "circuitpython-rp2040/pio", "rp2040/viper", "esp32s3/dma", "micropython/pins"]
DOTS = {(0, 0), (5, 1), (10, 2), (15, 3)}


class Slow(TLC59283):
    SCLK_HZ = 2_000_000
    LATCH_NS = 400
    BLANK_HIGH_NS = 1500
    BLANK_LOW_NS = 1200
    SETTLE_NS = 700


class SlowGrayscale(TLC59482):
    SCLK_HZ = 3_000_000


class FM6127(FM6126A):
    POWER_UP = ((0xFFCE, 11), (0xE062, 12), (0x5F00, 10))


class SM5266P(Rows):
    def steps(self, row, used):
        bank, steps = row // 8 << 3, []
        for bit in range(7, -1, -1):
            data = 4 | 2 * (bit == row % 8)
            steps += [data, data | 1]
        return [*steps, 4, bank]


def shows_dots(board, matrix, dots=DOTS):
    assert board.total_light() == 0
    for x, y in dots:
        matrix.pixel(x, y, 255)
    matrix.show()
    board.picture(matrix)
    return lit_leds(board.display.on_time()) == dots


@on(*ENGINES)
@pytest.mark.parametrize("part", [Slow, SlowGrayscale])
def test_a_chain_keeps_its_parts_limits(board, part):
    name = part.__base__.__name__
    options = board.options(name)
    board.display = board.wire(
        part, sin=board.sin, sclk=board.sclk, lat=4, **board._gate(name, False),
        spare_sclk=1 if board._needs_spare(name) else None,
    )  # fmt: skip
    with part(**options) as leds:
        leds[3] = part.MAX_VALUE
        leds.show()
        assert board.values() == [part.MAX_VALUE * (at == 3) for at in range(16)]
        if board.target != "blinka":
            leds.brightness = 0.001
            board.display.light(0.005)
    with pytest.raises(ValueError, match=f"1000 to {part.SCLK_HZ}"):
        part(**options, baudrate=part.SCLK_HZ + 1)


@on(*SCANS)
@pytest.mark.parametrize("part", [Slow, SlowGrayscale, FM6126A, FM6127])
def test_a_wiring_scans_it(board, part):
    pins = {"sin": 12, "sclk": 2, "lat": 4, part.GATE: 5, "address": (6, 7)}
    board.display = board.wire(part, **pins)
    hardware = Wiring(part, 16, 4, engine=board.engine, min_refresh_hz=0, **pins)
    with hardware.matrix(bits=9 if part is SlowGrayscale else 3) as matrix:
        assert shows_dots(board, matrix)
        matrix.brightness = 0.01
        matrix.show()
        assert board.lit_pixels(matrix) == DOTS


@on(*(it for it in ENGINES if it not in ("esp32/spi", "circuitpython/spi")), "rp2040/soft-spi")
@pytest.mark.parametrize("part", ["FM6126A", "TLC59283"])
def test_an_fm6126a_is_dark_until_it_is_set_up(board, part):
    board.plug("FM6126A", chips=2)
    with board.chain(part, chips=2) as leds:
        assert board.total_light() == 0
        leds[17] = 1
        leds.show()
        assert board.display.sinking() == [17] * (part == "FM6126A")


@on("circuitpython/pins")
def test_an_spi_peripheral_that_we_make_ourselves_follows_the_set_up(board):
    board.plug("FM6126A")
    with board.chain("FM6126A", engine=None) as leds:
        leds[1] = 1
        leds.show()
        assert (leds.engine, board.display.sinking()) == ("spi", [1])


@on("esp32/spi", "circuitpython/spi")
def test_a_bus_that_cannot_lend_its_pins_is_refused(board):
    board.plug("FM6126A")
    with pytest.raises(ValueError, match="give sin= and sclk= in place of spi="):
        board.chain("FM6126A")


@pytest.mark.parametrize(
    ("declared", "pins", "text"),
    [
        ({"POWER_UP": ((0x10000, 11),)}, {}, "a word in POWER_UP .* not 65536"),
        ({"POWER_UP": ((1, 16),)}, {}, "0 to 15, not 16"),
        ({"POWER_UP": (1, 11)}, {}, "takes pairs"),
        ({"POWER_UP": ((1, 11),)}, {"blank": None}, "needs lat= and blank="),
        ({"SCLK_HZ": 20e6}, {}, "SCLK_HZ must be a whole number"),
    ],
)
def test_a_part_that_cannot_work_is_refused_before_a_pin_moves(board, declared, pins, text):
    with pytest.raises((TypeError, ValueError), match=text):
        type("Mine", (TLC59283,), declared)(**board.options("TLC59283", **pins))
    assert board.operations == 0


@on(*SCANS)
@pytest.mark.parametrize("model", ["SM5266P", "any"])
def test_rows_of_ones_own(board, model):
    pins, rows = {"sin": 12, "sclk": 2, "lat": 4, "blank": 5}, SM5266P(16, (6, 7, 8, 9, 10))
    wired = RowWiring("SM5266P", 16, (6, 7, 8, 9, 10)) if model == "SM5266P" else rows
    board.display = board.wire("TLC59283", rows=wired, **pins)
    with tlc59.Matrix(
        TLC59283, 16, 16, rows=rows, engine=board.engine, bits=2, min_refresh_hz=0, **pins
    ) as matrix:
        assert shows_dots(board, matrix, {(15 - row, row) for row in range(16)})
    assert board.is_dark()


@pytest.mark.parametrize(("steps", "text"), [([], "gave none for row 0"), ([4], "0 to 3, not 4")])
def test_steps_that_cannot_be_played_are_refused(board, steps, text):
    rows = type("Mine", (Rows,), {"steps": lambda self, row, used: steps})(2, (6, 7))
    with pytest.raises(ValueError, match=text):
        board.matrix("TLC59283", 16, 2, rows=rows)


@on(*SCANS)
@pytest.mark.parametrize("pulse_ns", [None, 2000])
@pytest.mark.parametrize("seed", [0, 1])
def test_a_register_with_blanking(board, pulse_ns, seed):
    rows = ShiftRows(4, data=8, clock=6, blanking=7, pulse_ns=pulse_ns)
    board.plug("TLC59283", rows=rows, seed=seed)
    with board.matrix("TLC59283", 16, 4, rows=rows, min_refresh_hz=0) as matrix:
        assert shows_dots(board, matrix)
    assert board.is_dark()


@pytest.mark.parametrize("flavour", SCANS)
@pytest.mark.parametrize("scan", [5, 24])
def test_any_count_of_rows_behind_a_decoder(flavour, scan):
    with Board(flavour) as board:
        address = (6, 7, 8, 9, 10)
        board.plug("TLC59283", chips=2, address=address, scan=scan)
        with board.matrix(
            "TLC59283", 16, 2 * scan, address=address, scan=scan, bits=2, min_refresh_hz=0
        ) as matrix:
            matrix.pixel(3, scan - 1, 255)
            matrix.pixel(4, scan, 255)
            matrix.show()
            assert board.lit_pixels(matrix) == {(3, scan - 1), (20, 0)}


@pytest.mark.parametrize(
    ("rows", "text"),
    [({"address": (6, 7), "scan": 5}, "from 1 to 4, not 5"), ({"rows": (6, 7), "scan": 2}, "needs address=")],
)
def test_a_scan_that_the_rows_cannot_give_is_refused(board, rows, text):
    with pytest.raises(ValueError, match=text):
        board.matrix("TLC59283", 16, 2, **rows)
