"""Whole programs, run for a while on a Wiring and judged by the picture on the panel."""

import runpy
from functools import partial

import numpy as np
import pytest

from tlc59.matrix.canvas import Canvas
from tlc59_tools import resources
from tlc59_tools.sim import Simulator
from tlc59_tools.sim.timeline import Alarm

FOREVER = """
from wiring import hardware
with hardware.matrix() as matrix:
    try:
        matrix.pixel(3, 5, matrix.color(255, 255, 255))
        matrix.show()
        while True:
            matrix.refresh(0.01)
    finally:
        matrix.fill(0)
        matrix.show()
"""


def hardware(name):
    return runpy.run_path(str(resources.find_board(name)))["hardware"]


def text_dots(text, scale):
    canvas = Canvas(64, 32, None)
    canvas.text(text, 0, 0, 1, "5x7", scale)
    return cropped(np.frombuffer(canvas.buffer, "u1").reshape(32, 64) > 0)


def cropped(dots):
    rows, columns = np.nonzero(dots)
    return dots[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1].tolist()


@pytest.mark.parametrize(
    "name", ["pico", "pico_p10", "waveshare_pico", "pico_tlc59482", "esp32_s3", "raspberry_pi"]
)
def test_a_program_that_never_ends_leaves_its_picture_up_whatever_the_wiring(name, tmp_path):
    (tmp_path / "main.py").write_text(FOREVER)
    with Simulator(resources.board_target(resources.find_board(name))) as sim:
        display = sim.wire(hardware(name))
        sim.run(tmp_path / "main.py", seconds=0.1)
        assert 0.1 <= sim.seconds < 0.12
        picture = display.picture().convert("L")
        assert picture.getbbox() == (3, 5, 4, 6) and picture.getpixel((3, 5)) > 220
        assert sim.violations == []


def test_a_programs_error_reaches_the_test(tlc59_sim, tmp_path):
    (tmp_path / "main.py").write_text("1 / 0")
    with pytest.raises(ZeroDivisionError):
        tlc59_sim.run(tmp_path / "main.py")
    with pytest.raises(FileNotFoundError, match=r"absent\.py"):
        tlc59_sim.run(tmp_path / "absent.py")


def test_the_weather_sign_turns_its_sun_and_scrolls_beside_a_steady_temperature(tlc59_sim):
    display, pictures = tlc59_sim.wire(hardware("interstate75")), []
    for seconds in (0.1, 0.3):
        tlc59_sim.run(resources.find_program("weather_sign"), seconds)
        pictures.append(np.array(display.picture()))
    for picture in pictures:
        assert cropped((picture[:23] == 255).all(axis=2)) == text_dots("21°", 3)
        assert tuple(picture[11, 8] // 16) == (15, 12, 0)  # the sun's yellow
    early, late = pictures
    assert (early[:23, :16] != late[:23, :16]).any()
    assert any((early[23:, moved:] == late[23:, :-moved]).all() for moved in range(4, 9))


@pytest.mark.parametrize("target", ["rp2040", "circuitpython-rp2040"])
def test_the_scoreboard_counts_presses_and_starts_again(target):
    with Simulator(target) as sim:
        display = sim.wire(hardware("interstate75"))
        for at, gpio in enumerate([27, 28, 26, 26, 27]):
            sim.timeline.alarms.append(Alarm(1e8 + 2e8 * at, None, partial(sim.press, gpio), watches=True))
        sim.run(resources.find_program("scoreboard"), 1.2)
        scores = np.array(display.picture())[9:].any(axis=2)
        assert [cropped(side) for side in np.hsplit(scores, 2)] == [text_dots("2", 2), text_dots("1", 2)]
