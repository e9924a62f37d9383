"""Display, on Adafruit's displayio for Blinka. firmware/ has it on real CircuitPython."""

import pytest
from PIL import Image

from tlc59 import Display, Wiring
from tlc59_tools.sim import Simulator

PINS = {"sin": 3, "sclk": 2, "lat": 4, "blank": 5, "address": (6, 7, 8, 9)}
START = """
import displayio, terminalio, vectorio
from wiring import hardware
from tlc59 import Display
matrix = hardware.matrix()
display = Display(matrix)
scene = display.root_group = displayio.Group()
colors = displayio.Palette(2)
colors[0], colors[1] = 0xFF0000, 0x00FF00
"""
BAR_FONT = """STARTFONT 2.1
FONT bar
SIZE 3 75 75
FONTBOUNDINGBOX 1 3 0 0
STARTPROPERTIES 2
FONT_ASCENT 3
FONT_DESCENT 0
ENDPROPERTIES
CHARS 1
STARTCHAR I
ENCODING 73
DWIDTH 2 0
BBX 1 3 0 0
BITMAP
80
80
80
ENDCHAR
ENDFONT
"""
RED, GREEN = (255, 0, 0), (0, 255, 0)


def run(tmp_path, source, target="circuitpython-rp2040", **options):
    """The colour of each pixel that is lit."""
    (tmp_path / "code.py").write_text(f"{START}{source}\ndisplay.refresh()\nmatrix.refresh(1)")
    with Simulator(target) as sim:
        display = sim.wire(Wiring("TLC59283", 24, 16, **{"order": "RGB"} | PINS | options))
        sim.run(tmp_path / "code.py", 0.05)
        picture = display.picture()
        assert sim.violations == []
    spots = [(x, y) for x in range(24) for y in range(16)]
    return {spot: picture.getpixel(spot) for spot in spots if picture.getpixel(spot) not in (0, (0, 0, 0))}


def block(x, y, width, height, color):
    return {(x + across, y + down): color for across in range(width) for down in range(height)}


TILES = """
bitmap = displayio.Bitmap(2, 1, 2)
bitmap[1, 0] = 1
group = displayio.Group(scale=2, x=3, y=4)
group.append(displayio.TileGrid(bitmap, pixel_shader=colors))
scene.append(group)
"""


def test_groups_scale_and_tile_grids(tmp_path):
    assert run(tmp_path, TILES) == block(3, 4, 2, 2, RED) | block(5, 4, 2, 2, GREEN)


def test_a_grey_panel_shows_each_colours_grey(tmp_path):
    assert run(tmp_path, TILES, order=None) == block(3, 4, 2, 2, 77) | block(5, 4, 2, 2, 149)


def test_blinka_draws_the_same(tmp_path):
    assert run(tmp_path, TILES, "blinka", min_refresh_hz=0).keys() == block(3, 4, 4, 2, RED).keys()


def test_what_moves_leaves_no_trace_and_brightness_is_the_matrixs(tmp_path):
    source = "box = vectorio.Rectangle(pixel_shader=colors, width=2, height=3, x=1, y=1)\nscene.append(box)\n"
    seen = run(tmp_path, source + "display.refresh()\nbox.x = 9\ndisplay.brightness = 0.25")
    assert seen == block(9, 1, 2, 3, (136, 0, 0))


def test_a_turned_display_swaps_its_sides(tmp_path):
    source = "display.rotation = 90\nassert (display.width, display.height) == (16, 24)\n"
    seen = run(
        tmp_path, source + "scene.append(displayio.TileGrid(displayio.Bitmap(3, 1, 1), pixel_shader=colors))"
    )
    assert seen == block(23, 0, 1, 3, RED)


def test_adafruits_libraries(tmp_path):
    Image.new("RGB", (2, 2), GREEN).quantize().save(tmp_path / "icon.bmp")
    (tmp_path / "bar.bdf").write_text(BAR_FONT)
    source = """
import adafruit_imageload
from adafruit_bitmap_font import bitmap_font
from adafruit_display_shapes.rect import Rect
from adafruit_display_text.label import Label
icon, shades = adafruit_imageload.load("/icon.bmp")
scene.append(displayio.TileGrid(icon, pixel_shader=shades, x=22))
scene.append(Rect(0, 14, 4, 2, fill=0xFF0000))
bars = bitmap_font.load_font("/bar.bdf")
scene.append(Label(bars, text="II", color=0xFF0000, anchor_point=(0, 0), anchored_position=(0, 0)))
scene.append(Label(terminalio.FONT, text="L", color=0x0000FF, x=10, y=7))
"""
    seen = run(tmp_path, source)
    letter = {spot for spot, color in seen.items() if color == (0, 0, 255)}
    others = (
        block(22, 0, 2, 2, GREEN) | block(0, 14, 4, 2, RED) | block(0, 0, 1, 3, RED) | block(2, 0, 1, 3, RED)
    )
    assert {spot: color for spot, color in seen.items() if spot not in letter} == others
    left, bottom = min(x for x, _ in letter), max(y for _, y in letter)
    assert len(letter) > 8 and all(x == left or y == bottom for x, y in letter)


def test_micropython_is_told_what_to_use(tlc59_sim):
    with pytest.raises(ImportError, match="draw with the Matrix's own methods"):
        Display(Wiring(**PINS).matrix())


def test_where_python_alone_scans_the_refusal_names_what_would_work():
    pins = PINS | {"sin": range(10, 16)}
    with Simulator("circuitpython"), pytest.raises(ValueError, match=r"MicroPython on this board.*rgbmatrix"):
        Wiring("TLC59283", 64, 32, order="RGB", **pins).matrix()


def test_a_new_root_group_is_drawn_at_once(tmp_path):
    source = f"{TILES}\ndisplay.root_group = None\ndisplay.root_group = scene\nmatrix.refresh(1)"
    assert run(tmp_path, source).keys() == block(3, 4, 4, 2, RED).keys()


@pytest.mark.parametrize("source", ["display.auto_refresh = True", "Display(matrix, auto_refresh=True)"])
def test_auto_refresh_is_refused_with_what_to_call(tmp_path, source):
    with pytest.raises(ValueError, match=r"call display\.refresh\(\)"):
        run(tmp_path, source)


@pytest.mark.parametrize("others", [0, 1])
def test_no_pin_but_the_panels_has_an_edge(tmp_path, others):
    """Whether the user's own parts hold the other pins low, or all but two of them high."""
    (tmp_path / "code.py").write_text(f"{START}{TILES}\ndisplay.refresh()\nmatrix.refresh(1)")
    with Simulator("circuitpython-rp2040") as sim:
        display, moved = sim.wire(Wiring("TLC59283", 24, 16, order="RGB", **PINS)), []
        for gpio, pad in sim.mcu.pads.items():
            if pad.net not in display.nets.values():
                pad.pull = int(others and gpio not in (18, 19))
                pad.take(None, None)
                pad.net.listeners.append(lambda level, ns, gpio=gpio: moved.append(gpio))
        sim.run(tmp_path / "code.py", 0.05)
        assert moved == [] and any(map(any, display.on_time()))
