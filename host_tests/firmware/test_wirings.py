"""The panels that people have, on real MicroPython."""

import runpy

import pytest

import tlc59
from host_tests.firmware.rig import (
    DIAGONAL,
    OTHER_ROWS,
    PICTURE,
    PRELUDE,
    RESTING,
    judge_dark,
    levels,
    pins,
    shares,
)
from host_tests.light import is_dark, lit_leds, total_light
from tlc59_tools import resources

pytestmark = pytest.mark.firmware

ROWS = OTHER_ROWS | {"pins far apart": "[14, 0, 9, 21]"}


def bundled(pico, name, chips):
    """Wires that file's panel, and constructs its matrix."""
    path = resources.find_board(name)
    options = runpy.run_path(str(path))["hardware"].options
    lines = {it: options[it] for it in ("sin", "sclk", "lat", "blank", "address", "invert") if it in options}
    display = pico.wire("TLC59283", chips=chips, **lines)
    assert (
        pico.construct(f"{path.read_text()}\nit = hardware.matrix(); print(it.engine, it.bits)") == "pio 12"
    )
    return display


def test_a_hub75_panel_shows_24_bits_with_the_cpu_halted(pico):
    display = bundled(pico, "pico_hub75", 4)
    dots = {(0, 0, 0): 255, (63, 15, 1): 128, (5, 16, 2): 64, (40, 31, 0): 30}
    source = f"""
frame = bytearray(64 * 32 * 3)
for (x, y, color), value in {dots}.items():
    frame[3 * (64 * y + x) + color] = value
"""
    pico.construct(source)
    pico.execute("locked(lambda: it.show(frame)); it.wait()")
    pico.cpu_halted = True
    # The first bit shifted is the leftmost pixel, so that is a line's last channel.
    wanted = {(64 * (y // 16 * 3 + color) + 63 - x, y % 16) for x, y, color in dots}
    assert lit_leds(display.light(0.005)) == wanted


def test_a_p10_panel_shows_its_corners_and_is_dark_after_a_soft_reset(pico):
    display = bundled(pico, "pico_p10", 8)
    assert total_light(display) == 0
    pico.execute("it.pixel(0, 0, 255); it.pixel(31, 15, 255); it.show(); it.wait()")
    pico.cpu_halted = True
    # The first byte shifted is the left end of the lowest line, and the last the right end of the top one.
    assert lit_leds(display.light(0.002)) == {(103, 0), (24, 3)}
    pico.cpu_halted = False
    assert pico.timeline.violations == []
    pico.soft_reset()
    pico.forgive_a_cut_packet()
    assert is_dark(display)
    pico.execute(PRELUDE)


@pytest.mark.parametrize("engine", ["pio", "viper"])
@pytest.mark.parametrize("kind", ROWS)
def test_every_kind_of_rows(pico, kind, engine):
    wiring = pins("TLC59283", chips=2)
    display = pico.wire("TLC59283", rows=eval(ROWS[kind], {"tlc59": tlc59}), **wiring)
    source = f"it = tlc59.Matrix(tlc59.TLC59283, 16, 4, rows={ROWS[kind]}, engine={engine!r}, **{wiring})"
    pico.construct(source)
    assert total_light(display) == 0
    pico.execute(f"locked(lambda: it.show({DIAGONAL!r})); it.wait()")
    pico.cpu_halted = engine == "pio"
    assert lit_leds(display.light(0.006)) == lit_leds(display.on_time()) == {(5 * n, n) for n in range(4)}
    pico.cpu_halted = False
    pico.execute("it.deinit()")
    assert is_dark(display)


def test_with_no_blank_grey_comes_from_the_time_between_latches(pico):
    wiring = {"sin": 3, "sclk": 2, "lat": 4, "address": (6, 7)}
    display = pico.wire("TLC59281", **wiring)
    pico.construct(f"it = tlc59.Matrix(tlc59.TLC59281, 16, 4, bits=8, gamma=1, **{wiring})")
    pico.execute(f"it.show({PICTURE!r}); it.wait()")
    pico.cpu_halted = True
    assert levels(display, 0.004) == pytest.approx(shares(1), abs=0.51 / 255)
    pico.cpu_halted = False
    pico.execute("it.deinit()")
    assert is_dark(display)


@pytest.mark.parametrize("engine", ["pio", "viper"])
@pytest.mark.parametrize(
    "wiring", [{"sin": (10, 11, 12)}, {"sin": (10, 11, 12), "invert": ("sin", "sclk", "lat", "blank")}]
)
def test_a_chain_on_three_lines(pico, engine, wiring):
    wiring = pins("TLC59282", **wiring)
    display = pico.wire("TLC59282", **wiring)
    pico.execute(f"it = tlc59.TLC59282(engine={engine!r}, **{wiring}); it[0] = it[17] = it[47] = 1")
    assert total_light(display) == 0
    pico.execute("locked(it.show)")
    assert display.sinking() == [0, 17, 47]


def test_a_chain_with_lat_tied_high_never_shows_its_bits_on_their_way(pico):
    wiring = pins("TLC59283", lat=None)
    display = pico.wire("TLC59283", **wiring)
    pico.execute(f"it = tlc59.TLC59283(**{wiring}); it[9] = 1; locked(it.show); locked(it.show)")
    assert display.sinking() == [9]
    assert lit_leds(display.on_time()) == {(9, 0)}


@pytest.mark.parametrize(("kind", "engine"), [*((it, "pio") for it in RESTING), ("planes", "viper")])
def test_dark_stops_the_light_and_allocates_nothing(pico, kind, engine):
    pico.execute("mark = Pin(22, Pin.OUT)")
    judge_dark(pico, kind, "mark", engine=engine)
    pico.execute("def nap():\n with it.dark(): pass\nlocked(nap)")


@pytest.mark.parametrize("font", ["8x8", "5x7", "3x5"])
def test_viper_draws_the_text_that_plain_python_draws(pico, font):
    from tlc59.matrix.canvas import Canvas

    wiring, text = pins("TLC59283", address=(6, 7, 8)), "Zoë: 21°C, 5€"
    display = pico.wire("TLC59283", chips=2, **wiring)
    pico.construct(f"it = tlc59.Matrix(tlc59.TLC59283, 32, 8, bits=1, **{wiring})")
    pico.construct(f"it.text({text!r}, -9, 0, font={font!r})")
    pico.execute("it.show(); it.wait()")
    canvas = Canvas(32, 8, None)
    canvas.text(text, -9, 0, font=font)
    drawn = {(at % 32, at // 32) for at, value in enumerate(canvas.buffer) if value}
    assert lit_leds(display.light(0.003)) == drawn > set()
