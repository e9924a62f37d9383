"""The drivers on the real MicroPython unix port, and through the real mpy-cross.

The unix port has no pins. A script logs what it writes, and the test plays the log to the chip models.
"""

import mpy_cross
import pytest

from host_tests.boards import GATE, LAT, PARTS, on, row_pins, top
from host_tests.light import lit_leds
from host_tests.unix_port import run_micropython
from tlc59_tools import resources

SCLK, SIN = 2, 3
PRELUDE = f"""
import micropython, tlc59
from array import array
log, size = bytearray(200_000), [0]
class Pin:
    def __init__(self, number):
        self.number = number
    def value(self, level):
        log[size[0]] = self.number << 1 | level
        size[0] += 1
def locked(action):
    micropython.heap_lock()
    action()  # raises if it allocates
    micropython.heap_unlock()
BUS = dict(sin=Pin({SIN}), sclk=Pin({SCLK}), lat=Pin({LAT}))
"""


def replay(script):
    from machine import Pin

    pins = {}
    for entry in bytes.fromhex(run_micropython(PRELUDE + script + "\nprint(log[: size[0]].hex())")):
        number, level = divmod(entry, 2)
        if number not in pins:
            pins[number] = Pin(number, Pin.OUT, value=level)
        pins[number].value(level)


@on("micropython/pins")
@pytest.mark.parametrize("part", PARTS)
def test_a_chain_shows_its_values_and_allocates_nothing(board, part):
    values = [channel * 2111 % (top(part) + 1) for channel in range(32)]
    gate = "" if part == "TLC59482" else f"blank=Pin({GATE})"
    board.display = board.wire(part, sin=SIN, sclk=SCLK, lat=LAT, chips=2, blank=GATE if gate else None)
    replay(f"""
leds = tlc59.{part}(chips=2, **dict(BUS, {gate}))
leds[::-1] = array("H", {values[::-1]})
leds[30] = leds[-1] = 1
locked(leds.show)
""")
    assert board.values() == [*values[:30], 1, 1]


@on("micropython/pins")
@pytest.mark.parametrize("part", ["TLC59281", "TLC59482"])
def test_a_matrix_is_a_real_framebuffer_whose_scan_allocates_nothing(board, part):
    display = board.plug(part, rows=row_pins(4))
    gate = "gsclk" if part == "TLC59482" else "blank"
    replay(f"""
import framebuf
rows = [Pin(number) for number in {row_pins(4)}]
matrix = tlc59.Matrix(
    tlc59.{part}, 16, 4, {gate}=Pin({GATE}), rows=rows, bits={9 if gate == "gsclk" else 2},
    min_refresh_hz=0, **BUS
)
assert isinstance(matrix, framebuf.FrameBuffer)
matrix.line(12, 0, 15, 3, 255)
locked(matrix.show)
locked(matrix.refresh)
""")
    assert lit_leds(display.on_time()) == {(12, 0), (13, 1), (14, 2), (15, 3)}


@on("micropython/pins")
def test_what_a_soft_reset_runs_darkens_a_tlc59482_with_the_heap_locked(board):
    display = board.plug("TLC59482")
    replay(f"""
import tlc59.port.reset_guard
halts = []
tlc59.port.reset_guard.guard = lambda lease, halt: halts.append(halt)
leds = tlc59.TLC59482(gsclk=Pin({GATE}), free_run=False, **BUS)
leds.fill(65535)
leds.show()
leds.pulse(100)
locked(halts[0])
""")
    assert all(display.on_time()[0])
    assert board.is_dark()


def test_wait_leaves_the_scanning_to_a_thread_that_does_it():
    script = """
import _thread, time, tlc59
movers = set()
class Line:
    def value(self, level):
        movers.add(_thread.get_ident())
matrix = tlc59.Matrix(tlc59.TLC59283, 16, 2, sin=Line(), sclk=Line(), lat=Line(), rows=[Line(), Line()])
def scan():
    while matrix.refresh_rate:
        matrix.refresh()
movers.clear()
_thread.start_new_thread(scan, ())
while not movers:
    time.sleep_ms(1)
for _ in range(10):
    matrix.show()
    matrix.wait()
print(len(movers), _thread.get_ident() in movers)
"""
    assert run_micropython(script) == "1 False\n"


@on("micropython/pins")
def test_a_glyph_is_blitted_through_the_palette_as_gui_libraries_do(board):
    display = board.plug("TLC59283", rows=row_pins(2))
    replay(f"""
import framebuf
rows = [Pin(number) for number in {row_pins(2)}]
matrix = tlc59.Matrix(tlc59.TLC59283, 5, 2, order="RGB", blank=Pin({GATE}), rows=rows, **BUS)
matrix.palette.bg(tlc59.Matrix.rgb(0, 0, 0))
matrix.palette.fg(tlc59.Matrix.rgb(0, 255, 0))
matrix.blit(framebuf.FrameBuffer(bytearray([0x80, 0x40]), 2, 2, framebuf.MONO_HLSB), 1, 0, -1, matrix.palette)
matrix.show()
matrix.refresh()
""")
    assert lit_leds(display.on_time()) == {(3 * 1 + 1, 0), (3 * 2 + 1, 1)}


def test_a_panel_too_large_for_the_heap_is_refused_before_any_pin_moves():
    printed = run_micropython(
        PRELUDE
        + """
import gc, tlc59.tlc5928x, tlc59.matrix.layout.panel_setup, tlc59.engines.cpu.planes
ballast, address = [], [Pin(6 + n) for n in range(4)]
gc.collect()
while gc.mem_free() > 100_000:
    ballast.append(bytearray(10_000))
try:
    tlc59.Matrix(tlc59.TLC59283, 1024, 16,
        blank=Pin(5), address=address, bits=14, min_refresh_hz=0, **BUS)
except ValueError as error:
    print(error, size[0])
"""
    )
    assert printed.startswith("1024x16 does not fit in RAM: it needs about")
    assert "no depth would fit" in printed
    assert printed.endswith(" 0\n")


@pytest.mark.parametrize("architecture", ["armv6m", "armv7emsp", "xtensawin", "rv32imc"])
def test_every_board_file_compiles(architecture, tmp_path, capfd):
    folders = resources.DRIVERS, resources.BOARDS, resources.EXAMPLES
    paths = [path for folder in folders for path in folder.rglob("*.py")]
    output = str(tmp_path / "out.mpy")
    failed = [path for path in paths if mpy_cross.run(f"-march={architecture}", "-o", output, path).wait()]
    assert paths
    assert failed == [], capfd.readouterr().err
