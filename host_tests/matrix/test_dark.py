"""`with matrix.dark():` is a state that only leaving the block ends."""

import time

import numpy as np
import pytest

from host_tests.boards import both_families, on, row_pins
from host_tests.light import lit_since
from tlc59 import ChainRows, CounterRows, ShiftRows

SCANS = ("rp2040/pio", "circuitpython-rp2040/pio", "esp32s3/dma", "rp2040/viper", "circuitpython/spi")
ROWS = {"rows": row_pins(2)}


def lit_matrix(board, part, **options):
    board.plug(part, **ROWS)
    matrix = board.matrix(
        part, 16, 2, min_refresh_hz=0, bits=9 if part == "TLC59482" else 4, **ROWS, **options
    )
    matrix.pixel(1, 1, 255)
    matrix.show()
    matrix.wait()
    return matrix


@on(*SCANS)
@both_families
def test_nothing_lights_inside_and_then_the_newest_picture_does(board, part):
    with lit_matrix(board, part) as matrix:
        with matrix.dark():
            before = board.total_light()
            with matrix.dark():
                matrix.fill(0)
                matrix.pixel(9, 0, 255)
                matrix.show()
            matrix.brightness = 0.9
            matrix.wait()
            matrix.refresh(0.01)
            assert (board.total_light(), matrix.current_ma) == (before, 0)
            matrix.pixel(4, 1, 255)  # drawn, and never shown
        assert board.lit_pixels(matrix) == {(9, 0)} and matrix.current_ma > 0


@on(*SCANS)
@both_families
def test_the_picture_comes_back_as_it_was_last_shown(board, part):
    with lit_matrix(board, part) as matrix:
        full = np.sum(board.picture(matrix))
        with matrix.dark():
            matrix.brightness = 0.2
        assert np.sum(board.picture(matrix)) / full == pytest.approx(1, abs=0.02)
        with matrix.dark():
            matrix.show()
        assert np.sum(board.picture(matrix)) / full == pytest.approx(0.2, abs=0.06)


@on(*SCANS)
def test_a_canvas_that_was_never_shown_stays_hidden(board):
    with lit_matrix(board, "TLC59283") as matrix:
        matrix.brightness = 0
        matrix.show()
        matrix.fill(255)
        matrix.brightness = 1
        with matrix.dark():
            pass
        assert board.lit_pixels(matrix) == set()


@on(*SCANS)
@both_families
@pytest.mark.parametrize("shows", [1, 2, 3])
def test_no_older_picture_flashes_as_the_block_ends(board, part, shows):
    with lit_matrix(board, part) as matrix:
        matrix.refresh(0.03)
        with matrix.dark():
            before = board.display.on_time()
            for x in range(shows):
                matrix.fill(0)
                matrix.pixel(8 + x, 0, 255)
                matrix.show()
        matrix.refresh(0.02)
        assert lit_since(before, board.display) == {(7 + shows, 0)}


WIRINGS = {
    "no BLANK": {"address": row_pins(2), "blank": None},
    "a row register": {"rows": ShiftRows(4, data=6, clock=7, latch=8)},
    "a row counter and no BLANK": {"rows": CounterRows(4, clock=6, reset=7), "blank": None},
    "rows on the chain": {"rows": ChainRows(range(16, 20)), "chips": 2},
    "an inverted BLANK": {"address": row_pins(2), "invert": ("blank",)},
}


@on(*SCANS[:4])
@pytest.mark.parametrize("name", WIRINGS)
def test_every_wiring_rests_dark_and_keeps_its_rows_in_step(board, name):
    board.plug("TLC59283", **WIRINGS[name])
    with board.matrix("TLC59283", 16, 4, bits=3, min_refresh_hz=0, **WIRINGS[name]) as matrix:
        at_first = board.display.on_time()  # with no BLANK, chips may shine at power-up
        matrix.show(bytes(255 * (at % 16 == at // 16 * 5) for at in range(64)))
        for pause in (0, 0.0001, 0.0007, 0.03):
            matrix.refresh(pause)
            with matrix.dark():
                before = board.total_light()
                matrix.refresh(0.01)
                assert board.total_light() == before
        diagonal = {(5 * n, n) for n in range(4)}
        assert board.lit_pixels(matrix) == lit_since(at_first, board.display) == diagonal


@on("rp2040/viper", "esp32/viper", "rp2040/pio", "esp32s3/dma", "micropython/pins")
@both_families
def test_a_callback_can_open_a_block(board, part):
    import machine

    lit = []

    def nap(timer):
        with matrix.dark():
            before = board.total_light()
            matrix.wait()
            time.sleep(0.01)
            lit.append(board.total_light() - before)

    with lit_matrix(board, part) as matrix:
        timer = machine.Timer(0 if "esp32" in board.target else -1)
        timer.init(mode=machine.Timer.ONE_SHOT, period=7, callback=nap)
        matrix.refresh(0.1)
        assert (lit, board.lit_pixels(matrix)) == ([0], {(1, 1)})


@on("micropython/pins")
@pytest.mark.parametrize("gate", [{}, {"blank": None}])
def test_a_block_in_the_middle_of_a_frame_ends_it(board, gate):
    board.plug("TLC59283", **ROWS | gate)
    with board.matrix("TLC59283", 16, 2, background=False, min_refresh_hz=0, **ROWS | gate) as matrix:
        matrix.pixel(1, 1, 255)
        matrix.show()
        before = board.operations
        matrix.refresh()
        dark = []

        def look():
            with matrix.dark():
                dark.append(board.is_dark())

        for moment in range(board.operations - before):
            board.inject(moment, look)
            matrix.refresh()
            assert dark.pop() and board.is_dark(), moment
        assert board.lit_pixels(matrix) == {(1, 1)}
        board.violations[:] = [it for it in board.violations if it.symbol != "SCLK"]  # a packet was cut


@on("rp2040/pio")
def test_a_timer_that_shows_cannot_light_a_sleep(board):
    import machine

    with lit_matrix(board, "TLC59283") as matrix:

        def tick(timer):
            matrix.brightness = 0.8
            matrix.show()

        timer = machine.Timer(period=1, callback=tick)
        with matrix.dark():
            before = board.total_light()
            matrix.refresh(0.02)
            machine.lightsleep(500)
            assert board.total_light() == before
        timer.deinit()
        assert board.lit_pixels(matrix) == {(1, 1)}


@on("rp2040/pio")
def test_ctrl_c_on_the_way_in_leaves_the_picture_and_its_brightness(board, monkeypatch):
    def interrupt(us):
        monkeypatch.undo()
        raise KeyboardInterrupt

    with lit_matrix(board, "TLC59283") as matrix:
        monkeypatch.setattr(matrix._scan, "_sleep_us", interrupt)
        with pytest.raises(KeyboardInterrupt), matrix.dark():
            pass
        assert (matrix.brightness, board.lit_pixels(matrix)) == (1, {(1, 1)})


@on("rp2040/pio")
def test_a_block_that_interrupts_a_show_leaves_that_shows_picture(board, monkeypatch):
    with lit_matrix(board, "TLC59283") as matrix:
        paint = matrix._tone._paint

        def interrupted(*arguments):
            monkeypatch.undo()
            paint(*arguments)
            with matrix.dark():
                assert board.is_dark()

        monkeypatch.setattr(matrix._tone, "_paint", interrupted)
        matrix.pixel(7, 0, 255)
        matrix.show()
        assert board.lit_pixels(matrix) == {(1, 1), (7, 0)}


@both_families
def test_a_matrix_that_is_not_scanned_stays_dark_too(board, part):
    board.plug(part)
    with board.matrix(part, 16, 1) as matrix:
        with matrix.dark():
            matrix.pixel(2, 0, 255)
            matrix.show()
            assert board.is_dark()
        assert [at for at, value in enumerate(board.values()) if value] == [2]
