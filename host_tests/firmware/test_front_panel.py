"""A front panel, and a family of the user's own, on real firmware."""

import pytest

from host_tests import tlc5947
from host_tests.firmware.rig import pins
from host_tests.light import grayscale, is_dark

pytestmark = pytest.mark.firmware

PANEL = f"""
it = tlc59.TLC59482(**{pins("TLC59482")})
digit, ring = tlc59.Segments(it, 1, channels=range(7, -1, -1)), tlc59.Pixels(it, "GRB", channels=(8, 9, 10))
bar, lamp = tlc59.BarGraph(it, (12, 11), gamma=1), tlc59.LED(it, 13)
"""
DRAW = "it[14] = 9; digit.print('V'); ring.fill((255, 0, 0)); bar.value = 0.75"
DRAWN = [0, 0, 0, 65535, 65535, 65535, 0, 0, 0, 65535, 0, 32768, 65535, 0, 0, 0]


def blinks_twice(board, wait):
    display = board.wire("TLC59482", **pins("TLC59482"))
    board.construct(PANEL)
    board.execute(DRAW)
    assert grayscale(display) == DRAWN
    before = display.on_time()[0]
    board.execute(f"lamp.blink(0.02, 0.01, 2); {wait}")
    after = display.on_time()[0]
    assert after[13] - before[13] == pytest.approx(40e6, abs=14e6)  # a frame waits for the chip's period
    assert grayscale(display) == DRAWN
    return display


def test_a_timer_blinks_and_pulses_without_allocating(pico):
    display = blinks_twice(pico, "locked(lambda: time.sleep_ms(70)); it.refresh()")
    pico.construct("lamp.pulse(0.2, 0.2)")
    frames = display.chips.commands["LATGS"]
    pico.execute("locked(lambda: time.sleep_ms(60)); locked(it.refresh); it.deinit()")
    assert display.chips.commands["LATGS"] - frames >= 3 + 2  # and deinit()'s
    assert is_dark(display)


def test_refresh_blinks_on_circuitpython(circuit):
    blinks_twice(circuit, "it.refresh(0.08)")


@pytest.mark.parametrize("engine", ["pio", "viper"])
def test_the_manuals_tlc5947_with_the_drivers_as_they_are_flashed(pico, engine):
    chip = tlc5947.Model(pico.timeline)
    pico.construct(f"{tlc5947.SOURCE}it = TLC5947(engine={engine!r}, **{tlc5947.PINS})")
    pico.execute("it[0], it[23] = 0xA5A, 1; locked(it.show)")
    assert chip.lit() == {0: 0xA5A, 23: 1}
    pico.construct("ring = tlc59.Pixels(it, channels=(5, 4, 3), gamma=1)")
    pico.execute("ring[0] = (255, 51, 0)")
    assert chip.lit() == {0: 0xA5A, 4: 819, 5: 4095, 23: 1}
    pico.execute("it.deinit()")
    assert (chip.lit(), chip.broken) == ({}, [])
