"""Painting and displayio on real CircuitPython."""

from collections.abc import Iterator
from typing import Any

from host_tests.firmware.emulator import BoardError, Pico, adafruits_libraries, circuitpython_drivers
from tlc59_tools import resources

from .figure import Figure
from .pico import TIMING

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


def boot_circuitpython() -> Any:
    files = circuitpython_drivers() | adafruits_libraries("display_text")
    pico = Pico(files | {"wiring.py": WIRING.read_bytes()}, True)
    pico.execute(PRELUDE)
    return pico


def _ms(pico: Any, action: str) -> float:
    return float(pico.construct(f"print(settled({action}))")) / 1e3


def circuitpython_grey() -> Iterator[Figure]:
    """32x16 grey, TLC59283, 12 bits, PIO, on CircuitPython"""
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


def _restart(pico: Any) -> None:
    pico.construct("'m' in globals() and m.deinit()")
    pico.soft_reset()
    pico.execute(PRELUDE)


def circuitpython_colour() -> Iterator[Figure]:
    """64x32 RGB on six lines, 12 bits, PIO, on CircuitPython, with Adafruit's labels imported first"""
    pico = boot_circuitpython()
    pico.construct(LIBRARIES + PANEL)
    yield Figure("show()", _ms(pico, "m.show"), "ms", at_most=16)
    yield Figure("  garbage", int(pico.construct("print(garbage())")), "bytes", at_most=4096)
    pico.construct(SCENE)
    yield Figure("a displayio scene, drawn and shown", _ms(pico, "display.refresh"), "ms", at_most=30)
    yield Figure("  RAM still free", int(pico.construct("print(free())")) / 1024, "KB")
    for name, libraries in (("", LIBRARIES), (", with no libraries", "")):
        _restart(pico)
        pico.construct(f"{libraries}frame = bytearray(6144)\n{PANEL}")
        yield Figure(f"show(frame), from RGB888{name}", _ms(pico, "lambda: m.show(frame)"), "ms", at_most=25)


def circuitpython_pico_w() -> Iterator[Figure]:
    """Panels in the 126 KB that CircuitPython leaves on a Pico W"""
    pico = boot_circuitpython()
    for name, options in (
        ("32x16 grey", "32, 16, sin=0, address=(6, 7, 8, 9)"),
        ("32x16 RGB", "32, 16, sin=range(6), address=(6, 7, 8), order='RGB'"),
        ("64x32 RGB", "64, 32, sin=range(6), address=(6, 7, 8, 9), order='RGB'"),
    ):
        pico.execute("import gc; gc.collect(); ballast = bytearray(gc.mem_free() - 126 * 1024)")
        matrix = f"tlc59.Matrix(tlc59.TLC59283, {options}, sclk=11, lat=12, blank=13)"
        try:
            pico.construct(f"import tlc59; m = {matrix}; m.text('Hi', 0, 0)")
        except BoardError as error:
            print(f"  {name}: {str(error).splitlines()[-1]}")
        else:
            yield Figure(f"{name}, with a font: left", int(pico.construct("print(free())")) / 1024, "KB")
            yield Figure("  show()", _ms(pico, "m.show"), "ms")
            print("    paint_fallback_reason:", pico.construct("print(m.paint_fallback_reason)"))
        _restart(pico)
