"""Panels as people have built them: several lines, every kind of rows, inverters and missing pins."""

import runpy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tlc59
from host_tests.boards import ON_OFF, Board, on
from host_tests.light import lit_leds, lit_since
from tlc59 import ChainRows, CounterRows, Layout, ShiftRows
from tlc59_tools import resources

PIO = ["rp2040/pio", "circuitpython-rp2040/pio"]
SCANS = [*PIO, "rp2040/viper", "esp32s3/viper", "micropython/pins", "circuitpython/pins"]
PINS = {"sin": 3, "sclk": 2, "lat": 4, "blank": 5}
ROWS = {
    "pins far apart": {"rows": [14, 0, 9, 6, 21]},
    "decoder around the bus": {"address": [1, 7, 0]},
    "595": {"rows": ShiftRows(5, data=6, clock=7, latch=8)},
    "164": {"rows": ShiftRows(5, data=9, clock=7)},
    "a longer 595": {"rows": ShiftRows(8, data=6, clock=7, latch=8)},
    "4017": {"rows": CounterRows(7, clock=6, reset=7)},
}
every_kind_of_rows = pytest.mark.parametrize("rows", ROWS.values(), ids=ROWS)


def build(board, part, width, height, wiring, model=(), **options):
    board.display = board.wire(part, **wiring | dict(model))
    wiring = {name: value for name, value in wiring.items() if name != "chips"}
    options = {"engine": board.engine, "min_refresh_hz": 0} | options
    return tlc59.Matrix(getattr(tlc59, part), width, height, **wiring, **options)


def draw(matrix, color=255):
    """An irregular picture with something in every row."""
    dots = [(x, y) for x in range(matrix.width) for y in range(matrix.height)]
    pixels = {(x, y) for x, y in dots if (x * x + 3 * y + x * y) % 5 < 2}
    for x, y in pixels:
        matrix.pixel(x, y, color)
    matrix.show()
    return pixels


def light_since_start(board, matrix):
    """Everything that has been lit, if the chips could be kept dark while they powered up."""
    board.picture(matrix)
    return lit_leds(board.display.on_time())


@on(*SCANS)
@every_kind_of_rows
@pytest.mark.parametrize("active_low", [False, True])
@pytest.mark.parametrize("seed", [0, 1])
def test_every_kind_of_rows_shows_the_picture_and_nothing_else_from_any_power_on_state(
    board, rows, active_low, seed
):
    wiring = PINS | rows | {"rows_active_low": active_low}
    with build(board, "TLC59283", 16, 5, wiring, {"seed": seed}) as matrix:
        matrix.refresh()
        assert board.total_light() == 0
        assert draw(matrix) == light_since_start(board, matrix)
    assert board.is_dark()


@on("rp2040/pio", "circuitpython-rp2040/pio", "esp32s3/viper")
@every_kind_of_rows
def test_a_tlc59482_takes_every_kind_of_rows(board, rows):
    wiring = {"sin": 3, "sclk": 2, "lat": 4, "gsclk": 5} | rows
    with build(board, "TLC59482", 16, 5, wiring, bits=9) as matrix:
        assert draw(matrix) == light_since_start(board, matrix)
    assert board.is_dark()


@on("rp2040/pio")  # rp2pio lets go of the pins when it stops
@pytest.mark.parametrize(("part", "gate"), [("TLC59482", {"gsclk": 5}), ("TLC59283", {})])
@pytest.mark.parametrize("us", [70, 170, 270])
def test_deinit_leaves_a_decoder_alone_until_the_columns_are_dark(board, part, gate, us):
    wiring = {"sin": 3, "sclk": 2, "lat": 4, "address": [6, 7]} | gate
    with build(board, part, 16, 4, wiring, bits=9 if gate else 4) as matrix:
        matrix.line(0, 0, 3, 3, 255)
        matrix.show()
        board.picture(matrix)
        before = board.display.on_time()
        board.timeline.sleep(1000 * us)
    assert lit_since(before, board.display) <= {(n, n) for n in range(4)}


@on("rp2040/viper", "rp2350/viper", "esp32/viper", "esp32c3/viper")
def test_the_cpu_scan_of_32x8_has_8_bits_at_200_hz(board):
    with build(board, "TLC59283", 32, 8, PINS | {"address": [6, 7, 8], "chips": 2}) as matrix:
        assert draw(matrix) == light_since_start(board, matrix)
        assert matrix.bits == 8 and matrix.refresh_rate >= 200


@on(*PIO)
@every_kind_of_rows
def test_every_kind_of_rows_keeps_twelve_bits_and_tells_its_rate(board, rows):
    with build(board, "TLC59283", 16, 5, PINS | rows, gamma=1) as matrix:
        matrix.buffer[:] = values = bytes(255 - 3 * at for at in range(80))
        matrix.show()
        light = [ns for line in board.picture(matrix)[:5] for ns in line]
        assert [4095 * ns / light[0] for ns in light] == pytest.approx(
            [4095 * v / 255 for v in values], abs=0.51
        )
        rows = len(board.display.on_time())  # of which the unused keep their time
        assert rows * 1e-9 * light[0] * matrix._scan.cycle_hz == pytest.approx(matrix._scan.duty, rel=0.005)


@on(*SCANS)
@pytest.mark.parametrize("lines", [2, 3, 5, 8])
def test_the_bands_of_a_picture_take_the_sin_lines_in_turn(board, lines):
    wiring = PINS | {"sin": range(10, 10 + lines), "address": [6], "chips": 2}
    with build(board, "TLC59283", 9, 4 * lines, wiring) as matrix:
        assert matrix.chips == 2
        # Two bands to a line: the second follows the first along it.
        wanted = {(32 * (y // 2 % lines) + 9 * (y // 2 // lines) + x, y % 2) for x, y in draw(matrix)}
        assert light_since_start(board, matrix) == wanted


@on(*SCANS)
@pytest.mark.parametrize("line", ["sin", "sclk", "lat", "blank", "sin sclk lat blank"])
@pytest.mark.parametrize("ending", ["deinit", "soft reset"])
def test_dark_means_dark_behind_an_inverter(board, line, ending):
    wiring = PINS | {"address": [1, 6], "invert": tuple(line.split())}
    matrix = build(board, "TLC59281", 16, 4, wiring)
    matrix.refresh()
    assert board.total_light() == 0
    assert draw(matrix) == light_since_start(board, matrix)
    matrix.deinit() if ending == "deinit" else board.soft_reset()
    assert board.is_dark()


@on("rp2040/pio", "esp32s3/viper")
def test_a_tlc59482_scans_behind_inverters(board):
    wiring = {"sin": 3, "sclk": 2, "lat": 4, "gsclk": 5, "rows": [1, 6], "invert": ("sin", "sclk", "lat")}
    with build(board, "TLC59482", 16, 2, wiring, bits=9) as matrix:
        assert draw(matrix) == light_since_start(board, matrix)
    assert board.is_dark()


@on("micropython/pins", "circuitpython/pins", "rp2040/viper")
@pytest.mark.parametrize(
    "wiring",
    [
        ROWS["595"] | {"invert": ("blank",)},
        ROWS["4017"] | {"blank": None},
        {"rows": ChainRows(range(11, 16))},
    ],
    ids=["595", "no BLANK", "chain"],
)
def test_ctrl_c_anywhere_in_a_frame_leaves_the_panel_dark_and_the_next_frame_right(board, wiring):
    def interrupt():
        raise KeyboardInterrupt

    with build(board, "TLC59283", 8, 5, PINS | wiring, background=False, bits=1) as matrix:
        pixels = draw(matrix)
        before = board.operations
        matrix.refresh()
        for moment in range(0, board.operations - before - 1, 5):
            board.inject(moment, interrupt)
            with pytest.raises(KeyboardInterrupt):
                matrix.refresh()
            assert board.is_dark()
        board.violations.clear()  # half a plane was shifted
        assert board.lit_pixels(matrix) == pixels


@on(*SCANS)
@pytest.mark.parametrize("rows", ["pins far apart", "595", "4017"])
def test_with_no_blank_grey_is_the_time_between_latches(board, rows):
    wiring = PINS | ROWS[rows] | {"blank": None}
    with build(board, "TLC59281", 8, 5, wiring, bits=3, gamma=1) as matrix:
        assert board.is_dark()
        matrix.buffer[:] = bytes(
            round(255 * (7 - x) / 7) if x != y + 1 else 0 for y in range(5) for x in range(8)
        )
        matrix.show()
        for y, line in enumerate(board.picture(matrix)[:5]):
            wanted = [0 if x == y + 1 else 7 - x for x in range(8)] + [0] * 8
            assert [7 * ns / line[0] for ns in line] == pytest.approx(
                wanted, abs=0.001 if board.engine == "pio" else 0.3
            )
            assert [ns > 0 for ns in line] == [level > 0 for level in wanted]
    assert board.is_dark()


@on(*PIO)
@pytest.mark.parametrize("part", ON_OFF)
@pytest.mark.parametrize("rows", ["decoder around the bus", "4017"])
def test_with_no_blank_the_slowest_output_is_off_before_the_row_changes(board, part, rows):
    with build(board, part, 16, 5, PINS | ROWS[rows] | {"blank": None}) as matrix:
        matrix.hline(0, 2, 16, 255)
        matrix.show()
        assert board.lit_pixels(matrix) == {(x, 2) for x in range(16)}


@on("rp2040/pio")
def test_with_no_blank_the_depth_is_what_the_shift_time_allows_and_a_soft_reset_latches_zeros(board):
    matrix = build(board, "TLC59281", 32, 8, PINS | {"blank": None, "address": [6, 7, 8], "chips": 2})
    # 32 clocks at 31.25 MHz take about 1.2 us with the latch: 8 rows of 511 such units last 4.9 ms.
    assert (matrix.bits, matrix.refresh_rate > 200) in ((8, True), (9, True))
    assert draw(matrix) == board.lit_pixels(matrix)
    board.soft_reset()
    assert board.is_dark()


@on(*SCANS)
@pytest.mark.parametrize("blank", [5, None])
@pytest.mark.parametrize("active_low", [False, True])
def test_the_chips_own_outputs_switch_the_rows(board, blank, active_low):
    switches = [2, 15, 9, 16]
    columns = [channel for channel in range(32) if channel not in switches]
    wiring = PINS | {"rows": ChainRows(switches), "chips": 2, "blank": blank, "rows_active_low": active_low}
    with build(board, "TLC59283", 20, 4, wiring) as matrix:
        board.violations.clear()  # with no BLANK, the chips show what they powered up with
        assert {(columns[x], y) for x, y in draw(matrix)} == board.lit_pixels(matrix)
        matrix.fill(0)
        matrix.show()
        assert matrix.current_ma == 0


@on(*SCANS)
@pytest.mark.parametrize(("place", "switches", "first"), [("first", range(8), 8), ("last", range(16, 24), 0)])
def test_a_595_at_either_end_of_the_chain_switches_the_rows(board, place, switches, first):
    wiring = PINS | {"rows": ChainRows(switches), "rows_active_low": True}
    with build(board, "TLC59283", 16, 8, wiring, {"row_register": place}, baudrate=4_000_000) as matrix:
        assert {(first + x, y) for x, y in draw(matrix)} == light_since_start(board, matrix)


@on("rp2040/pio", "esp32s3/viper")
@pytest.mark.parametrize(
    ("order", "lines", "lit"), [("RG", 1, [0, 3, 6, 7]), ("BR", 1, [1, 4, 6, 7]), ("GR", 2, [1, 3, 16, 19])]
)
def test_two_colours(board, order, lines, lit):
    wiring = PINS | {"sin": range(10, 10 + lines), "rows": [6]}
    with build(board, "TLC59283", 4, 1, wiring, order=order) as matrix:
        matrix.show(bytes([255, 0, 0, 0, 255, 0, 0, 0, 255, 255, 255, 255]))
        assert board.lit_pixels(matrix) == {(channel, 0) for channel in lit}


def bundled(board, name, **model):
    hardware = runpy.run_path(str(resources.find_board(name)))["hardware"]
    board.display = board.wire("TLC59283", **model)
    return hardware.matrix(engine=board.engine, min_refresh_hz=0)


@on(*PIO, "rp2040/viper")
def test_a_hub75_panel(board):
    pins = {"sin": range(6), "sclk": 11, "lat": 12, "blank": 13, "address": range(6, 10)}
    with bundled(board, "pico_hub75", chips=4, **pins) as matrix:
        dots = [(0, 0, 0), (1, 0, 1), (63, 15, 2), (5, 16, 0), (40, 31, 1), (62, 20, 2)]
        for x, y, color in dots:
            matrix.pixel(x, y, (0xF800, 0x07E0, 0x001F)[color])
        matrix.show()
        # R1 G1 B1 R2 G2 B2, and the first bit shifted is the leftmost pixel.
        wanted = {(64 * (3 * (y // 16) + color) + 63 - x, y % 16) for x, y, color in dots}
        assert light_since_start(board, matrix) == wanted


@on(*PIO, "rp2040/viper")
def test_a_p10_panel(board):
    with bundled(board, "pico_p10", chips=8, address=(6, 7), invert=("sin", "blank"), **PINS) as matrix:
        # Shifted from the left, a byte at a time: each block of eight columns from its lowest line up.
        shifted = [(8 * block + x, line) for block in range(4) for line in (12, 8, 4, 0) for x in range(8)]
        wanted = {(127 - shifted.index((x, y & 12)), y & 3) for x, y in draw(matrix)}
        assert light_since_start(board, matrix) == wanted


@pytest.mark.parametrize("lower_first", [False, True])
def test_an_outdoor_panel_interleaves_the_bands_of_each_half(board, lower_first):
    wiring = PINS | {"sin": range(10, 16), "address": [6, 7], "chips": 2}
    layout = Layout(interleave=4, lower_first=lower_first)
    with build(board, "TLC59283", 16, 16, wiring, order="RGB", layout=layout) as matrix:
        wanted = {
            (32 * (3 * (y // 8) + 1) + x // 4 * 8 + 4 * (y // 4 % 2 != lower_first) + x % 4, y % 4)
            for x, y in draw(matrix, 0x07E0)
        }
        assert board.lit_pixels(matrix) == wanted


@on("rp2040/pio", "esp32s3/viper")
def test_two_lines_with_lat_tied_high_hold_a_picture(board):
    wiring = {"sin": [10, 11], "sclk": 2, "lat": None, "blank": 5}
    with build(board, "TLC59282", 16, 2, wiring) as matrix:
        assert sorted(16 * y + x for x, y in draw(matrix)) == board.display.sinking()


def test_sin_lines_that_lie_far_apart_fall_back_and_say_why(board):
    wiring = PINS | {"sin": [10, 18], "rows": [6]}
    with build(board, "TLC59283", 16, 2, wiring, engine=None) as matrix:
        assert (
            matrix.fallback_reason == "pio: the sin pins must lie within 8 neighbouring GPIOs, not [10, 18]"
        )
        assert {(16 * y + x, 0) for x, y in draw(matrix)} == board.lit_pixels(matrix)


@on("rp2040/pio")
def test_a_scan_whose_rows_surround_another_drivers_pins_leaves_them_alone(board):
    pins = {"sin": 10, "sclk": 11, "lat": 12, "blank": 13}
    other = board.wire("TLC59283", **pins)
    with build(board, "TLC59283", 16, 2, PINS | {"rows": [6, 20]}) as matrix, tlc59.TLC59283(**pins) as leds:
        pixels = draw(matrix)
        leds[3] = leds[9] = 1
        leds.show()
        assert (board.lit_pixels(matrix), leds.engine, other.sinking()) == (pixels, "pio", [3, 9])


@settings(max_examples=40)
@given(
    st.tuples(st.integers(1, 12), st.integers(1, 7)),
    st.sampled_from([None, "RGB", "GB"]),
    st.integers(1, 6),
    st.integers(1, 4),
    st.builds(
        Layout,
        rotate=st.sampled_from([0, 90, 180, 270]),
        mirror_x=st.booleans(),
        serpentine=st.booleans(),
        per_chip=st.booleans(),
        unused=st.sets(st.integers(0, 60), max_size=5),
    ),
)
def test_any_regular_layout_gives_each_led_a_channel_of_its_own(size, order, lines, rows, layout):
    wiring = PINS | {"sin": range(10, 10 + lines), "rows": range(6, 6 + rows)}
    options = {"order": order, "layout": layout, "bits": 2}
    with Board("rp2040/pio") as board, tlc59.Matrix(tlc59.TLC59283, *size, **wiring, **options) as matrix:
        chips = matrix.chips
    with (
        Board("rp2040/pio") as board,
        build(board, "TLC59283", *size, wiring | {"chips": chips}, **options) as matrix,
    ):
        matrix.fill(0xFFFF)
        matrix.show()
        lit = board.lit_pixels(matrix)
    assert len(lit) == size[0] * size[1] * len(order or "Y")
    assert not {channel for channel, _ in lit} & layout._unused


@pytest.mark.parametrize(
    ("part", "changes", "message"),
    [
        ("TLC59482", {"rows": ChainRows([0, 1])}, "use row pins, ShiftRows or CounterRows"),
        ("TLC59283", {"lat": None}, "lat= pin"),
        ("TLC59283", {"sin": range(10, 19)}, "1 to 8, not 9"),
        ("TLC59283", {"invert": ("rows",)}, "invert takes"),
        ("TLC59283", {"rows": ChainRows([16]), "chips": 1}, "a row needs channel 16"),
        ("TLC59283", {"rows": ChainRows([3]), "layout": lambda x, y, c: (0, x + 16 * y)}, "switches a row"),
        ("TLC59283", {"rows": ShiftRows(2, data=6, clock=2)}, "both sclk and row clock"),
        ("TLC59283", {"layout": Layout(interleave=5)}, "must divide"),
        ("TLC59283", {"order": "RR"}, "order must be"),
        ("TLC59283", {"blank": None, "bits": 14}, "bits must be"),
    ],
)
def test_a_combination_that_cannot_work_is_refused_before_any_pin_moves(board, part, changes, message):
    with pytest.raises(ValueError, match=message):
        board.matrix(part, 16, 2, **{"rows": [6, 7]} | changes)
    assert not any(pad.owner for pad in board.mcu.pads.values())


def test_a_misspelt_argument_names_the_class_and_the_right_word(board):
    with pytest.raises(TypeError, match="Matrix has no argument 'blnk'; did you mean blank="):
        board.matrix("TLC59283", 16, 2, blnk=9)
    with pytest.raises(TypeError, match="Layout has no argument 'mirrorx'; did you mean mirror_x="):
        Layout(mirrorx=True)
    with pytest.raises(TypeError, match="did you mean lat="):
        tlc59.Wiring(sin=3, sclk=2, latch=4).chain()


@on("esp32/viper")
def test_the_cpu_scan_gives_a_hub75_panel_grey(board):
    hardware = runpy.run_path(str(resources.find_board("esp32_hub75")))["hardware"]
    lines = ("sin", "sclk", "lat", "blank", "address", "chips")
    board.display = board.wire("TLC59283", **{line: hardware.options[line] for line in lines})
    with hardware.matrix(gamma=1) as matrix:
        matrix.show(bytes([255, 0, 0, 85, 0, 0]).ljust(64 * 32 * 3, b"\0"))
        light = board.picture(matrix)
        assert lit_leds(light) == {(63, 0), (62, 0)}
        assert light[0][62] / light[0][63] == pytest.approx(1 / 3, abs=0.03)


def test_row_pins_that_span_a_pico_ws_radio_keep_out_of_its_pio_block(board):
    board.mcu.claims["sm", 4] = "radio"
    board.plug("TLC59283", rows=(22, 26))
    with board.matrix("TLC59283", 16, 2, rows=(22, 26)) as matrix:
        assert matrix.engine == "pio"
        assert set(board.mcu.pio._running) <= set(board.mcu.pio.machines[:4])
    board.mcu.claims["sm", 0] = "radio"
    with board.matrix("TLC59283", 16, 2, rows=(22, 26), engine=None) as matrix:
        assert matrix.engine == "viper"
