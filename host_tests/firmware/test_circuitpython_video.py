"""Painting by built-ins, displayio and a TLC59482 panel, on real CircuitPython."""

import re
from io import BytesIO
from pathlib import Path

import pytest
from PIL import Image

from host_tests.firmware.rig import VIDEO, restart, video_panel
from host_tests.light import lit_leds
from host_tests.test_display import BAR_FONT
from tlc59_tools.resources import find_board

pytestmark = pytest.mark.firmware


def green_square():
    file = BytesIO()
    Image.new("RGB", (2, 2), (0, 255, 0)).quantize().save(file, "BMP")
    return file.getvalue()


PAINTING = Path(__file__).parents[1] / "matrix" / "painting.py"
FILES = {
    "painting.py": re.sub(rb"from tlc59\S+", b"from tlc59.matrix", PAINTING.read_bytes()),  # one bundle
    "wiring.py": find_board("pico_hub75").read_bytes(),
    "bar.bdf": BAR_FONT.encode(),
    "icon.bmp": green_square(),
}


def test_built_ins_paint_the_bytes_that_plain_python_does(circuit):
    source = """
import displayio
from painting import *
import tlc59._built_ins as built_ins
for seed in range(12):
    built_ins._BATCH_BYTES = 4096 if seed % 5 < 2 else 512  # so that these small panels have several batches
    built_ins.Palette = displayio.Palette
    job, frame = regular_job(seed)
    job.starts[1] = job.starts[3] = [256] * 3  # with white_balance, the plain path would take these
    for start in (256, 768, 832, 896):  # it takes a place with no LED for the value 0, which is always dark
        job.curve[start] = job.curve[start + 1] = 0
    painter, form = built_ins.painter_for(job), 1 + seed % 3
    if seed > 5:  # the heap has no room for a second palette
        built_ins.Palette = lambda count: bytearray(1 << 20)
    share, cut = noise(2, WHOLE) if seed > 5 else (WHOLE, WHOLE)
    picture = bytearray(noise(job.pixels * form, 256))
    wanted = expected(job, frame, picture, share, cut)
    frame[:] = bytes(noise(len(frame), 256))
    painter.weigh(frame)  # from now on it adds the levels up as it paints
    painter.paint(picture, frame, share, cut)
    print((frame, painter.weigh(frame)) == wanted and painter._last is frame, wanted[1] > 0)
del painter, job, wanted
"""
    words = circuit.construct(source).split()
    assert words[::2] == ["True"] * 12
    assert words[1::2].count("True") >= 9  # a few bits, scaled down, may leave no light
    restart(circuit)


def test_six_lines_take_a_frame_of_24_bits_and_leave_little_garbage(circuit):
    wiring = {"sin": range(6), "sclk": 11, "lat": 12, "blank": 13, "address": (6,)}
    display = circuit.wire("TLC59283", **wiring)
    source = f"""
it = tlc59.Matrix(tlc59.TLC59283, 16, 4, order="RGB", **{wiring})
frame = bytearray(192)
frame[3 * 2], frame[3 * 25 + 1], frame[3 * 63 + 2] = 255, 128, 1
def garbage():
    before = gc.mem_free()
    it.show(frame)
    return before - gc.mem_free()
it.show(frame); it.show(frame); gc.collect()
print(it.engine, it.paint_fallback_reason, garbage()); it.wait()
"""
    engine, painter, garbage = circuit.construct(source).split()
    assert (engine, painter) == ("pio", "None") and int(garbage) <= 4096
    assert lit_leds(display.light(0.005)) == {(2, 0), (16 + 9, 1), (5 * 16 + 15, 1)}


def test_displayio_draws_on_the_panel(circuit):
    wiring = {"sin": range(6), "sclk": 11, "lat": 12, "blank": 13, "address": (6,)}
    display = circuit.wire("TLC59283", **wiring)
    source = f"""
import displayio, vectorio
it = tlc59.Matrix(tlc59.TLC59283, 16, 4, order="RGB", bits=6, **{wiring})
screen = tlc59.Display(it)
colors, bitmap = displayio.Palette(2), displayio.Bitmap(2, 1, 2)
colors[0], colors[1], bitmap[1, 0] = 0xFF0000, 0x0000FF, 1
scene, doubled = displayio.Group(), displayio.Group(scale=2, x=3)
doubled.append(displayio.TileGrid(bitmap, pixel_shader=colors))
scene.append(doubled)
scene.append(vectorio.Rectangle(pixel_shader=colors, width=1, height=1, x=15, y=3))
screen.root_group = scene
screen.refresh(); it.wait()
"""
    circuit.construct(source)
    red, blue = {3, 4}, {32 + 5, 32 + 6}
    assert lit_leds(display.light(0.005)) == {(x, y) for x in red | blue for y in (0, 1)} | {(48 + 15, 1)}


def test_adafruits_libraries_draw_on_the_panel(circuit):
    restart(circuit)
    wiring = {"sin": range(6), "sclk": 11, "lat": 12, "blank": 13, "address": (6, 7)}
    display = circuit.wire("TLC59283", **wiring)
    source = f"""
it = tlc59.Matrix(tlc59.TLC59283, 16, 8, order="RGB", bits=4, **{wiring})
import adafruit_imageload, displayio
from adafruit_display_text.label import Label
from adafruit_bitmap_font import bitmap_font
from adafruit_display_shapes.rect import Rect
screen = tlc59.Display(it)
scene = screen.root_group = displayio.Group()
icon, shades = adafruit_imageload.load("/icon.bmp")
scene.append(displayio.TileGrid(icon, pixel_shader=shades, x=14))
scene.append(Rect(5, 6, 3, 2, fill=0xFF0000))
bars = bitmap_font.load_font("/bar.bdf")
scene.append(Label(bars, text="II", color=0x0000FF, anchor_point=(0, 0), anchored_position=(0, 0)))
screen.refresh(); it.wait()
"""
    circuit.construct(source)
    icon = {(16 + x, y) for x in (14, 15) for y in (0, 1)}
    box = {(48 + x, y) for x in (5, 6, 7) for y in (2, 3)}
    bars = {(32 + x, y) for x in (0, 2) for y in (0, 1, 2)}
    assert lit_leds(display.light(0.005)) == icon | box | bars


def test_after_libraries_a_64x32_panel_has_room_for_the_quick_painter_a_font_and_dark(circuit):
    restart(circuit)
    display = circuit.wire("TLC59283", chips=4, sin=range(6), sclk=11, lat=12, blank=13, address=(6, 7, 8, 9))
    source = """
import displayio, terminalio
from adafruit_display_text.label import Label
from tlc59 import Display
from wiring import hardware
it = hardware.matrix()
it.text("é", 0, 0, 0)
it.text("!", 0, 16, 0x001F)
it.pixel(63, 15, 0xF800)
with it.dark():
    it.show()
it.wait()
print(it.paint_fallback_reason)
"""
    assert circuit.construct(source) == "None"
    lower_blue = 5 * 64  # each line's channel 0 is at the right
    mark = {(lower_blue + 63 - 3, y) for y in (0, 1, 2, 3, 4, 6)}
    assert lit_leds(display.light(0.005)) == mark | {(0, 15)}


def test_a_tlc59482_panel_on_six_lines(circuit):
    restart(circuit)
    seen, wanted = video_panel(circuit, circuit.wire("TLC59482", lead_in_recurs=True, **VIDEO))
    assert seen == pytest.approx(wanted, abs=1)
