"""Painting by built-ins, displayio and a TLC59482 panel, on real CircuitPython."""

from pathlib import Path

import pytest

from host_tests.firmware.emulator import Pico, source_drivers
from host_tests.firmware.rig import VIDEO, video_panel
from host_tests.light import lit_leds

pytestmark = pytest.mark.firmware

PAINTING = Path(__file__).parents[1] / "matrix" / "painting.py"


@pytest.fixture(scope="module")
def booted(circuitpython_image):
    pico = Pico(source_drivers() | {"painting.py": PAINTING.read_bytes()}, True)
    pico.execute("import gc, tlc59; it = None")
    return pico


@pytest.fixture
def pico(booted):
    yield booted
    booted.construct("it and it.deinit(); it = None; gc.collect()")
    assert booted.timeline.violations == []


def test_built_ins_paint_the_bytes_that_plain_python_does(pico):
    source = """
from painting import *
from tlc59.matrix.paint.built_ins import BuiltInPainter
from tlc59.matrix.paint.strips import strips_of
for seed in range(12):
    job, frame = regular_job(seed)
    job.starts[1] = job.starts[3] = [256] * 3  # with white_balance, the plain path would take these
    for start in (256, 768, 832, 896):  # it takes a place with no LED for the value 0, which is always dark
        job.curve[start] = job.curve[start + 1] = 0
    painter, form = BuiltInPainter(job, strips_of(job)), 1 + seed % 3
    share, cut = noise(2, WHOLE) if seed > 5 else (WHOLE, WHOLE)
    picture = bytearray(noise(job.pixels * form, 256))
    wanted = expected(job, frame, picture, share, cut)
    frame[:] = bytes(noise(len(frame), 256))
    painter.weigh(frame)  # from now on it adds the levels up as it paints
    painter.paint(picture, frame, share, cut)
    print((frame, painter.weigh(frame)) == wanted and painter._last is frame, wanted[1] > 0)
del painter, job, wanted
"""
    words = pico.construct(source).split()
    assert words[::2] == ["True"] * 12
    assert words[1::2].count("True") >= 9  # a few bits, scaled down, may leave no light
    pico.soft_reset()
    pico.execute("import gc, tlc59; it = None")


def test_six_lines_take_a_frame_of_24_bits_and_leave_little_garbage(pico):
    wiring = {"sin": range(6), "sclk": 11, "lat": 12, "blank": 13, "address": (6,)}
    display = pico.wire("TLC59283", **wiring)
    source = f"""
it = tlc59.Matrix(tlc59.TLC59283, 16, 4, order="RGB", **{wiring})
frame = bytearray(192)
frame[3 * 2], frame[3 * 25 + 1], frame[3 * 63 + 2] = 255, 128, 1
def garbage():
    before = gc.mem_free()
    it.show(frame)
    return before - gc.mem_free()
it.show(frame); it.show(frame); gc.collect()
print(it.engine, type(it._tone.painter).__name__, garbage()); it.wait()
"""
    engine, painter, garbage = pico.construct(source).split()
    assert (engine, painter) == ("pio", "BuiltInPainter") and int(garbage) <= 4096
    assert lit_leds(display.light(0.005)) == {(2, 0), (16 + 9, 1), (5 * 16 + 15, 1)}


def test_displayio_draws_on_the_panel(pico):
    wiring = {"sin": range(6), "sclk": 11, "lat": 12, "blank": 13, "address": (6,)}
    display = pico.wire("TLC59283", **wiring)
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
    pico.construct(source)
    red, blue = {3, 4}, {32 + 5, 32 + 6}
    assert lit_leds(display.light(0.005)) == {(x, y) for x in red | blue for y in (0, 1)} | {(48 + 15, 1)}


def test_a_tlc59482_panel_on_six_lines(pico):
    pico.soft_reset()
    pico.execute("import gc, tlc59; it = None")
    seen, wanted = video_panel(pico, pico.wire("TLC59482", lead_in_recurs=True, **VIDEO))
    assert seen == pytest.approx(wanted, abs=1)
