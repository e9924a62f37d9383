"""The RGB view, alone and under adafruit-circuitpython-led-animation."""

import time

import pytest

from host_tests.boards import on
from tlc59 import Pixels

pytestmark = on("blinka/spi")


@pytest.fixture
def pixels(board):
    board.plug("TLC59482", chips=2)
    return Pixels(board.chain("TLC59482", chips=2), "GRB", gamma=1, auto_write=False)


def shown(board):
    values = [round(value / 257) for value in board.values()]
    return [(values[at + 1], values[at], values[at + 2]) for at in range(0, 30, 3)]


def test_it_is_a_list_of_colours(board, pixels):
    pixels[0], pixels[-1], pixels[2:4] = (1, 2, 3), 0xFF8000, [(9, 9, 9), (0, 0, 7)]
    assert board.is_dark()
    pixels.show()
    expected = [(1, 2, 3), (0, 0, 0), (9, 9, 9), (0, 0, 7), *[(0, 0, 0)] * 5, (255, 128, 0)]
    assert shown(board) == list(pixels) == expected


@pytest.mark.parametrize(
    ("key", "value", "error"),
    [
        (10, 0, IndexError),
        (0, (-1, 0, 0), ValueError),
        (0, (1, 2), TypeError),
        (0, "red", TypeError),
        (slice(2), [1, -1], ValueError),
        (slice(2), [1], ValueError),
    ],
)
def test_a_bad_colour_changes_nothing(board, pixels, key, value, error):
    with pytest.raises(error):
        pixels[key] = value
    pixels.show()
    assert board.is_dark()


def test_on_off_chips_light_the_upper_half(board):
    board.plug("TLC59283")
    Pixels(board.chain("TLC59283"))[1] = (255, 127, 128)
    assert board.display.lit() == [3, 5]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("blink.Blink", {"color": (255, 0, 20)}),
        ("chase.Chase", {"color": 0x00FF40}),
        ("comet.Comet", {"color": (10, 20, 255), "tail_length": 4, "bounce": True}),
        ("pulse.Pulse", {"color": (255, 100, 0), "period": 1}),
        ("rainbow.Rainbow", {"period": 1}),
        ("sparkle.Sparkle", {"color": (255, 255, 255)}),
    ],
)
def test_led_animation_runs_unchanged(board, pixels, monkeypatch, name, options):
    module, kind = name.split(".")
    animations = pytest.importorskip(f"adafruit_led_animation.animation.{module}")
    animation = getattr(animations, kind)(pixels, speed=0.05, **options)
    seen = set()
    for _ in range(6):
        time.sleep(0.06)
        assert animation.animate()
        seen.add(tuple(shown(board)))
    assert len(seen) > 1
    assert all(any(map(any, frame)) for frame in seen) or kind in ("Blink", "Comet", "Pulse")
