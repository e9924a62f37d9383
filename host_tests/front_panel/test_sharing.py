"""Digits, pixels, bars and lamps on one chain, judged by its light."""

import random

import pytest

from host_tests.boards import ENGINES, Board, both_families, on, top
from host_tests.light import grayscale
from tlc59 import LED, TLC59482, BarGraph, Pixels, Segments


def lit(board):
    return {channel for channel, value in enumerate(board.values()) if value}


def chain(board, part="TLC59482", chips=1):
    board.plug(part, chips=chips)
    return board.chain(part, chips=chips)


@on(*ENGINES)
@both_families
def test_each_lights_only_its_own_channels_in_any_order_of_wires(board, part):
    wires = random.Random(1).sample(range(32), 32)
    leds = chain(board, part, 2)
    leds[wires[31]] = top(part)
    leds.show()
    leds[wires[30]] = top(part)  # and is not shown
    Segments(leds, 2, channels=wires[:16]).print("1.7")
    Pixels(leds, "GBR", channels=wires[16:22])[1] = (255, 0, 0)
    BarGraph(leds, wires[22:26]).value = 0.5
    LED(leds, wires[26]).on()
    wanted = {wires[at] for at in (1, 2, 7, 8, 9, 10, 21, 22, 23, 26, 31)}
    assert lit(board) == wanted
    leds.show()
    assert lit(board) == wanted | {wires[30]}


@pytest.mark.parametrize("flavour", ["rp2040/pio", "rp2040/viper", "circuitpython/pins"])
def test_channels_reach_across_lines(flavour):
    with Board(flavour) as board:
        pins = {"sin": (6, 7, 8), "sclk": 2, "lat": 4, "gsclk": 5}
        display = board.wire("TLC59482", **pins)
        ring = Pixels(TLC59482(engine=board.engine, **pins), channels=(47, 0, 17), gamma=1)
        ring.fill((255, 1, 128))
        assert {at: it for at, it in enumerate(grayscale(display)) if it} == {
            47: 65535,
            0: 257,
            17: 128 * 257,
        }


def test_pixels_that_are_not_written_yet_stay_unseen_while_the_others_show(board):
    leds = chain(board)
    ring = Pixels(leds, channels=range(3), auto_write=False)
    ring.fill(0xFFFFFF)
    Segments(leds, 1, channels=range(8, 16)).print(1)
    assert lit(board) == {9, 10}
    ring.show()
    assert lit(board) == {0, 1, 2, 9, 10}


def test_a_rings_brightness_and_its_end_are_its_own(board):
    leds = chain(board)
    LED(leds, 15).on()
    with Pixels(leds, channels=range(3), gamma=1) as ring:
        ring[0] = (255, 51, 0)
        ring.brightness = 0.25
        assert board.values() == pytest.approx([16384, 3277, *[0] * 13, 65535], abs=1)
        assert (ring[0], ring.brightness, leds.brightness) == ((255, 51, 0), 0.25, 1)
    assert lit(board) == {15}
    with pytest.raises(ValueError, match="after deinit"):
        ring[0] = 1
    ring.deinit()


def test_a_ring_of_on_off_parts_is_not_partly_dimmed(board):
    leds = chain(board, "TLC59283")
    ring = Pixels(leds, channels=range(3))
    ring.fill(0xFF00FF)
    with pytest.raises(ValueError, match=r"not 0\.5; an on/off chain dims only as a whole"):
        ring.brightness = 0.5
    assert lit(board) == {0, 2}
    ring.brightness = 0
    assert board.is_dark()


MAKERS = {
    "Pixels": lambda leds, channels: Pixels(leds, channels=channels),
    "Segments": lambda leds, channels: Segments(leds, 1, channels=channels),
    "BarGraph": BarGraph,
}


@pytest.mark.parametrize("kind", MAKERS)
@pytest.mark.parametrize(
    ("channels", "error", "text"),
    [
        ([0, 1, 16], IndexError, "channel 16 is outside 0 to 15"),
        ([0, -1, 2], IndexError, "channel -1 is outside"),
        (range(10**12), IndexError, "channel 16"),
        ([4, 5, 4], ValueError, "channel 4 is named twice"),
        ([0, 1, 2.0], TypeError, r"a whole number, not 2\.0"),
        (8, TypeError, "a list or a range"),
        ([], ValueError, "needs some channels"),
    ],
)
def test_wrong_channels_are_refused(board, kind, channels, error, text):
    with pytest.raises(error, match=text):
        MAKERS[kind](chain(board), channels)


@pytest.mark.parametrize(
    ("make", "error", "text"),
    [
        (lambda leds: Pixels(leds, channels=range(4)), ValueError, "three channels for each pixel, not 4"),
        (lambda leds: Segments(leds, 2, "abcdefg", channels=range(16)), ValueError, "14 channels, not 16"),
        (lambda leds: LED(leds, 16), IndexError, "channel 16"),
        (lambda leds: LED(leds, [1]), TypeError, "a whole number"),
        (lambda leds: LED(TLC59482, 1), TypeError, "LED needs a chain"),
    ],
)
def test_what_cannot_be_wired_is_refused(board, make, error, text):
    with pytest.raises(error, match=text):
        make(chain(board))


@both_families
def test_a_bar_fills_from_its_first_led(board, part):
    bar = BarGraph(chain(board, part), range(12, 2, -1))
    for tenths in range(11):
        bar.value = tenths / 10
        assert board.values()[12:2:-1] == [top(part)] * tenths + [0] * (10 - tenths)
    bar.value = 0.45
    partly = round(65535 * 0.5**2.2) if part == "TLC59482" else 0
    assert board.values()[12:6:-1] == pytest.approx([top(part)] * 4 + [partly, 0], abs=0.5)


def test_a_lamp_has_gamma_and_only_0_is_dark(board):
    lamp = LED(chain(board), 3)
    for value, level in [(0.3, 4636), (1, 65535), (0.001, 1), (0, 0)]:
        lamp.value = value
        assert (board.values()[3], lamp.value, lamp.is_lit) == (level, value, value > 0)


@both_families
def test_a_lamp_toggles(board, part):
    lamp = LED(chain(board, part), 3)
    lamp.value = 0.3
    for wanted in (set(), {3}, set()):
        lamp.toggle()
        assert (lit(board), lamp.value) == (wanted, len(wanted))


@pytest.mark.parametrize("value", [1.1, -0.1, float("nan"), "1", None])
def test_a_wrong_value_changes_nothing(board, value):
    leds = chain(board)
    for target in (LED(leds, 0), BarGraph(leds, [1, 2])):
        target.value = 1
        with pytest.raises((ValueError, TypeError), match="value must be a number from 0 to 1"):
            target.value = value
        assert target.value == 1
    leds.show()
    assert lit(board) == {0, 1, 2}
