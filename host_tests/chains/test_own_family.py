"""The manual's TLC5947, and other families of a user's own, with no edit of the drivers."""

import pytest

from host_tests import tlc5947
from host_tests.boards import FLAVOURS, on
from host_tests.light import lit_leds
from tlc59 import LED, Chain, Matrix, Pixels, Wiring, check

_names = {}
exec(tlc5947.SOURCE, _names)
TLC5947 = _names["TLC5947"]


@pytest.fixture
def chips(board):
    model = tlc5947.Model(board.timeline, 2, sin=board.sin, sclk=board.sclk)
    yield model
    assert model.broken == []


def options(board):
    return board.options("TLC5947", chips=2)


def test_it_is_a_short_file():
    assert len(tlc5947.SOURCE.splitlines()) <= 25


@on(*FLAVOURS)
def test_as_a_chain(board, chips):
    with TLC5947(**options(board)) as leds:
        leds[0], leds[23], leds[24:26], leds[-1] = 1, 4095, [0xA5A, 0x5A5], 2048
        assert (chips.ever_lit, len(leds), leds[24], leds.engine) == (set(), 48, 0xA5A, board.engine)
        with pytest.raises(ValueError, match="from 0 to 4095, not 4096"):
            leds[1] = 4096
        leds.show()
        wanted = {0: 1, 23: 4095, 24: 0xA5A, 25: 0x5A5, 47: 2048}
        assert chips.lit() == wanted
        with leds.dark():
            assert chips.lit() == {}
        assert chips.lit() == wanted
        leds.fill(7)
        leds.show()
        assert chips.lit() == dict.fromkeys(range(48), 7)
    assert chips.lit() == {}


@on(*FLAVOURS)
def test_in_pixels_and_as_a_lamp(board, chips):
    leds = TLC5947(**options(board))
    pixels = Pixels(leds, "GRB", gamma=1)
    pixels[15] = (255, 0, 51)
    assert chips.lit() == {46: 4095, 47: 819}
    pixels.brightness = 0.2
    LED(leds, 3, gamma=1).value = 0.4
    assert chips.lit() == {3: 1638, 46: 819, 47: 164}


@on(*FLAVOURS)
def test_as_a_matrix(board, chips):
    with Wiring(TLC5947, 8, 6, gamma=1, **options(board)).matrix() as matrix:
        matrix.pixel(1, 0, 255)
        matrix.pixel(7, 5, 51)
        matrix.show()
        assert (chips.lit(), matrix.bits) == ({1: 4095, 47: 819}, 12)
        matrix.brightness = 0.2
        matrix.show()
        assert chips.lit() == {1: 819, 47: 164}
    assert chips.lit() == {}


def test_a_colour_matrix_on_three_lines_keeps_to_its_budget(board):
    lines = [tlc5947.Model(board.timeline, sin=sin) for sin in (6, 7, 8)]
    matrix = Matrix(TLC5947, 6, 4, order="RGB", budget_ma=120, **tlc5947.PINS | {"sin": (6, 7, 8)})
    matrix.fill(matrix.color(0, 255, 0))
    matrix.show()
    assert [line.lit() for line in lines] == [{}, dict.fromkeys(range(24), pytest.approx(1023, abs=1)), {}]


@pytest.mark.parametrize(
    ("make", "text"),
    [
        (lambda pins: TLC5947(chips=15, **pins), "chips must be a whole number from 1 to 14, not 15"),
        (lambda pins: TLC5947(**pins | {"lat": None}), "needs lat="),
        (lambda pins: Matrix(TLC5947, 24, 2, rows=(6, 7), **pins), "TLC5947 times its own light"),
        (lambda pins: Matrix(TLC5947, 24, 1, bits=13, **pins), "from 1 to 12, not 13"),
        (lambda pins: type("Mine", (Chain,), {"BITS": 17})(**pins), "BITS must be .* not 17"),
    ],
)
def test_what_it_cannot_do_is_refused_before_a_pin_moves(board, make, text):
    with pytest.raises(ValueError, match=text):
        make(tlc5947.PINS)
    assert board.operations == 0


def test_it_says_that_it_has_no_brightness(board, chips):
    with pytest.raises(ValueError, match="brightness is always 1; scale its values"):
        TLC5947(**options(board)).brightness = 0.5


def test_the_simulator_and_the_check_know_it_by_its_numbers(board):
    hardware = Wiring(TLC5947, sout=22, chips=2, **tlc5947.PINS)
    display = board.wire(TLC5947, sout=22, chips=2, **tlc5947.PINS)
    report = check.diagnose(hardware)
    assert (report.chips, report.faults) == (2, [])
    leds = hardware.chain()
    leds[30] = 1024
    leds.show()
    assert display.light(0.01)[0] == pytest.approx([0.25 * (at == 30) for at in range(48)])


class Eight(Chain):
    OUTPUTS = 8
    SCLK_HZ = 20_000_000


@on("rp2040/pio", "rp2040/viper", "esp32/spi", "esp32s3/dma", "circuitpython-rp2040/pio", "blinka/pins")
def test_three_chips_of_eight_outputs_are_scanned(board):
    board.display = board.wire(Eight, sin=board.sin, sclk=board.sclk, lat=4, blank=5, chips=3, address=(6,))
    matrix = Matrix(Eight, 24, 2, bits=1, **board.options("Eight", address=(6,)))
    dots = {(0, 0), (8, 1), (23, 1)}
    for x, y in dots:
        matrix.pixel(x, y, 255)
    matrix.show()
    assert (lit_leds(board.picture(matrix)), matrix.chips) == (dots, 3)
