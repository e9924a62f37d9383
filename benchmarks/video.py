"""A 32x16 RGB panel of TLC59482 on six lines, at 1/8 scan."""

from collections.abc import Iterator
from typing import Any

from host_tests.light import row_rates
from tlc59 import TLC59482, Matrix
from tlc59_tools.sim import Simulator

from .figure import Figure
from .matrices import watch
from .pico import boot, construct, rules, show_ms

PINS: dict[str, Any] = {"sin": range(6), "sclk": 11, "lat": 12, "gsclk": 13, "address": (6, 7, 8)}
# A matrix's arguments, and the refresh rate and duty that they should give.
CASES: list[tuple[dict[str, Any], int | None, int | None]] = [
    ({}, None, 75),
    ({"min_refresh_hz": 2500}, 2500, 40),
    ({"min_refresh_hz": 3840, "lead_in": False}, 3840, 70),
    ({"bits": 16}, 240, None),
]


def video_panel() -> Iterator[Figure]:
    """32x16 RGB, TLC59482 on six lines, PIO, CPU halted. Any lead-in is taken as dark"""
    for options, hz, duty in CASES:
        pico = boot()
        display = pico.wire("TLC59482", chips=2, lead_in_recurs=options.get("lead_in", True), **PINS)
        _, ram = construct(pico, f"m = tlc59.Matrix(tlc59.TLC59482, 32, 16, order='RGB', **{PINS | options})")
        pico.execute("m.fill(0xFFFF)")
        show = show_ms(pico)
        cycle = float(
            pico.execute("print(1 / [it for it in m.__dict__.values() if hasattr(it, 'duty')][0].cycle_hz)")
        )
        before = display.on_time()[0][0]
        flashes = watch(pico, display, 3 * cycle)
        yield Figure(f"{options or 'as it comes'}: slowest row", min(row_rates(flashes)), "Hz", hz)
        yield Figure("  duty", 100 * 8 * (display.on_time()[0][0] - before) / (3e9 * cycle), "%", duty)
        yield Figure("  show()", show, "ms", at_most=6)
        yield Figure("  RAM, modules included", ram, "KB", at_most=85)
        yield rules(pico)


def video_dma() -> Iterator[Figure]:
    """The same panel with engine="dma", on the simulator's fake of an ESP32's I2S"""
    pins: dict[str, Any] = PINS | {
        "sin": range(12, 18),
        "sclk": 2,
        "lat": 4,
        "gsclk": 5,
        "address": (18, 19, 21),
    }
    with Simulator("esp32") as sim:
        display = sim.wire("TLC59482", chips=2, **pins)
        with Matrix(TLC59482, 32, 16, order="RGB", engine="dma", min_refresh_hz=600, **pins) as matrix:
            matrix.fill(0xFFFF)
            matrix.show()
            matrix.wait()
            flashes = display.record()
            display.light(0.02)
            yield Figure("slowest row", min(row_rates(flashes)), "Hz", 600)
