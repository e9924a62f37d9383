"""An FM6126A forgets its set-up without power, and may get that after the board."""

import time

from host_tests.boards import on, row_pins
from host_tests.light import lit_leds

DECODER = {"address": row_pins(1)}


def lose_power(board):
    board.display.power_cycle()
    time.sleep(2)
    board.violations.clear()  # the chips woke in the middle of a row


@on("rp2040/pio", "circuitpython-rp2040/pio", "esp32s3/dma", "esp32/viper", "rp2040/spi", "blinka/pins")
def test_a_panel_lights_in_a_program_that_goes_on_showing(board):
    board.plug("FM6126A", **DECODER)
    with board.matrix("FM6126A", 16, 2, min_refresh_hz=0, **DECODER) as matrix:
        matrix.pixel(5, 1, 255)
        matrix.show()
        lose_power(board)
        assert board.lit_pixels(matrix) == set()
        before = board.display.exposure()
        for _ in range(2):  # the second time, the chips are lit as they are set up
            matrix.show()
            assert board.lit_pixels(matrix) == {(5, 1)}
            time.sleep(2)
        assert lit_leds(board.display.exposure() - before) == {(5, 1)}


@on("rp2040/pio", "rp2040/spi", "esp32/viper", "circuitpython/pins")
def test_so_does_a_chain(board):
    board.plug("FM6126A")
    with board.chain("FM6126A") as leds:
        leds[5] = 1
        leds.show()
        lose_power(board)
        assert board.is_dark()
        before = board.display.exposure()
        for _ in range(2):
            leds.show()
            time.sleep(2)
        assert lit_leds(board.display.exposure() - before) == {(5, 0)} and board.display.sinking() == [5]
