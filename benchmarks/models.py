"""Figures from the simulator: its own speed on this computer, and the ESP32's DMA scan on its fakes."""

import runpy
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from host_tests.engines.test_dma import buffer_bytes
from host_tests.light import row_rates
from tlc59 import Wiring
from tlc59_tools import resources
from tlc59_tools.sim import Simulator
from tlc59_tools.sim.session import Session

from .figure import Figure

SECONDS = 5
PROGRAM = """
import random, time
from wiring import hardware
with hardware.matrix() as matrix:
    size = len(matrix.buffer)
    noise = bytes(random.getrandbits(8) for _ in range(size + 1000))
    began = time.ticks_ms()
    for picture in range(1000):
        matrix.buffer[:] = noise[picture : picture + size]
        matrix.show()
        matrix.refresh(max(0, (picture + 1) / {rate} - time.ticks_diff(time.ticks_ms(), began) / 1000))
"""


def simulator() -> Iterator[Figure]:
    """tlc59 sim on this computer, with new noise in every picture"""
    panels = (("pico", "32x16", 60), ("pico_hub75", "64x32 RGB", 20), ("pico_tlc59482", "TLC59482", 20))
    for board, name, rate in panels:
        with tempfile.TemporaryDirectory() as folder:
            program = Path(folder, "noise.py")
            program.write_text(PROGRAM.format(rate=rate))
            began = time.perf_counter()
            Session("rp2040", SECONDS).run(program, resources.find_board(board))
            speed = SECONDS / (time.perf_counter() - began)
        yield Figure(f"{name}, {rate} pictures a second: over real time", speed, "x", 1)


def _dma(name: str, hardware: Any, chips: int, **options: int) -> Iterator[Figure]:
    pins = {line: hardware.options[line] for line in ("sin", "sclk", "lat", "blank", "address")}
    with Simulator("esp32") as sim:
        display = sim.wire("TLC59283", chips=chips, **pins)
        with hardware.matrix(engine="dma", **options) as matrix:
            rates = []
            for level in (1, 255):  # the lowest plane is lit only once in a cycle
                matrix.show(bytes([level]) * matrix.width * matrix.height)
                matrix.wait()
                display.light(0.02)
                flashes = display.record()
                light = display.light(0.02)
                rates.append(min(row_rates(flashes)))
            yield Figure(f"{name}: depth", matrix.bits, "bits")
            yield Figure("  slowest row, white", rates[1], "Hz")
            yield Figure("  whole cycles", rates[0], "Hz")
            yield Figure("  duty", 100 * 16 * light[0][0], "%", 70)
            yield Figure("  buffers", buffer_bytes(matrix) / 1024, "KB")


def esp32_dma() -> Iterator[Figure]:
    """engine="dma" on the simulator's fake of an ESP32's I2S"""
    small = Wiring(sin=23, sclk=18, lat=19, blank=21, address=(25, 26, 27, 14))
    yield from _dma("32x16", small, 2, bits=10)
    yield from _dma("64x32 RGB", runpy.run_path(str(resources.find_board("esp32_hub75")))["hardware"], 4)
