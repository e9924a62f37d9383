"""Painting and displayio on real CircuitPython. TLC59_MPY_CROSS names its compiler."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from host_tests.firmware.emulator import Pico
from tlc59_tools import resources
from tlc59_tools.flash import drivers

from .figure import Figure
from .pico import TIMING

MPY_CROSS = os.environ.get("TLC59_MPY_CROSS")
WIRING = resources.find_board("pico_hub75")
PRELUDE = f"""{TIMING}
def work():
    for _ in range(3000): pass
def free():
    gc.collect()
    return gc.mem_free()
def settled(action):
    for _ in range(3):  # each of the two frames is painted once first
        gc.collect()
        took = timed(action)
        m.wait()
    return took
def garbage():
    before = free()
    m.show()
    return before - gc.mem_free()
"""
PANEL = "from wiring import hardware\nm = hardware.matrix()\n"
LIBRARIES = """
import displayio, terminalio
from adafruit_display_text.label import Label
from tlc59 import Display
"""
SCENE = """
display = Display(m)
scene = display.root_group = displayio.Group()
icon, colors = displayio.Bitmap(16, 16, 2), displayio.Palette(2)
colors[1] = 0xFFC000
icon.fill(1)
scene.append(displayio.TileGrid(icon, pixel_shader=colors))
scene.append(Label(terminalio.FONT, text="21.5", x=24, y=8))
scene.append(Label(terminalio.FONT, text="Sunny day", color=0x40C0FF, x=2, y=24))
"""


def boot_circuitpython(compiled: bool = False) -> Any:
    build = drivers.Build(mpy_cross=Path(str(MPY_CROSS))) if compiled else drivers.USUAL
    files = {f"lib/tlc59/{name}": data for name, data in drivers.for_circuitpython(build).items()}
    pico = Pico(files | (_labels() if MPY_CROSS else {}) | {"wiring.py": WIRING.read_bytes()}, True)
    pico.execute(PRELUDE)
    return pico


def _labels() -> dict[str, bytes]:
    """Adafruit's library, compiled as it is in their bundle."""
    package, files = distribution("adafruit-circuitpython-display-text"), {}
    with tempfile.TemporaryDirectory() as folder:
        for name in ("adafruit_display_text/__init__", "adafruit_display_text/label"):
            source, output = package.locate_file(f"{name}.py"), Path(folder, "module.mpy")
            subprocess.run([str(MPY_CROSS), "-s", name, "-o", output, str(source)], check=True)
            files[f"lib/{name}.mpy"] = output.read_bytes()
    return files


def _ms(pico: Any, action: str) -> float:
    return float(pico.construct(f"print(settled({action}))")) / 1e3


def circuitpython_grey() -> Iterator[Figure]:
    """32x16 grey, TLC59283, 12 bits, PIO, on CircuitPython, from source"""
    pico = boot_circuitpython()
    pico.construct(
        "import tlc59\n"
        "m = tlc59.Matrix(tlc59.TLC59283, 32, 16, sin=3, sclk=2, lat=4, blank=5, rows=range(6, 22))\n"
        "m.buffer[:] = bytes(range(256)) * 2\n"
        "def fade(): m.brightness *= 0.3; m.show()"
    )
    yield Figure("show()", _ms(pico, "m.show"), "ms", at_most=4)
    yield Figure("  garbage", int(pico.construct("print(garbage())")), "bytes", at_most=4096)
    yield Figure("a step of a fade, with its show()", _ms(pico, "fade"), "ms", at_most=1000 / 30)


def _scene(pico: Any, program: str) -> Iterator[Figure]:
    pico.construct(program)
    yield Figure("a displayio scene, drawn and shown", _ms(pico, "display.refresh"), "ms", at_most=30)
    yield Figure("  RAM still free", int(pico.construct("print(free())")) / 1024, "KB")
    yield Figure("garbage of a show()", int(pico.construct("print(garbage())")), "bytes", at_most=4096)


def _restart(pico: Any) -> None:
    pico.construct("m.deinit()")
    pico.soft_reset()
    pico.execute(PRELUDE)


def _from_rgb888(pico: Any) -> Figure:
    _restart(pico)
    pico.construct(f"frame = bytearray(6144)\n{PANEL}")
    return Figure("show(frame), from RGB888", _ms(pico, "lambda: m.show(frame)"), "ms", at_most=25)


def circuitpython_colour() -> Iterator[Figure]:
    """64x32 RGB on six lines, 12 bits, PIO, on CircuitPython, from source"""
    if not MPY_CROSS:
        print("  left out: set TLC59_MPY_CROSS to CircuitPython's mpy-cross, for Adafruit's labels")
        return
    pico = boot_circuitpython()
    yield from _scene(pico, PANEL + LIBRARIES + SCENE)
    yield _from_rgb888(pico)
    _restart(pico)
    pico.construct(LIBRARIES + PANEL)
    yield Figure("show(), with the libraries imported first", _ms(pico, "m.show"), "ms")


def circuitpython_colour_mpy() -> Iterator[Figure]:
    """The same from .mpy, with the libraries imported first"""
    if MPY_CROSS:
        pico = boot_circuitpython(compiled=True)
        yield from _scene(pico, LIBRARIES + PANEL + SCENE)
        yield _from_rgb888(pico)
