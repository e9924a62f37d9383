"""A multiplexed TLC59482: several lines, several visits to each row, and a current for each chip."""

import random

import numpy as np
import pytest

import tlc59
from host_tests import light
from host_tests.boards import Board

FLAVOURS = ["rp2040/pio", "circuitpython-rp2040/pio", "esp32/dma", "esp32s3/dma", "rp2040/viper"]
UNATTENDED = FLAVOURS[:4]
PINS = {"sclk": 2, "lat": 4, "gsclk": 5}
LINES = (12, 13, 14, 15, 16, 17)


def panel(board, lines=2, rows=2, width=16, model=None, **options):
    """Each LED has a pixel of its own: line k shows the kth band of rows."""
    wiring = PINS | {"sin": LINES[:lines], "address": (18, 19, 21)[: max(1, (rows - 1).bit_length())]}
    board.display = board.wire("TLC59482", chips=width // 16, **wiring, **model or {})
    options = {"engine": board.engine, "gamma": 1} | options
    return tlc59.Matrix(tlc59.TLC59482, width, rows * lines, scan=rows, **wiring, **options)


def seen(board, matrix):
    """Each pixel's light."""
    by_row = np.array(board.picture(matrix))
    return np.vstack(np.hsplit(by_row, by_row.shape[1] // matrix.width))


def show_noise(matrix):
    rng = random.Random(1)
    pixels = [255, 0, 1, 2, 254, *(rng.randrange(256) for _ in range(matrix.width * matrix.height - 5))]
    matrix.show(bytes(pixels))
    return np.array(pixels).reshape(matrix.height, matrix.width)


@pytest.mark.parametrize("flavour", FLAVOURS)
@pytest.mark.parametrize("lead_in_recurs", [False, True])
@pytest.mark.parametrize(("lines", "address_counter"), [(1, "wraps"), (2, "stops"), (6, "wraps")])
@pytest.mark.parametrize("visits", [1, 2, 8])
def test_light_is_in_proportion_to_the_level(flavour, lead_in_recurs, lines, address_counter, visits):
    with Board(flavour) as board:
        model = {"lead_in_recurs": lead_in_recurs, "address_counter": address_counter}
        rates = [0]
        while len(rates) <= visits.bit_length():  # each step up takes twice the visits
            with panel(board, lines, model=model, bits=12, min_refresh_hz=rates[-1]) as matrix:
                rates.append(1.05 * matrix.refresh_rate)
                if len(rates) > visits.bit_length() or board.engine == "viper":
                    assert board.total_light() == 0
                    pixels, top = show_noise(matrix), matrix._scan.top_level
                    got = seen(board, matrix)
                    break
            board.display.unplug()
        assert top == {1: 4088, 2: 4084, 8: 4039}[1 if board.engine == "viper" else visits]
        levels = np.floor(pixels * top / 255 + 0.5)
        assert got * top / got[0, 0] == pytest.approx(levels, abs=1)
        assert not got[pixels == 0].any()
        assert board.is_dark()


@pytest.mark.parametrize("flavour", UNATTENDED)
@pytest.mark.parametrize("lead_in", [True, False])
@pytest.mark.parametrize("width", [16, 64])
def test_the_rate_and_both_duties_are_what_the_leds_get(flavour, lead_in, width):
    for recurs in {False, lead_in}:
        with Board(flavour) as board:
            options = {"bits": 11, "min_refresh_hz": 2000, "lead_in": lead_in}
            with panel(board, width=width, model={"lead_in_recurs": recurs}, **options) as matrix:
                scan = matrix._scan
                matrix.fill(255)
                matrix.show()
                share = seen(board, matrix)[0, 0] * scan.cycle_hz / 1e9
                assert 2 * share == pytest.approx(scan.least_duty if recurs else scan.duty, rel=0.002)
                assert matrix.current_ma == pytest.approx(20 * 2 * width * scan.duty)
                flashes = board.display.record()
                board.display.light(4 / scan.cycle_hz)
                assert min(light.row_rates(flashes)) == pytest.approx(matrix.refresh_rate, rel=0.005)
                assert matrix.refresh_rate >= 2000


@pytest.mark.parametrize(
    ("flavour", "options", "hz", "duty"),
    [
        ("rp2040/pio", {}, 1100, 0.75),
        ("rp2040/pio", {"min_refresh_hz": 2500}, 2500, 0.4),
        ("rp2040/pio", {"min_refresh_hz": 3840, "lead_in": False}, 3840, 0.7),
        ("rp2040/pio", {"bits": 16}, 240, 0.75),
        ("esp32/dma", {"min_refresh_hz": 600}, 600, 0.6),
    ],
)
def test_a_32x16_rgb_panel(flavour, options, hz, duty):
    with Board(flavour) as board:
        wiring = PINS | {"sin": LINES, "address": (18, 19, 21)}
        model = {"chips": 2, "lead_in_recurs": options.get("lead_in", True)}
        board.display = board.wire("TLC59482", **wiring, **model)
        with tlc59.Matrix(
            tlc59.TLC59482, 32, 16, order="RGB", engine=board.engine, **wiring, **options
        ) as matrix:
            assert matrix.bits == options.get("bits", 12) and matrix.refresh_rate >= hz
            matrix.pixel(3, 9, matrix.color(0, 255, 0))
            matrix.show()
            picture = board.picture(matrix)
            assert light.lit_leds(picture) == {(4 * 32 + 3, 1)}
            assert 8e-9 * picture[1][131] * matrix._scan.cycle_hz >= duty


@pytest.mark.parametrize("flavour", FLAVOURS)
def test_a_rate_that_cannot_be_had_is_refused_with_the_one_that_can(flavour):
    with Board(flavour) as board:
        with pytest.raises(ValueError, match=r"would flicker, at (\d+) Hz") as refusal:
            panel(board, rows=8, bits=12, min_refresh_hz=50_000)
        assert board.display.nets["sclk"].driven is None
        board.display.unplug()
        offered = int(str(refusal.value).split("flicker, at ")[1].split()[0])
        panel(board, rows=8, bits=12, min_refresh_hz=offered).deinit()


def test_the_cpu_visits_rows_several_times_where_once_would_flicker():
    with Board("rp2040/viper") as board, panel(board, 1, 8, bits=16, min_refresh_hz=100) as matrix:
        matrix.fill(255)
        matrix.show()
        flashes = board.display.record()
        matrix.refresh(0.06)
        board.display.settle()
        assert min(light.row_rates(flashes)) >= 100


@pytest.mark.parametrize("flavour", UNATTENDED)
def test_no_cycle_mixes_two_frames(flavour):
    with (
        Board(flavour) as board,
        panel(board, bits=11, min_refresh_hz=4000 if "dma" in flavour else 8000) as matrix,
    ):
        flashes, rng = board.display.record(), random.Random(2)
        for number in range(12):
            matrix.fill(0)
            matrix.vline(number, 0, matrix.height, 255)
            matrix.show()
            matrix.refresh(rng.random() / matrix._scan.cycle_hz)
        matrix.wait()
        board.display.light(2 / matrix._scan.cycle_hz)
        visits = round(matrix.refresh_rate / matrix._scan.cycle_hz)
        columns = [visit[0].channels.bit_length() % 16 for _, visit in light.visits(flashes)]
        counts = [columns.count(column) for column in sorted(set(columns))[1:-1]]
        assert visits > 1 and counts and all(count % (2 * visits) == 0 for count in counts)


@pytest.mark.parametrize("flavour", FLAVOURS)
def test_each_chip_has_its_own_current_at_once(flavour):
    with Board(flavour) as board, panel(board, width=32, bits=10) as matrix:
        assert matrix.chip_brightness == (63,) * 4
        matrix.fill(255)
        matrix.show()
        full, full_ma = seen(board, matrix), matrix.current_ma
        matrix.fill(0)  # drawn, and not shown
        matrix.chip_brightness = 63, 42, 21, 0
        wanted = np.kron([[1, 2 / 3], [1 / 3, 0]], np.ones((2, 16)))
        got = seen(board, matrix)
        assert got / got[0, 0] == pytest.approx(wanted, abs=1e-3)
        assert got[0, 0] == pytest.approx(full[0, 0], rel=0.3 * (board.engine == "viper") + 1e-3)
        assert full_ma / 2 <= matrix.current_ma <= 1.02 * full_ma / 2
        matrix.fill(255)
        matrix.brightness = 0.05
        matrix.show()
        got = seen(board, matrix)
        assert got / got[0, 0] == pytest.approx(wanted, abs=0.02)


@pytest.mark.parametrize("lines", [1, 2])
def test_the_budget_holds_whatever_the_chips_currents(lines):
    with Board("rp2040/pio") as board, panel(board, lines, width=32, budget_ma=100) as matrix:
        matrix.fill(255)
        matrix.chip_brightness = [10, 20] * lines
        matrix.show()
        for levels in [10, 20], [63, 63], [40, 63]:
            matrix.chip_brightness = levels * lines
            drawn_ma = 20e-9 * seen(board, matrix).sum() * matrix._scan.cycle_hz
            assert 90 < drawn_ma <= 100 and drawn_ma <= 1.001 * matrix.current_ma


def test_a_matrix_that_is_not_scanned_takes_lines_and_currents():
    with Board("rp2040/pio") as board:
        board.display = board.wire("TLC59482", sin=LINES[:3], **PINS)
        with tlc59.Matrix(tlc59.TLC59482, 16, 1, order="RGB", gamma=1, sin=LINES[:3], **PINS) as matrix:
            matrix.pixel(2, 0, 0xFFFF)
            matrix.show()
            matrix.chip_brightness = 63, 21, 42
            values = board.values()
            assert {at: value for at, value in enumerate(values) if value} == {2: 65535, 18: 21845, 34: 43690}


@pytest.mark.parametrize(
    ("levels", "error", "text"),
    [
        ([63], ValueError, "takes 2 values, not 1"),
        ([64, 0], ValueError, "0 to 63, not 64"),
        ("ab", TypeError, "'a'"),
    ],
)
def test_wrong_currents_change_nothing(levels, error, text):
    with Board("rp2040/pio") as board, panel(board) as matrix:
        with pytest.raises(error, match=text):
            matrix.chip_brightness = levels
        assert matrix.chip_brightness == (63, 63)


def test_an_on_off_part_has_no_currents(board):
    board.plug("TLC59283")
    with board.matrix("TLC59283", 16, 1) as matrix, pytest.raises(ValueError, match="such as a TLC59482"):
        matrix.chip_brightness = [63]
