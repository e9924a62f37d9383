"""A 64x32 panel on a plain Pico, with the drivers in their larger forms."""

import json

import pytest

from host_tests.firmware.emulator import Pico, compiled_drivers
from host_tests.light import lit_leds
from tlc59_tools import resources
from tlc59_tools.flash import mip

pytestmark = pytest.mark.firmware


def after_mip():
    urls = json.loads(mip.manifest())["urls"]
    return {f"lib/{target}": (mip.CHECKOUT / source).read_bytes() for target, source in urls}


@pytest.mark.parametrize("form", [after_mip, lambda: compiled_drivers(True)], ids=["mip", "tracebacks"])
def test_pico_hub75_runs(micropython_image, form):
    pico = Pico(form() | {"wiring.py": resources.find_board("pico_hub75").read_bytes()})
    display = pico.wire("TLC59283", chips=4, sin=range(6), sclk=11, lat=12, blank=13, address=(6, 7, 8, 9))
    pico.construct("from wiring import hardware; it = hardware.matrix(); it.pixel(63, 15, 0xF800); it.show()")
    assert pico.execute("it.wait(); print(it.engine, it.paint_fallback_reason)") == "pio None"
    assert lit_leds(display.light(0.005)) == {(0, 15)}


def test_the_boards_own_compiler_takes_the_cpu_scans_loop(micropython_image):
    """Before 1.26 it refuses a viper function with a jump of over 2 KB."""
    pico = Pico(after_mip())
    assert pico.construct("from tlc59.engines.cpu.planes_viper import play; print(callable(play))") == "True"
