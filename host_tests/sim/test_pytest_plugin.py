FIRMWARE = """
from time import sleep
from machine import Pin

def send(word, extra_clock=False):
    sin, sclk, lat, blank = (Pin(number, Pin.OUT) for number in (3, 2, 4, 5))
    for bit in range(15 + extra_clock, -1, -1):
        sin(word >> bit & 1); sclk(1); sclk(0)
    lat(1); lat(0)
    sleep(100)
"""
TESTS = """
import sys, time, pytest

@pytest.mark.parametrize("extra_clock", [False, True])
def test_firmware(tlc59_sim, extra_clock):
    leds = tlc59_sim.wire("TLC59283", sin=3, sclk=2, lat=4, blank=5)
    import firmware
    firmware.send(0b101, extra_clock)
    assert (leds.lit(), round(tlc59_sim.seconds)) == ([0, 2], 100)

@pytest.mark.tlc59("circuitpython")
def test_another_board(tlc59_sim):
    import board
    assert board.GP3

def test_inert():
    assert "machine" not in sys.modules and not hasattr(time, "ticks_ms")
"""


def test_the_installed_fixture_fails_only_the_test_that_breaks_a_rule(pytester):
    pytester.makepyfile(firmware=FIRMWARE, test_mine=TESTS)
    result = pytester.runpytest_subprocess("--strict-markers")
    result.assert_outcomes(passed=3, failed=1)
    result.stdout.fnmatch_lines(
        ["TLC59283 SCLK (stray clock) at * us: 17 clocks before LAT*", "FAILED *True*"]
    )


def test_it_loads_no_driver_for_tests_that_do_not_ask(pytester):
    pytester.makepyfile("import sys\ndef test(): assert 'tlc59' not in sys.modules")
    pytester.runpytest_subprocess().assert_outcomes(passed=1)


LAMP = """
from tlc59 import TLC59283
leds = TLC59283(sin=3, sclk=2, lat=4, blank=5)
def light(channel):
    leds[channel] = 1
    leds.show()
"""
LAMP_TESTS = """
import pytest

@pytest.fixture
def leds(tlc59_sim):
    return tlc59_sim.wire("TLC59283", sin=3, sclk=2, lat=4, blank=5)

@pytest.mark.parametrize("channel", [1, 2])
def test_imported(leds, channel):
    import lamp
    lamp.light(channel)
    assert leds.lit() == [channel]

def test_run(leds, tlc59_sim):
    tlc59_sim.run("main.py")
"""


def test_each_test_imports_anew_and_a_failure_shows_the_users_frames_and_the_leds(pytester):
    pytester.makepyfile(lamp=LAMP, test_mine=LAMP_TESTS, main="import lamp\nlamp.light(7)\nlamp.light(99)\n")
    result = pytester.runpytest_subprocess("--tb=short")
    result.assert_outcomes(passed=2, failed=1)
    frames = [line.partition(":")[0] for line in result.outlines if ": in " in line]
    assert frames == ["test_mine.py", "main.py", "lamp.py"]
    result.stdout.fnmatch_lines(["E *99*", "*What was lit at*", "TLC59283: channels [[]7]"])
