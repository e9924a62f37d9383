"""Segments, judged by which LEDs are lit."""

import string

import pytest

from host_tests.boards import ENGINES, both_families, on, row_pins
from host_tests.unix_port import run_micropython
from tlc59 import Segments

FOURTEEN = "abcdefghijklmn.:"


def spelt(board, digits, order="abcdefg."):
    values = board.values()
    return [
        "".join(sorted(it for at, it in enumerate(order) if values[digit * len(order) + at]))
        for digit in range(digits)
    ]


@on(*ENGINES)
@both_families
def test_text_on_a_chain_is_aligned_to_the_right_with_its_point_on_the_digit_before(board, part):
    board.plug(part, chips=2)
    with board.chain(part, chips=2) as leds:
        Segments(leds, 4).print("-7.4")
        assert spelt(board, 4) == ["", "g", ".abc", "bcfg"]


@pytest.mark.parametrize(
    ("arguments", "wanted"),
    [
        (("0123",), "abcdef bc abdeg abcdg"),
        (("4567",), "bcfg acdfg acdefg abc"),
        (("89Ab",), "abcdefg abcdfg abcefg cdefg"),
        (("aBc°",), "abcefg cdefg deg abfg"),
        ((".1..",), " . .bc ."),
        (("12:34",), "bc .abdeg abcdg bcfg"),
        ((-17,), " g bc abc"),
        ((1.5,), "  .bc acdfg"),
        ((1 / 7,), ".abcdef bc bcfg abcdg"),
        ((1111.1,), "bc bc bc bc"),
        ((7, 2), " .abc abcdef abcdef"),
        (("",), "   "),
        (("9 PM",), "abcdfg  abefg abcef"),
        (("12.5V",), "bc .abdeg acdfg cde"),
        ((-0.04, 1), "  .abcdef abcdef"),
        ((-0.4, 0), "   abcdef"),
        ((-0.0,), "  .abcdef abcdef"),
        ((-1e-9,), ".abcdef abcdef abcdef abcdef"),
        ((-0.06, 1), " g .abcdef bc"),
    ],
)
def test_what_is_printed(board, arguments, wanted):
    board.plug("TLC59283", chips=2)
    digits = Segments(board.chain("TLC59283", chips=2), 4)
    digits.print("8.8.8.8.")
    digits.print(*arguments)
    assert spelt(board, 4) == wanted.split(" ")


def test_fourteen_segments_with_a_colon_of_their_own(board):
    board.plug("TLC59283", chips=4)
    Segments(board.chain("TLC59283", chips=4), 4, FOURTEEN).print("Kx:T+")
    assert spelt(board, 4, FOURTEEN) == ["efgkn", ":ikln", "ajm", "ghjm"]


@pytest.mark.parametrize(
    ("order", "characters"),
    [("abcdefg", string.ascii_letters), (FOURTEEN[:14], [chr(code) for code in range(33, 127)])],
)
def test_every_letter_has_a_shape_and_on_fourteen_segments_all_of_ascii(board, order, characters):
    board.plug("TLC59283")
    digit = Segments(board.chain("TLC59283"), 1, order)
    for character in characters:
        digit.print(character)
        assert board.display.lit(), character


def test_shapes_of_ones_own(board):
    board.plug("TLC59283", chips=2)
    leds = board.chain("TLC59283", chips=2)
    digits = Segments(leds, 4, shapes={"≡": "adg"})
    digits.shapes["7"], digits.shapes["x"], digits.shapes["!"] = "abcf", "ah", "b."
    digits.print("≡7!")
    with pytest.raises(ValueError, match=r"shapes\['x'\] must be a str of a to g, not 'ah'"):
        digits.print("x")
    assert spelt(board, 4) == ["", "adg", "abcf", ".b"]
    Segments(leds, 4).print(7)
    assert spelt(board, 4)[3] == "abc"


def test_any_order_and_unused_channels_stay_the_programs(board):
    board.plug("TLC59283")
    leds, order = board.chain("TLC59283"), "g-.fedcba"
    leds[1] = leds[15] = 1
    Segments(leds, 1, order).print("7.")
    assert board.display.lit() == [1, 2, 6, 7, 8, 15]


@on("rp2040/pio", "esp32/viper")
def test_on_a_matrix_segment_k_is_pixel_k_of_the_digits_row(board):
    board.plug("TLC59283", rows=row_pins(3))
    with board.matrix("TLC59283", 8, 3, rows=row_pins(3)) as matrix:
        Segments(matrix, 3).print("1.7")
        assert board.lit_pixels(matrix) == {(1, 1), (2, 1), (7, 1), (0, 2), (1, 2), (2, 2)}


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        ("123", ValueError, "'123' needs 3 digits, and there are 2"),
        (-10, ValueError, "needs 3 digits"),
        (1e9, ValueError, "needs 10 digits"),
        ("1%", ValueError, "'%' has no shape"),
        ("ß", ValueError, "has no shape"),
        ("1.", ValueError, "no segment for '.'"),
        (None, TypeError, "a str or a number, not None"),
    ],
)
def test_what_cannot_be_shown_changes_nothing(board, value, error, text):
    board.plug("TLC59283")
    leds = board.chain("TLC59283")
    digits = Segments(leds, 2, "abcdefg")
    digits.print(17)
    with pytest.raises(error, match=text):
        digits.print(value)
    leds.show()
    assert spelt(board, 2, "abcdefg") == ["bc", "abc"]


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((3,), "room for 2 digits"),
        ((0,), "not 0"),
        ((1, "abcdef"), "a to g"),
        ((1, "abcdefg.."), "once each"),
    ],
)
def test_digits_that_cannot_be_wired_are_refused(board, arguments, text):
    with pytest.raises(ValueError, match=text):
        Segments(board.chain("TLC59283"), *arguments)


def test_micropython_spells_the_same():
    script = """
import tlc59
class Line:
    def value(self, level): pass
leds = tlc59.TLC59283(sin=Line(), sclk=Line(), lat=Line(), chips=2)
for value in ("-7.4°", 1 / 7):
    tlc59.Segments(leds, 4).print(value)
    print("".join("abcdefg."[at % 8] for at in range(32) if leds[at]))
"""
    assert run_micropython(script).split() == ["gabc.bcfgabfg", "abcdef.bcbcfgabcdg"]
