"""Sleeps and changes of the CPU's clock, with no `dark()` in the program."""

import sys

import pytest

from host_tests.boards import Board, both_families, on, row_pins, top
from host_tests.light import lit_leds
from tlc59 import Wiring
from tlc59_tools.sim import Simulator

DECODER = {"address": row_pins(2)}
PANEL = """
from wiring import hardware
matrix = hardware.matrix()
matrix.pixel(3, 1, 255)
matrix.show()
matrix.refresh(0.01)
"""
ALARM = "alarm.time.TimeAlarm(monotonic_time=time.monotonic() + 5)"


def run(tmp_path, source, target="rp2040", seconds=5.2):
    """The seconds for which the pixel was lit, and the LEDs that are lit at the end."""
    (tmp_path / "main.py").write_text(source + "\nmatrix.refresh(9)")
    with Simulator(target) as sim:
        display = sim.wire(Wiring("TLC59283", 16, 4, sin=3, sclk=2, lat=4, blank=5, **DECODER))
        sim.run(tmp_path / "main.py", seconds)
        assert sim.violations == []
        return display.on_time()[1][3] / 1e9, lit_leds(display.light(0.02))


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("import machine", "machine.lightsleep(5000)"),
        ("import machine as board", "board.lightsleep(5000)"),
        ("from machine import lightsleep as nap", "nap(5000)"),
        ("from machine import *", "lightsleep(5000)"),
        ("", "import machine; machine.lightsleep(5000)"),
        ("", "from machine import lightsleep; lightsleep(5000)"),
        ("import power", "power.save()"),
        ("", "import power; power.save()"),
    ],
)
def test_a_sleep_is_dark_however_it_was_imported(tmp_path, before, after):
    (tmp_path / "power.py").write_text("from machine import lightsleep\ndef save(): lightsleep(5000)")
    seconds, lit = run(tmp_path, f"{before}{PANEL}{after}")
    assert seconds < 0.06 and lit == {(3, 1)}


def test_a_deep_sleep_is_dark(tmp_path):
    assert run(tmp_path, f"import machine{PANEL}machine.deepsleep(9000)") == (
        pytest.approx(0, abs=0.01),
        set(),
    )


@pytest.mark.parametrize(
    ("sleep", "lit"), [("light_sleep_until_alarms", {(3, 1)}), ("exit_and_deep_sleep_until_alarms", set())]
)
def test_circuitpythons_sleeps_are_dark(tmp_path, sleep, lit):
    source = f"import alarm, time{PANEL}alarm.{sleep}({ALARM})"
    seconds, seen = run(tmp_path, source, "circuitpython-rp2040", 5.2 if lit else 4)
    assert seconds < 0.06 and seen == lit


def test_the_guard_changes_nothing_else_and_leaves_with_the_last_driver(board):
    import machine as real

    with board.chain("TLC59283"), board.chain("TLC59283", sin=16, sclk=17, lat=18, blank=19) as second:
        second.deinit()
        guarded = sys.modules["machine"]
        changed = {name for name, value in vars(real).items() if getattr(guarded, name) is not value}
        assert changed == {"lightsleep", "deepsleep", "freq"} and guarded.freq() == 125_000_000
    assert sys.modules["machine"] is real


def test_a_chain_that_needs_no_clock_stays_lit_through_a_sleep(board):
    board.plug("TLC59283")
    with board.chain("TLC59283") as leds:
        leds[2] = 1
        leds.show()
        sys.modules["machine"].lightsleep(1000)
        assert board.total_light() == pytest.approx(1e9, rel=0.01)


@pytest.mark.parametrize("flavour", ["rp2040/pio", "rp2040/viper", "rp2350/pio", "rp2040/spi"])
@both_families
@pytest.mark.parametrize(("mhz", "change"), [(125, "freq(270_000_000)"), (48, "lightsleep(10)")])
@pytest.mark.parametrize("scanned", [False, True])
def test_the_chips_limits_hold_at_the_clock_that_follows(flavour, part, mhz, change, scanned):
    with Board(flavour, mhz * 10**6) as board:
        board.plug(part, **DECODER if scanned else {})
        if scanned:
            leds = board.matrix(part, 16, 4, min_refresh_hz=0, **DECODER)
            leds.pixel(3, 0, 255)
        else:
            leds = board.chain(part, **{"gsclk_hz": 20_000_000} if part == "TLC59482" else {})
            leds[3] = top(part)
        eval(change, vars(sys.modules["machine"]).copy())
        assert board.mcu.cpu_hz > 2 * mhz * 10**6
        leds.show()
        assert (board.lit_pixels(leds) if scanned else lit_leds(board.display.light(0.02))) == {(3, 0)}


def test_a_clock_too_slow_for_gsclk_slows_that_too(board):
    board.plug("TLC59482")
    with board.chain("TLC59482", gsclk_hz=30_000_000) as leds:
        leds[3] = 40_000
        leds.show()
        for mhz in (48, 125):
            sys.modules["machine"].freq(mhz * 10**6)
            assert board.values()[3] == 40_000


@on(
    "rp2040/pio",
    "rp2040/viper",
    "esp32s3/dma",
    "rp2040/spi",
    "circuitpython-rp2040/pio",
    "circuitpython/pins",
)
@both_families
@pytest.mark.parametrize("ending", ["deinit", "soft reset"])
def test_the_end_leaves_zeros_latched(board, part, ending):
    board.plug(part, **DECODER)
    matrix = board.matrix(part, 16, 4, min_refresh_hz=0, **DECODER)
    matrix.fill(255)
    matrix.show()
    matrix.refresh(0.0123)
    matrix.deinit() if ending == "deinit" else board.soft_reset()
    if part == "TLC59283":
        board.display.stick("blank", 0)  # as when the board is reset, and lets it go
    assert board.is_dark()
    board.violations[:] = [it for it in board.violations if it.meaning != "stray clock"]


@on("rp2040/spi", "rp2040/soft-spi", "rp2040/pins", "esp32/spi")
def test_a_soft_reset_leaves_a_tlc59482_chain_dark_on_any_bus(board):
    board.plug("TLC59482")
    leds = board.chain("TLC59482")
    leds.fill(65535)
    leds.show()
    board.display.light(0.0123)
    board.soft_reset()
    assert board.is_dark()
