"""A 64x32 panel on six lines: CircuitPython's built-in rgbmatrix, and tlc59 on both runtimes.

All three get the wiring of boards/pico_hub75.py, and are timed by the same code and the same two probes.
"""

import runpy
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from host_tests.firmware.emulator import Pico, compiled_drivers

from .circuitpython import PRELUDE, WIRING, boot_circuitpython
from .figure import Figure
from .pico import numbers

OURS = """
def construct():
    global m, show, wait, bits
    from wiring import hardware
    m = hardware.matrix()
    show, wait, bits, pixels = m.show, m.wait, m.bits, m.buffer
    return pixels
"""
THEIRS = """
def construct():
    global m, show, wait, bits
    import board, rgbmatrix
    def pin(number): return getattr(board, "GP%d" % number)
    m = rgbmatrix.RGBMatrix(
        width=64, bit_depth=6, doublebuffer=True, rgb_pins=[pin(n) for n in {sin}],
        addr_pins=[pin(n) for n in {address}], clock_pin=pin({sclk}), latch_pin=pin({lat}),
        output_enable_pin=pin({blank}))
    show, wait, bits = m.refresh, lambda: None, 6
    return memoryview(m).cast("B")
"""


def _pins() -> dict[str, Any]:
    options: dict[str, Any] = runpy.run_path(str(WIRING))["hardware"].options
    return options


def _watch(pico: Any, seconds: float) -> tuple[float, float]:
    """From BLANK and the address pins: the slowest row's rate, and the share of the time that is lit."""
    nets, pins = pico.timeline.nets, _pins()
    edges: list[tuple[float, int, tuple[int, ...]]] = []

    def on_blank(level: int, ns: float) -> None:
        edges.append((ns, level, tuple(nets[pin].level for pin in pins["address"])))

    nets[pins["blank"]].listeners.append(on_blank)
    pico.run_for(seconds)
    nets[pins["blank"]].listeners.remove(on_blank)
    flashes = [(start, end - start, row) for (start, high, row), (end, *_) in pairwise(edges) if not high]
    turns: dict[tuple[int, ...], list[float]] = {}
    for (_, _, last_row), (start, _, row) in pairwise(flashes):
        if row != last_row:
            turns.setdefault(row, []).append(start)
    longest = max(later - earlier for starts in turns.values() for earlier, later in pairwise(starts))
    return 1e9 / longest, sum(ns for _, ns, _ in flashes) / (edges[-1][0] - edges[0][0])


def _measure(pico: Any, construct: str, start_ms: int | None = None) -> Iterator[Figure]:
    alone, start_us, ram, bits = numbers(
        pico,
        f"{PRELUDE}{construct}\nalone, before, began = timed(work), free(), now_us()\n"
        "pixels = construct(); took = now_us() - began; print(alone, took, before - free(), bits)",
    )
    show_us, beside = numbers(
        pico,
        "for at in range(4096): pixels[at] = at & 255\n"
        "show(); wait(); show(); wait(); gc.collect(); print(timed(show)); wait(); print(timed(work))",
    )
    hz, duty = _watch(pico, 0.02)
    yield Figure("depth", bits, "bits")
    yield Figure("slowest row", hz, "Hz")
    yield Figure("duty", 100 * duty, "%")
    yield Figure("CPU taken from the program", 100 * (1 - alone / beside), "%")
    yield Figure("RAM, modules included", ram / 1024, "KB")
    yield Figure("import and construct", start_us / 1e3, "ms", at_most=start_ms)
    yield Figure("show()", show_us / 1e3, "ms")


def hub75_rgbmatrix() -> Iterator[Figure]:
    """64x32 RGB on six lines: CircuitPython's rgbmatrix, at its most bits, with two buffers"""
    pico = boot_circuitpython()
    for channel in pico.mcu.pwm.channels:
        channel.alarm_bottom.enable = True  # its timer is a PWM slice's interrupt
    yield from _measure(pico, THEIRS.format(**_pins()))


def hub75_circuitpython() -> Iterator[Figure]:
    """64x32 RGB on six lines: tlc59 on CircuitPython"""
    yield from _measure(boot_circuitpython(), OURS, 1100)


def hub75_micropython() -> Iterator[Figure]:
    """64x32 RGB on six lines: tlc59 on MicroPython"""
    yield from _measure(Pico(compiled_drivers() | {"wiring.py": WIRING.read_bytes()}), OURS)
