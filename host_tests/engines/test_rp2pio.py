"""A scan on CircuitPython's rp2pio, which places state machines and owns pins by rules of its own."""

import sys
from array import array

import pytest

import tlc59
from host_tests.boards import both_families, on
from host_tests.matrix.test_wirings import PINS, ROWS, build, draw, light_since_start
from tlc59 import ChainRows

OLD, NEW = "circuitpython-rp2040/pio", "circuitpython-10.3-rp2040/pio"
WIRINGS = ROWS | {
    "neighbours": {"rows": [6, 7, 8, 9, 10]},
    "inverters": {"rows": [0, 1, 6, 7, 8], "rows_active_low": True, "invert": ("sin", "sclk", "lat")},
}


def pins(part):
    return PINS if part != "TLC59482" else {"sin": 3, "sclk": 2, "lat": 4, "gsclk": 5}


def other_program(words, **options):
    import rp2pio

    return rp2pio.StateMachine(array("H", [0xA042] * (words - 1) + [0x80A0]), 0, **options)


def machines(board):
    return sum(isinstance(key, tuple) and key[0] == "sm" for key in board.mcu.claims)


@on(OLD, NEW)
@both_families
@pytest.mark.parametrize("wiring", WIRINGS.values(), ids=WIRINGS)
def test_a_picture_shows_whichever_machine_sets_a_pin_up(board, part, wiring):
    with build(board, part, 16, 5, pins(part) | wiring, bits=9) as matrix:
        assert draw(matrix) == light_since_start(board, matrix)
    assert board.is_dark()
    assert machines(board) == 0


@on(OLD, NEW)
@both_families
@pytest.mark.parametrize("others", [(20,), (14,), (24,), (27,), (1, 2, 3), (26, 7)], ids=str)
def test_both_machines_find_the_block_that_has_room_beside_other_programs(board, part, others):
    kept = [other_program(words) for words in others]
    with build(board, part, 16, 5, pins(part) | WIRINGS["neighbours"], bits=12) as matrix:
        assert draw(matrix) == light_since_start(board, matrix)
        assert machines(board) == len(kept) + 2


@on(OLD, NEW)
def test_with_room_in_no_block_the_scan_falls_back_and_keeps_no_machine(board):
    kept = [other_program(20), other_program(21)]
    with build(board, "TLC59283", 16, 5, PINS | WIRINGS["neighbours"], engine=None) as matrix:
        assert matrix.fallback_reason.startswith("pio: no PIO block has room and 2 free state machines")
        assert draw(matrix) == board.lit_pixels(matrix)
        assert machines(board) == len(kept)


@on(OLD, NEW)
def test_a_pin_between_the_rows_is_left_to_the_state_machine_that_has_it(board):
    import board as names

    other_program(2, first_set_pin=names.GP12, initial_set_pin_state=1)
    with build(board, "TLC59283", 16, 2, PINS | {"rows": [6, 20]}, engine=None) as matrix:
        assert matrix.fallback_reason.startswith("pio: GP12 in use")
        assert draw(matrix) == board.lit_pixels(matrix)
        assert board.timeline.nets[12].driven == 1


@on(OLD, NEW)
@pytest.mark.parametrize("ending", ["deinit", "reload"])
@pytest.mark.parametrize("blank", [5, None])
def test_six_inverted_lines_show_a_picture_and_end_dark(board, ending, blank):
    invert = ("sin", "sclk", "lat") + ("blank",) * bool(blank)
    wiring = PINS | {"sin": range(10, 16), "rows": [1, 20], "blank": blank, "invert": invert}
    matrix = build(board, "TLC59281", 16, 12, wiring)
    assert {(16 * (y // 2) + x, y % 2) for x, y in draw(matrix)} == board.lit_pixels(matrix)
    matrix.deinit() if ending == "deinit" else board.soft_reset()
    assert board.is_dark()


@on(NEW)
def test_the_chain_switches_the_rows_under_the_new_rule(board):
    with build(board, "TLC59283", 12, 4, PINS | {"rows": ChainRows(range(12, 16))}) as matrix:
        assert draw(matrix) == board.lit_pixels(matrix)


@on(OLD)
def test_before_9_2_a_scan_falls_back_but_a_chain_keeps_pio(board, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys.implementation, "version", (9, 1, 4, ""))
        with build(board, "TLC59283", 16, 5, PINS | WIRINGS["neighbours"], engine=None) as matrix:
            assert matrix.fallback_reason.startswith("pio: a scan needs CircuitPython 9.2 or later, not 9.1")
            assert draw(matrix) == board.lit_pixels(matrix)
        with tlc59.TLC59283(**PINS) as leds:
            assert leds.engine == "pio"


@on(OLD)
def test_with_no_dma_channel_the_scan_falls_back(board, monkeypatch):
    import rp2pio

    def refuse(*arguments, **options):
        raise OSError(5)

    monkeypatch.setattr(rp2pio.StateMachine, "background_write", refuse)
    with build(board, "TLC59283", 16, 5, PINS | WIRINGS["neighbours"], engine=None) as matrix:
        assert matrix.fallback_reason.startswith("pio: no free DMA channel")
        assert draw(matrix) == board.lit_pixels(matrix)
        assert machines(board) == 0


@on(OLD)
@pytest.mark.parametrize(("asked", "least", "most"), [(60, 200, 500), (1500, 1500, 4000)])
def test_a_large_panel_pays_for_a_fast_scan_only_when_asked(board, asked, least, most):
    wiring = PINS | {"sin": range(10, 16), "address": (6, 7, 8, 9)}
    with build(board, "TLC59283", 64, 32, wiring, {"chips": 4}, order="RGB", min_refresh_hz=asked) as matrix:
        matrix.pixel(0, 0, 0xF800)
        matrix.show()
        assert board.lit_pixels(matrix) == {(0, 0)}
        assert matrix.bits == 12
        assert least <= matrix.refresh_rate <= most
