"""Seeded programs give the same light whether or not the simulator skips steady cycles."""

import random

import numpy as np
import pytest

import tlc59
from host_tests.boards import Board
from tlc59 import ChainRows, CounterRows, ShiftRows

ROWS = [
    {"address": (12, 13)},
    {"rows": (12, 13, 14, 15)},
    {"rows": ShiftRows(6, data=12, clock=13)},
    {"rows": CounterRows(4, clock=12, reset=13)},
    {"rows": ChainRows(range(12, 16))},
]


def light_of(flavour, seed, exact):
    """After each step of a random program, each LED's share of a whole cycle."""
    rng, shares = random.Random(seed), []
    part = "TLC59482" if seed % 7 == 3 else "TLC59283"
    rows = ROWS[seed % (4 if part == "TLC59482" else 5)]
    with Board(flavour) as board:
        board.timeline.exact = exact
        board.plug(part, **rows)
        bits = rng.choice((9, 10) if part == "TLC59482" else (1, 4, 8))
        with tlc59.Matrix(getattr(tlc59, part), 12, 4, bits=bits, **board.options(part, **rows)) as matrix:
            cycle = 1 / matrix._scan.cycle_hz

            def pause():
                matrix.refresh(cycle * rng.choice((0, 0.1, 0.9, 1, 2.5, 6)))

            def look():
                matrix.wait()
                board.display.light(5 * cycle)  # until then, a part of a cycle may be averaged
                shares.append(board.display.light(cycle))

            for _ in range(6):
                for _ in range(rng.randint(1, 3)):
                    matrix.fill(0)
                    matrix.pixel(rng.randrange(12), rng.randrange(4), rng.choice((255, 150)))
                    matrix.brightness = rng.choice((1, 1, 0.5))
                    matrix.show()
                    pause()
                if rng.random() < 0.4:
                    with matrix.dark():
                        pause()
                        if rng.random() < 0.5:
                            look()
                look()
    return np.array(shares)


@pytest.mark.parametrize("flavour", ["rp2040/pio", "circuitpython-rp2040/pio", "esp32/dma", "esp32s3/dma"])
@pytest.mark.parametrize("seed", range(15))
def test_skipping_changes_no_light(flavour, seed):
    stepped = light_of(flavour, seed, exact=True)
    assert stepped.any()
    assert light_of(flavour, seed, exact=False) == pytest.approx(stepped, abs=1e-4)


def test_a_row_register_that_is_being_emptied_is_not_taken_for_steady():
    with Board("rp2040/pio") as board:
        board.plug("TLC59283", rows=ShiftRows(16, data=7, clock=6), seed=1)
        with board.matrix(
            "TLC59283", 16, 2, address=(6, 7), scan=2, bits=1
        ) as matrix:  # which clocks in zeros
            matrix.fill(255)
            matrix.show()
            matrix.refresh(0.05)
            assert board.is_dark()
        board.violations.clear()
