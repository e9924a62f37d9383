"""`tlc59.check` on real MicroPython, against the chip models on the emulated Pico's pins."""

import pytest

from host_tests.firmware.emulator import Pico, compiled_drivers
from host_tests.firmware.rig import pins
from host_tests.light import is_dark, lit_leds, total_light
from tlc59 import ShiftRows

pytestmark = pytest.mark.firmware


@pytest.fixture(scope="module")
def booted(micropython_image):
    pico = Pico(compiled_drivers())
    pico.execute("from tlc59 import ShiftRows, Wiring, check")
    return pico


@pytest.fixture
def pico(booted):
    yield booted
    booted.release_pins()


def test_tlc59482s_are_counted_and_asked_for_their_protocol(pico):
    wiring = pins("TLC59482", sout=22)
    display = pico.wire("TLC59482", chips=2, **wiring)
    source = f"""
report = check.diagnose(Wiring("TLC59482", **{wiring}))
print(report.chips, report.baudrate, report.faults, *report.notes)
"""
    printed = pico.execute(source, 60)
    assert printed.startswith("2 25000000 [] ")
    for words in ("carry the last bits", "as LAT falls", "and even ones", "reads back right"):
        assert words in printed
    assert total_light(display) == 0 and pico.timeline.violations == []


def test_two_inverted_lines_and_a_row_register_are_tested_and_walked(pico):
    wiring = pins("TLC59283", sin=(10, 11), sout=22, invert=("sin",))
    display = pico.wire("TLC59283", rows=ShiftRows(2, data=6, clock=7, latch=8), **wiring)
    source = f"""
def until_the_third_channel(line):
    print(line)
    if line.startswith("Channel 2"):
        raise StopIteration
rows = ShiftRows(2, data=6, clock=7, latch=8)
try:
    check.run(Wiring("TLC59283", 16, 4, rows=rows, bits=2, **{wiring}), 0.002, until_the_third_channel)
except StopIteration:
    pass
"""
    lines = pico.execute(source, 60).splitlines()
    assert lines[0] == "Chips in the chain: 1." and "The scan runs on the pio engine." in lines
    assert lines[-1] == "Channel 2: OUT2 of chip 0 on sin[0]"
    assert lit_leds(display.on_time()) == {(0, 0), (0, 1), (1, 0), (1, 1)}
    assert is_dark(display) and pico.timeline.violations == []
