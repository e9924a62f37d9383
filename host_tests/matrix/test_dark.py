"""`with matrix.dark():` is a state that only leaving the block ends."""

import numpy as np
import pytest

from host_tests.boards import both_families, on, row_pins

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


@on(*SCANS[:3])
@both_families
def test_the_picture_comes_back_at_the_newest_brightness(board, part):
    with lit_matrix(board, part) as matrix:
        full = np.sum(board.picture(matrix))
        with matrix.dark():
            matrix.brightness = 0.2
        assert np.sum(board.picture(matrix)) / full == pytest.approx(0.2, abs=0.02)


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
    def interrupt():
        monkeypatch.undo()
        raise KeyboardInterrupt

    with lit_matrix(board, "TLC59283") as matrix:
        monkeypatch.setattr(matrix._scan, "wait", interrupt)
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
