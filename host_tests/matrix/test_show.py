"""Frames of bytes, calls that cut into each other, and going dark for a sleep."""

import sys
from array import array
from itertools import pairwise

import numpy
import pytest

import tlc59
from host_tests.boards import both_families, on, row_pins
from host_tests.light import lit_leds, visits

ROWS = {"rows": row_pins(4)}


def open_matrix(board, part, width, wiring=ROWS, chips=1, **options):
    board.plug(part, chips=chips, **wiring)
    return board.matrix(part, width, 4, min_refresh_hz=0, **wiring, **options)


@on("rp2040/pio", "circuitpython-rp2040/pio")
def test_all_256_levels_of_each_colour_are_distinct_and_the_canvas_is_untouched(board):
    with open_matrix(board, "TLC59283", 64, chips=12, order="GBR", bits=12, gamma=1) as matrix:
        matrix.fill(0x1234)
        matrix.show(bytes(share for value in range(256) for share in (value, 255 - value, value ^ 85)))
        light = [ns for line in board.picture(matrix) for ns in line]
        assert matrix.buffer == b"\x34\x12" * 256
    green, blue, red = ([round(255 * ns / max(light)) for ns in light[at::3]] for at in range(3))
    assert (red, green, blue) == (list(range(256)), list(range(255, -1, -1)), [v ^ 85 for v in range(256)])


@both_families
def test_a_grey_panel_takes_rgb_and_a_colour_panel_grey(board, part):
    with open_matrix(board, part, 1, gamma=1) as matrix:
        matrix.show(bytes([255, 255, 255, 255, 0, 0, 0, 255, 0, 0, 0, 255]))
        light = [line[0] for line in board.picture(matrix)]
        assert [ns / light[0] for ns in light] == pytest.approx([1, 0.299, 0.587, 0.114], abs=0.005)
    with board.matrix(part, 1, 4, gamma=1, order="RGB", **ROWS) as matrix:
        matrix.show(bytearray([255, 51, 0, 0]))
        white, grey, *_ = board.picture(matrix)
        assert [ns / white[0] for ns in grey[:4]] == pytest.approx([0.2, 0.2, 0.2, 0], abs=0.001)


@pytest.mark.parametrize(
    "frame",
    [
        memoryview(b"..\0\xff\0\0\0\0\0\0")[2:],
        array("B", [0, 255, 0, 0, 0, 0, 0, 0]),
        numpy.array([[[0] * 3, [255] * 3]] + [[[0] * 3] * 2] * 3, "uint8"),
    ],
    ids=["memoryview", "array", "numpy"],
)
def test_any_buffer_of_bytes_is_a_frame(board, frame):
    with open_matrix(board, "TLC59283", 2) as matrix:
        matrix.show(frame)
        assert board.lit_pixels(matrix) == {(1, 0)}


@pytest.mark.parametrize(
    ("frame", "error"),
    [(bytes(n), ValueError) for n in (0, 7, 16, 23, 25)]
    + [(frame, TypeError) for frame in ([255] * 8, "12345678", array("H", [255] * 8), 8)],
)
def test_a_wrong_frame_is_refused_and_changes_nothing(board, frame, error):
    with open_matrix(board, "TLC59283", 2, order="RGB") as matrix:
        matrix.pixel(1, 2, 0x001F)
        matrix.show()
        with pytest.raises(error, match=r"24 bytes, or 8 in grey|must be bytes"):
            matrix.show(frame)
        assert board.lit_pixels(matrix) == {(5, 2)}


@pytest.mark.parametrize(
    ("board", "part", "wiring"),
    [
        ("rp2040/pio", "TLC59283", ROWS),
        ("rp2040/pio", "TLC59482", ROWS),
        ("esp32s3/viper", "TLC59283", ROWS),
        ("rp2040/pio", "TLC59283", {}),
    ],
    indirect=["board"],
)
def test_a_show_at_any_line_of_another_leaves_the_newest_picture_whole(board, part, wiring):
    def column(x):
        matrix.fill(0)
        matrix.vline(x, 0, 4, 255)
        matrix.show()

    def cut_in(frame, event, argument):
        nonlocal left
        left -= event == "line"
        if event == "line" and left == 0:
            column(3)
        return cut_in if "tlc59_tools" not in frame.f_code.co_filename else None

    with open_matrix(board, part, 4, wiring, bits=9 if part == "TLC59482" else 1) as matrix:
        newest = {(3, y) if wiring else (4 * y + 3, 0) for y in range(4)}
        for line in [*range(1, 40), *range(40, 2000, 23)]:
            for stale in (0, 2, 0):  # so that no buffer holds the right picture by chance
                column(stale)
                matrix.wait()
            left = line
            matrix.fill(0)
            matrix.vline(1, 0, 4, 255)
            tracer = sys.gettrace()
            sys.settrace(cut_in)
            try:
                matrix.show()
            finally:
                sys.settrace(tracer)
            if left > 0:
                break
            matrix.wait()
            matrix.refresh(0.001)
            assert lit_leds(board.display.light(0.012)) == newest
        assert line > 40


@on("rp2040/pio", "rp2040/viper")
@both_families
@pytest.mark.parametrize("wiring", [ROWS, {}], ids=["scanned", "static"])
def test_a_panel_is_dark_for_a_sleep_and_then_as_it_was(board, part, wiring):
    import machine

    with open_matrix(board, part, 4, wiring, bits=9 if part == "TLC59482" else 1) as matrix:
        matrix.line(0, 0, 3, 3, 255)
        matrix.show()
        before, current = board.lit_pixels(matrix), matrix.current_ma
        matrix.fill(255)  # not shown
        with matrix.dark():
            light = board.total_light()
            machine.lightsleep(500)
            assert board.total_light() == pytest.approx(light)
        assert (board.lit_pixels(matrix), matrix.current_ma) == (before, current)
        assert len(before) == 4


@on("rp2040/pio", "esp32s3/viper")
@pytest.mark.parametrize("order", [None, "RGB"])
def test_from_eight_bits_colour_one_is_lit(board, order):
    with open_matrix(
        board, "TLC59283", 1, bits=8, order=order, white_balance=(1, 1, 0.3 if order else 1)
    ) as matrix:
        matrix.pixel(0, 2, 1)
        matrix.show()
        assert board.lit_pixels(matrix) == {(2 if order else 0, 2)}


def test_a_fade_in_small_steps_ends_at_full_brightness(board):
    with open_matrix(board, "TLC59283", 1) as matrix:
        matrix.brightness = 0
        for _ in range(20):
            matrix.brightness += 0.05
        assert matrix.brightness == 1
        with pytest.raises(ValueError, match=r"not 1\.5"):
            matrix.brightness = 1.5


@on("rp2040/pio")
def test_a_panel_with_room_for_only_two_frames_does_not_tear(board):
    wiring = {"sin": range(10, 16), "sclk": 2, "lat": 4, "blank": 5, "address": (6, 7, 8, 9), "chips": 4}
    display = board.wire("TLC59283", **wiring)
    with tlc59.Matrix(tlc59.TLC59283, 64, 32, order="RGB", **wiring) as matrix:
        flashes = display.record()
        for column in range(6):
            matrix.fill(0)
            matrix.vline(column, 0, 16, 0xF800)
            matrix.show()
            board.timeline.sleep(700_000)
        matrix.wait()
        display.light(0.001)
    turns = [(rows, group[0].channels) for rows, group in visits(flashes)]
    assert [new for old, new in pairwise(turns) if old[1] != new[1]] == [(1, 1 << n) for n in range(1, 6)]
