"""A timer's callback at every place where it can get into a call."""

from itertools import count

import pytest

from host_tests.boards import both_families, on, row_pins
from host_tests.light import lit_leds
from host_tests.safety.jumps import after_jump

DECODER = {"address": row_pins(1)}
SCANS = ("rp2040/pio", "esp32s3/dma", "rp2040/viper")


def open_matrix(board, part, **options):
    board.plug(part, **DECODER)
    return board.matrix(part, 16, 2, bits=9 if part == "TLC59482" else 3, **DECODER, **options)


@on(*SCANS)
@both_families
def test_a_show_cannot_light_a_dark_block_and_is_not_lost(board, part):
    def show(x):
        matrix.show(bytes(255 * (at == x) for at in range(32)))

    matrix = open_matrix(board, part)
    for jump in count():
        show(1)
        with after_jump(jump, lambda: show(7)) as landed, matrix.dark():
            assert not lit_leds(board.display.light(0.01)), jump
        if not landed:
            break
        assert board.lit_pixels(matrix) == {(7, 0)}, jump
    assert jump > 3


@on(*SCANS[:2])
@both_families
def test_a_new_brightness_cannot_break_the_budget_of_the_show_that_it_interrupts(board, part):
    matrix = open_matrix(board, part, budget_ma=30)
    matrix.fill(255)
    for jump in count():
        matrix.brightness = 1
        with after_jump(jump, lambda: setattr(matrix, "brightness", 0.2)) as landed:
            matrix.show()
        if not landed:
            break
        matrix.wait()
        board.display.light(0.01)
        assert 20 * sum(map(sum, board.display.light(0.2))) <= 30.3, jump
    assert jump > 3


@on("rp2040/pio")
def test_two_first_dimmings_of_a_chain_may_meet(board):
    board.plug("TLC59283")
    for jump in count():
        leds = board.chain("TLC59283")
        leds.fill(1)
        leds.show()
        with after_jump(jump, lambda leds=leds: setattr(leds, "brightness", 0.5)) as landed:
            leds.brightness = 0.5
        assert board.values() == [0.5] * 16, jump
        if not landed:
            break


@on("rp2040/pio")
def test_ctrl_c_anywhere_in_setting_the_chips_currents_keeps_the_budget(board):
    def ctrl_c():
        raise KeyboardInterrupt

    matrix = open_matrix(board, "TLC59482", budget_ma=30)
    matrix.fill(255)
    for jump in count():
        matrix.chip_brightness = [16]
        try:
            with after_jump(jump, ctrl_c):
                matrix.chip_brightness = [63]
            break
        except KeyboardInterrupt:
            matrix.show()
            matrix.wait()
            board.display.light(0.01)
            assert 20 * sum(map(sum, board.display.light(0.2))) == pytest.approx(20, abs=10.3), jump
    assert jump > 3
