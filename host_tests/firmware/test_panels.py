"""Adapter boards, set-up streams, serial rows, walls and a TLC59482 panel, on real MicroPython."""

import pytest

import tlc59
from host_tests.firmware.emulator import Pico, compiled_drivers
from host_tests.firmware.rig import DIAGONAL, VIDEO, pins, video_panel
from host_tests.hub75 import position
from host_tests.light import lit_leds, total_light
from tlc59_tools import resources

pytestmark = pytest.mark.firmware

HUB75 = {"sclk": 11, "lat": 12, "blank": 13}


def test_the_waveshare_board_sets_up_an_fm6126a_and_leaves_the_pins_in_its_gap_alone(pico):
    wiring = HUB75 | {"sin": (2, 3, 4, 5, 8, 9), "address": (10, 16, 18, 20, 22)}
    display = pico.wire("FM6126A", chips=2, scan=8, **wiring)
    board = resources.find_board("waveshare_pico").read_text()
    source = f"{board}\nmine = Pin(6, Pin.OUT, value=1)\nit = hardware.matrix(width=32, height=16)"
    assert pico.construct(f"{source}; print(it.engine, it.bits)") == "pio 12"
    assert total_light(display) == 0
    pico.execute("it.pixel(0, 0, 0xF800); it.pixel(31, 15, 0x001F); locked(it.show); it.wait()")
    moves = []
    pico.timeline.nets[6].listeners.append(lambda level, time: moves.append(level))
    pico.cpu_halted = True
    assert lit_leds(display.light(0.003)) == {(31, 0), (5 * 32, 7)}
    assert pico.timeline.nets[6].level == 1 and not moves
    pico.timeline.nets[6].listeners.pop()


def test_a_folded_panel_of_five_rows_on_data_pins_out_of_order(pico):
    wiring = HUB75 | {"sin": (1, 0, 2, 4, 3, 5), "address": (6, 7, 8), "scan": 5}
    display = pico.wire("TLC59283", chips=5, **wiring)
    options = f"order='RGB', bits=6, layout=tlc59.Layout.hub75((40, 20), 10), **{wiring}"
    assert pico.construct(f"it = tlc59.Matrix(tlc59.TLC59283, 40, 20, {options}); print(it.engine)") == "pio"
    dots = [(0, 0), (13, 7), (39, 19)]
    pico.execute(f"for x, y in {dots}: it.pixel(x, y, 0x07E0)\nlocked(it.show); it.wait()")
    pico.cpu_halted = True
    places = [position(10, x, y, (40, 20), True) for x, y in dots]
    assert lit_leds(display.light(0.002)) == {(80 * (3 * half + 2) - 1 - at, row) for half, row, at in places}


@pytest.mark.parametrize("engine", ["pio", "viper"])
def test_a_row_register_with_blanking(pico, engine):
    rows, wiring = "tlc59.ShiftRows(4, data=8, clock=6, blanking=7)", pins("TLC59283")
    display = pico.wire("TLC59283", rows=eval(rows, {"tlc59": tlc59}), **wiring)
    pico.construct(f"it = tlc59.Matrix(tlc59.TLC59283, 16, 4, rows={rows}, engine={engine!r}, **{wiring})")
    pico.execute(f"locked(lambda: it.show({DIAGONAL!r})); it.wait()")
    assert lit_leds(display.light(0.006)) == lit_leds(display.on_time()) == {(5 * n, n) for n in range(4)}


@pytest.mark.parametrize("lead_in_recurs", [False, True])
def test_a_tlc59482_panel_on_six_lines(pico, lead_in_recurs):
    seen, wanted = video_panel(pico, pico.wire("TLC59482", lead_in_recurs=lead_in_recurs, **VIDEO))
    assert seen == pytest.approx(wanted, abs=1)
    pico.execute("locked(it.show)")


def test_viper_draws_the_large_text_that_plain_python_draws(pico):
    from tlc59.matrix.canvas import Canvas

    wiring = pins("TLC59283", address=(6, 7, 8))
    display = pico.wire("TLC59283", chips=2, **wiring)
    pico.construct(f"it = tlc59.Matrix(tlc59.TLC59283, 32, 8, bits=1, **{wiring})")
    pico.construct("it.text('21°C', -3, -2, font='5x7', scale=2); it.show(); it.wait()")
    canvas = Canvas(32, 8, None)
    canvas.text("21°C", -3, -2, font="5x7", scale=2)
    drawn = {(at % 32, at // 32) for at, value in enumerate(canvas.buffer) if value}
    assert lit_leds(display.light(0.003)) == drawn > set()


def test_a_wall_of_128x64_fits_a_pico(micropython_image):
    pico, wiring = Pico(compiled_drivers()), HUB75 | {"sin": range(6), "address": range(6, 11)}
    display = pico.wire("TLC59283", chips=8, **wiring)
    options = f"order='RGB', bits=8, layout=tlc59.Layout.hub75((64, 64)), **{wiring}"
    pico.construct(f"import tlc59; it = tlc59.Matrix(tlc59.TLC59283, 128, 64, {options})")
    pico.construct("it.pixel(0, 0, 0xF800); it.pixel(127, 63, 0x001F); it.show(); it.wait()")
    pico.cpu_halted = True
    assert lit_leds(display.light(1 / 240)) == {(127, 0), (5 * 128, 31)}
    assert pico.timeline.violations == []
