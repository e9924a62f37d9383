"""What would give a wrong picture without a word is refused, with the cause."""

from array import array

import numpy as np
import pytest

from host_tests.boards import on

DRAWINGS = [
    "fill(RED)",
    "pixel(1, 1, RED)",
    "hline(0, 0, 4, RED)",
    "vline(0, 0, 2, RED)",
    "line(0, 0, 3, 1, RED)",
    "rect(0, 0, 2, 2, RED, True)",
    "fill_rect(0, 0, 2, 2, RED)",
    "ellipse(1, 1, 1, 1, RED)",
    "poly(0, 0, array('h', [0, 0, 3, 0, 1, 1]), RED)",
    "text('T', 0, 0, RED)",
    "text('T', 0, 0, RED, scale=2)",
]


@pytest.fixture
def matrix(board):
    with board.matrix("TLC59283", 4, 2, order="RGB") as matrix:
        yield matrix


@on("rp2040/pio", "circuitpython/pins")
@pytest.mark.parametrize("drawing", DRAWINGS)
def test_a_24_bit_colour_draws_nothing_and_its_message_gives_one_that_does(matrix, drawing):
    names = {"matrix": matrix, "array": array}
    with pytest.raises(ValueError, match=r"for a 24-bit colour, use color\(0xFF0080\)"):
        eval(f"matrix.{drawing}", names | {"RED": 0xFF0080})
    assert not any(matrix.buffer)
    eval(f"matrix.{drawing}", names | {"RED": matrix.color(0xFF0080)})
    assert {matrix.pixel(x, y) for x in range(4) for y in range(2)} - {0} == {0xF810}


@pytest.mark.parametrize("shape", [(4, 2, 3), (4, 2), (3, 2, 4), (1, 8, 3), (2, 3, 4)])
def test_an_array_of_the_right_size_and_the_wrong_shape(matrix, shape):
    with pytest.raises(ValueError, match=r"a frame is \(2, 4, 3\), or \(2, 4\) in grey"):
        matrix.show(np.zeros(shape, np.uint8))
