"""Icons, animations under text, Pillow images and 24-bit colours, as the panel shows them."""

import numpy as np
import pytest
from PIL import Image

from tlc59 import Player, Wiring

PINS = {"sin": 3, "sclk": 2, "lat": 4, "blank": 5, "address": (6, 7)}
RED, GREEN, BLACK, WHITE = (255, 0, 0), (0, 255, 0), (0, 0, 0), (255, 255, 255)


@pytest.fixture
def panel(tlc59_sim):
    hardware = Wiring("TLC59283", 5, 4, order="RGB", **PINS)
    return tlc59_sim.wire(hardware), hardware.matrix()


def frames(path, *pictures):
    header = b"P6\n# tlc59-frame 1 delay_ms=50\n%d %d\n255\n"
    path.write_bytes(b"".join(header % np.shape(it)[1::-1] + np.uint8(it).tobytes() for it in pictures))
    return str(path)


def seen(display):
    picture = display.picture()
    spots = [(x, y) for x in range(picture.width) for y in range(picture.height)]
    return {spot: picture.getpixel(spot) for spot in spots if picture.getpixel(spot) not in (0, BLACK)}


def test_an_icon_is_blitted_with_a_key_or_without(panel, tmp_path):
    display, matrix = panel
    icon = matrix.load(frames(tmp_path / "icon.pnm", [[RED, BLACK]], [[GREEN, GREEN]]))
    assert (icon.width, icon.height) == (2, 1)
    matrix.fill_rect(0, 0, 2, 2, 0xFFFF)
    matrix.blit(icon, 0, 0)
    matrix.blit(icon, 0, 1, 0)
    matrix.blit(icon, 4, 3)
    matrix.show()
    assert seen(display) == {(0, 0): RED, (0, 1): RED, (1, 1): WHITE, (4, 3): RED}


def test_a_grey_canvas_gets_a_grey_icon(tlc59_sim, tmp_path):
    hardware = Wiring("TLC59283", 5, 4, **PINS)
    display, matrix = tlc59_sim.wire(hardware), hardware.matrix()
    matrix.blit(matrix.load(frames(tmp_path / "icon.pnm", [[RED, GREEN]])), 1, 2)
    matrix.show()
    assert seen(display) == {(1, 2): 77, (2, 2): 149}


def test_an_animation_of_any_size_goes_under_other_drawing(panel, tmp_path):
    display, matrix = panel
    with Player(
        matrix, frames(tmp_path / "clip.pnm", [[GREEN, RED, RED]], [[RED], [GREEN]]), at=(-1, 2)
    ) as player:
        assert player.step(show=False) == 0.05 and seen(display) == {}
        matrix.pixel(1, 2, 0xFFFF)
        matrix.show()
        assert seen(display) == {(0, 2): RED, (1, 2): WHITE}
    with Player(matrix, str(tmp_path / "clip.pnm"), at=(4, 2)) as player:
        assert [player.step() for _ in range(3)] == [0.05, 0.05, None]
        assert seen(display) == {(0, 2): RED, (1, 2): WHITE, (4, 2): RED, (4, 3): GREEN}


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (b"GIF89a", "frame 1: starts with b'GI'"),
        (b"P6\n60000 60000\n255\nabc", "cut short in its pixels"),
        (b"P5\n0 3\n255\n", "has no pixels"),
        (b"P5\n2 1\n255\nabc", "does not end after 2x1 pixels"),
    ],
)
def test_a_damaged_file_is_named_by_both_readers(panel, tmp_path, data, text):
    _, matrix = panel
    path = tmp_path / "bad.pnm"
    path.write_bytes(data)
    for read in matrix.load, lambda name: Player(matrix, name, at=(0, 0)):
        with pytest.raises(ValueError, match=text):
            read(str(path))


@pytest.mark.parametrize(
    "mode", ["1", "L", "LA", "La", "P", "PA", "RGB", "RGBA", "RGBa", "RGBX", "CMYK", "YCbCr", "HSV", "I", "F"]
)
def test_a_pillow_image_in_any_mode(panel, mode):
    display, matrix = panel
    image = Image.new("L", (5, 4))
    image.putpixel((3, 1), 255)
    by_way_of = {"La": "LA", "RGBa": "RGBA", "PA": "P", "HSV": "RGB"}
    matrix.show(image.convert(by_way_of.get(mode, "L")).convert(mode))
    assert seen(display) == {(3, 1): WHITE}


def test_sixteen_bits_are_scaled_and_what_is_transparent_is_dark(panel):
    display, matrix = panel
    matrix.show(Image.new("I;16", (5, 4), 0x80FF))
    assert set(seen(display).values()) == {(128, 128, 128)}
    matrix.show(Image.new("RGBA", (5, 4), (255, 0, 200, 128)))
    assert set(seen(display).values()) == {(128, 0, 100)}
    with pytest.raises(ValueError, match="the image is 4x5; resize it to 5x4"):
        matrix.show(Image.new("RGB", (4, 5)))


def test_a_colour_may_be_one_number(panel):
    _, matrix = panel
    assert matrix.color(0xFF8000) == matrix.color(255, 128, 0) == 0xFC00
    for wrong in [1 << 24], [-1], [1, 2]:
        with pytest.raises((ValueError, TypeError), match="whole number"):
            matrix.color(*wrong)
