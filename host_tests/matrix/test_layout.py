"""Which LED each pixel lights, and which panels are refused."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tlc59
from host_tests.boards import Board, on, row_pins
from tlc59 import Layout

F = ["###", "##.", "#.."]


def panel(board, layout, drawing, rows, chips=1, **options):
    """Draws with '#', and gives the LEDs as the wires have them: a line to a row, a mark to a channel."""
    wiring = {"rows": row_pins(rows)}
    wiring["chips"] = chips
    board.plug("TLC59283", **wiring)
    with board.matrix(
        "TLC59283", len(drawing[0]), len(drawing), layout=layout, bits=1, **wiring, **options
    ) as m:
        for y, line in enumerate(drawing):
            for x, mark in enumerate(line):
                m.pixel(x, y, {"#": 255, ".": 0, "r": 0xF800, "g": 0x07E0, "b": 0x001F}[mark])
        m.show()
        return ["".join(".#"[ns > 0] for ns in line).rstrip(".") for line in board.picture(m)]


@pytest.mark.parametrize(
    ("layout", "expected"),
    [
        (Layout(), ["####", "##", "#"]),
        (Layout(mirror_x=True), ["####", "..##", "...#"]),
        (Layout(mirror_y=True), ["#", "##", "####"]),
        (Layout(rotate=180), ["...#", "..##", "####"]),
        (Layout(rotate=90), ["###", ".##", "..#", "..#"]),
        (Layout(rotate=270), ["#", "#", "##", "###"]),
        (Layout(right_to_left=True), ["####", "..##", "...#"]),
        (Layout(unused=[0, 2]), [".#.###", ".#.#", ".#"]),
        (lambda x, y, color: None if x == 1 else (2 - y, 2 * x), ["#", "#", "#...#.#"]),
    ],
)
def test_turns_mirrors_gaps_and_a_users_own_mapping(board, layout, expected):
    assert panel(board, layout, ["####", "##..", "#..."], len(expected)) == expected


def test_one_option_mends_tiles_chained_right_to_left_without_mirroring(board):
    drawing = [line + "." * 9 for line in F]
    assert panel(board, Layout(tile=(3, 3), right_to_left=True), drawing, 3) == [
        "." * 9 + line.rstrip(".") for line in F
    ]


@pytest.mark.parametrize(
    ("serpentine", "expected"), [(False, ["#...##", ".....#"]), (True, ["#.....##", ".......#"])]
)
def test_a_second_band_of_tiles_follows_the_first(board, serpentine, expected):
    drawing = ["#...", "....", "##..", ".#.."]
    assert panel(board, Layout(tile=(2, 2), serpentine=serpentine), drawing, 2) == expected


@pytest.mark.parametrize(
    ("order", "layout", "lit"),
    [
        ("RGB", None, [0, 4, 8]),
        ("GRB", None, [1, 3, 8]),
        ("BGR", None, [2, 4, 6]),
        ("BRG", Layout(per_chip=True), [2, 16, 33]),
        ("RGB", Layout(unused=[3]), [0, 5, 9]),
    ],
)
def test_colours_in_any_order_interleaved_or_one_chip_each(board, order, layout, lit):
    (line,) = panel(board, layout, ["rgb"], 1, chips=3, order=order)
    assert [channel for channel, mark in enumerate(line) if mark == "#"] == lit


def turned(grid, degrees):
    for _ in range(degrees // 90):
        grid = [list(column) for column in zip(*grid[::-1], strict=True)]
    return grid


@settings(max_examples=50)
@given(
    st.sampled_from(["rp2040/pio", "circuitpython-rp2040/pio", "esp32/viper", "circuitpython/spi"]),
    st.sampled_from(["TLC59281", "TLC59284", "TLC59482"]),
    st.tuples(st.integers(1, 9), st.integers(1, 6)),
    st.sampled_from([0, 90, 180, 270]),
    st.tuples(st.booleans(), st.booleans()),
    st.randoms(use_true_random=False),
)
def test_random_panels_show_what_a_plain_grid_holds(flavour, part, size, rotate, mirror, random):
    width, height = size
    wiring = {"rows": row_pins(width if rotate % 180 else height)}
    layout = Layout(rotate=rotate, mirror_x=mirror[0], mirror_y=mirror[1])
    bits = 9 if part == "TLC59482" else random.randint(1, 4)
    with Board(flavour) as board:
        board.plug(part, **wiring)
        matrix = board.matrix(part, width, height, layout=layout, bits=bits, min_refresh_hz=0, **wiring)
        grid = [[0] * width for _ in range(height)]
        for _ in range(random.randint(1, 4)):
            for _ in range(6):
                x, y, value = (
                    random.randrange(-1, width + 1),
                    random.randrange(height),
                    random.choice([0, 255, 255]),
                )
                matrix.pixel(x, y, value)
                if 0 <= x < width:
                    grid[y][x] = value
            matrix.show()
        grid = turned([line[:: -1 if mirror[0] else 1] for line in grid[:: -1 if mirror[1] else 1]], rotate)
        expected = {(x, y) for y, line in enumerate(grid) for x, value in enumerate(line) if value}
        matrix.fill(255)  # drawing alone changes nothing
        assert board.lit_pixels(matrix) == expected


@on("rp2040/pio", "esp32/viper")
@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"rows": [6, 7, 8, 4]}, ValueError, r"pin 4 is both lat and rows\[3\]"),
        ({"width": 17, "chips": 1}, ValueError, "add rows or chips"),
        ({"width": 0}, ValueError, "width must be"),
        ({"width": 4.0}, TypeError, "width must be"),
        ({"width": 10**6}, ValueError, "1 to 16384"),
        ({"width": 4096, "height": 5}, ValueError, "number of LEDs"),
        ({"rows": []}, ValueError, "1 to 64, not 0"),
        ({"address": [12]}, ValueError, "not both"),
        ({"bits": 15}, ValueError, "1 to 14, not 15"),
        ({"bits": 0}, ValueError, "bits must be"),
        ({"bits": 14, "min_refresh_hz": 90_000}, ValueError, "would flicker.*min_refresh_hz"),
        ({"gamma": math.nan}, ValueError, "gamma must be"),
        ({"order": "RGBW"}, ValueError, "order must be"),
        ({"white_balance": (1, 0.5, 1)}, ValueError, "order="),
        ({"budget_ma": -1}, ValueError, "budget_ma"),
        ({"row_gap_us": 101}, ValueError, "0 to 100"),
        ({"lat": None}, ValueError, "lat= pin"),
        ({"layout": "serpentine"}, TypeError, "Layout or a function"),
        ({"layout": Layout(tile=(5, 4))}, ValueError, "divides 16x4"),
        ({"layout": lambda x, y, color: (0, x)}, ValueError, "two LEDs on row 0"),
        ({"layout": lambda x, y, color: (y, -x)}, ValueError, "channel -1"),
        ({"layout": lambda x, y, color: (y, x / 1)}, ValueError, "channel 0.0"),
    ],
)
def test_a_panel_that_cannot_work_is_refused_before_any_pin_moves(board, changes, error, message):
    with pytest.raises(error, match=message):
        board.matrix("TLC59283", **{"width": 16, "height": 4, "rows": row_pins(4)} | changes)
    assert not any(pad.owner for pad in board.mcu.pads.values())
    assert board.matrix("TLC59283", 16, 4, rows=row_pins(4)).engine == board.engine


@on("esp32/viper")
def test_a_depth_that_would_flicker_names_one_that_would_not(board):
    with pytest.raises(ValueError, match=r"use bits=\d+") as refusal:
        board.matrix("TLC59283", 32, 8, rows=row_pins(8), bits=14)
    bits = int(str(refusal.value).split("use bits=")[1].split()[0])
    assert board.matrix("TLC59283", 32, 8, rows=row_pins(8), bits=bits).refresh_rate >= 55


@on("esp32/viper")
def test_an_input_only_pin_is_refused(board):
    with pytest.raises(ValueError, match="GPIO 34 of the ESP32 is no output"):
        board.matrix("TLC59283", 16, 2, rows=[6, 34])


def test_the_part_must_be_a_class(board):
    with pytest.raises(TypeError, match="such as TLC59283"):
        tlc59.Matrix("TLC59283", 16, 4, sin=3, sclk=2, lat=4)


@pytest.mark.parametrize("use", ["show()", "wait()", "refresh()", "brightness = 1", "__enter__()"])
def test_use_after_deinit_is_refused(board, use):
    matrix = board.matrix("TLC59283", 16, 4, rows=row_pins(4))
    matrix.deinit()
    with pytest.raises(ValueError, match="after deinit"):
        exec(f"matrix.{use}")


def test_drawing_sends_nothing(board):
    board.plug("TLC59283", chips=4)
    with board.matrix("TLC59283", 8, 8) as matrix:
        latches = board.display.chips.latches
        matrix.text("A", 0, 0)
        matrix.scroll(1, 0)
        matrix.blit(matrix, 1, 1)
        matrix.rect(0, 0, 8, 8, 255)
        assert (board.display.chips.latches, board.display.sinking()) == (latches, [])
