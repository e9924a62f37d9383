"""An RP2350 has three PIO blocks, and each reaches GPIO 0 to 31 or 16 to 47."""

import sys

import pytest

import tlc59
from host_tests.boards import both_families, on
from host_tests.matrix.test_wirings import PINS, build, draw, light_since_start

BOTH = "rp2350/pio", "circuitpython-rp2350/pio"
LOW = PINS | {"rows": [6, 7]}


def wiring(part, sin, sclk, lat, gate, rows):
    return {
        "sin": sin,
        "sclk": sclk,
        "lat": lat,
        "gsclk" if part == "TLC59482" else "blank": gate,
        "rows": rows,
    }


def fill_block(number, words=32):
    import rp2

    def body():
        for _ in count:
            word(0xA042)  # noqa: F821

    count = (0,) * words
    rp2.PIO(number).add_program(rp2.asm_pio()(body))


@on(*BOTH)
@both_families
@pytest.mark.parametrize(
    "pins",
    [
        (40, 41, 42, 43, [44, 47]),
        (40, 41, 18, 19, [20, 21]),
        (16, 17, 18, 19, [30, 33]),
        (34, 33, 32, 31, [17, 46]),
    ],
    ids=["all high", "bus high", "rows across 32", "rows around the bus"],
)
def test_a_scan_reaches_the_pins_above_31(board, part, pins):
    with build(board, part, 16, 2, wiring(part, *pins), bits=9) as matrix:
        assert draw(matrix) == light_since_start(board, matrix)
    assert board.is_dark()


@on(*BOTH)
def test_a_chain_above_31_and_a_scan_below_16_run_side_by_side(board):
    pins = {"sin": 40, "sclk": 41, "lat": 42, "blank": 43}
    chain = board.wire("TLC59283", **pins)
    with tlc59.TLC59283(engine="pio", **pins) as leds, build(board, "TLC59283", 16, 2, LOW) as matrix:
        leds[3] = leds[9] = 1
        leds.show()
        assert (draw(matrix), [3, 9]) == (board.lit_pixels(matrix), chain.sinking())


@on(*BOTH)
def test_pins_at_both_ends_fall_back_and_say_why(board):
    with build(board, "TLC59283", 16, 2, PINS | {"rows": [40, 41]}, engine=None) as matrix:
        assert matrix.fallback_reason.startswith(
            "pio: the pins must be all of GPIO 0 to 31, or all of 16 to 47"
        )
        assert draw(matrix) == board.lit_pixels(matrix)


@on("rp2350/pio")
def test_a_block_keeps_the_base_that_another_program_needs_and_gets_its_own_back(board):
    import rp2

    rp2.PIO(1).gpio_base(16)
    fill_block(1, 2)
    rp2.PIO(2).gpio_base(16)
    with build(board, "TLC59283", 16, 2, LOW) as matrix:
        assert draw(matrix) == board.lit_pixels(matrix)
        assert [block.base for block in board.mcu.pio.blocks] == [0, 16, 0]
    assert [block.base for block in board.mcu.pio.blocks] == [0, 16, 16]


@on("rp2350/pio")
@pytest.mark.parametrize(("version", "engine"), [((1, 26, 0), "pio"), ((1, 25, 0), "viper")])
def test_the_third_block_serves_from_micropython_1_26(board, monkeypatch, version, engine):
    with monkeypatch.context() as patch:
        patch.setattr(sys.implementation, "version", (*version, ""))
        fill_block(0)
        fill_block(1)
        with build(board, "TLC59283", 16, 2, LOW, engine=None) as matrix:
            assert (matrix.engine, draw(matrix)) == (engine, board.lit_pixels(matrix))


@on("rp2350/pio")
def test_state_machines_of_the_third_block_can_be_named(board):
    with pytest.raises(ValueError, match="0 to 11, not 12"):
        tlc59.TLC59283(state_machines=12, **PINS)
    with pytest.raises(ValueError, match="in one block"):
        tlc59.Matrix(tlc59.TLC59283, 16, 2, state_machines=(7, 8), **LOW)
    with build(board, "TLC59283", 16, 2, LOW, state_machines=(8, 9)) as matrix:
        assert draw(matrix) == board.lit_pixels(matrix)
        assert [board.mcu.pio.is_enabled(it) for it in board.mcu.pio.machines[8:]] == [
            True,
            True,
            False,
            False,
        ]


@on("rp2350/pio")
@both_families
def test_the_dma_is_given_nothing_in_psram_which_a_flash_write_would_take_from_it(board, part):
    board.mcu.memory.heap = range(0x11000000, 0x11800000)
    with build(board, part, 16, 2, wiring(part, 3, 2, 4, 5, [6, 7]), engine=None) as matrix:
        assert (matrix.engine, "PSRAM" in matrix.fallback_reason) == ("viper", True)
        assert draw(matrix) == board.lit_pixels(matrix)
