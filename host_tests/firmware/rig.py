"""The wiring that the firmware tests share, and what its LEDs show."""

from host_tests.light import lit_leds, lit_since, whole_cycles

BUS = {"sin": 3, "sclk": 2, "lat": 4}
ROWS = {"rows": [6, 7, 8, 9], "rows_active_low": True}
# Every row has a pixel at full level, so each has light in every pass.
PICTURE = bytes(255 if at % 16 == 0 else at * 37 % 256 * (at % 5 > 0) for at in range(64))
DIAGONAL = bytes(255 * (at % 16 == at // 16 * 5) for at in range(64))
OTHER_ROWS = {
    "register": "tlc59.ShiftRows(4, data=6, clock=7, latch=8)",
    "counter": "tlc59.CounterRows(4, clock=6, reset=7)",
    "chain": "tlc59.ChainRows(range(16, 20))",
}
PRELUDE = """
import gc, micropython, time, tlc59
from array import array
from machine import Pin, SPI
def locked(action):
    micropython.heap_lock()
    try:
        action()  # raises if it allocates
    finally:
        micropython.heap_unlock()
it = None
"""
CIRCUITPYTHON_PRELUDE = "import gc, tlc59; it = None"


def restart(circuit):
    """A Pico has no room for every engine and part at once."""
    circuit.soft_reset()
    circuit.execute(CIRCUITPYTHON_PRELUDE)


def pins(part, **more):
    return BUS | {"gsclk" if part == "TLC59482" else "blank": 5} | more


def levels(display, seconds, sweeps=1):
    """Each LED of a 16x4 panel, as a share of the light of the first, over one cycle of the scan."""
    flashes = display.record()
    display.light(seconds)
    light, _ = whole_cycles(flashes, 4, 16, sweeps)
    return [ns / light[0][0] for line in light for ns in line]


def shares(gamma, top=float("inf")):
    """With the highest level, as no value above 0 may be dark."""
    return [max((value / 255) ** gamma, bool(value) / top) for value in PICTURE]


# Each a part, and its wiring beyond `pins`. With one chip, a whole row's planes fit the FIFO.
RESTING = {
    "planes": ("TLC59283", {"address": (6, 7)}),
    "no BLANK": ("TLC59283", {"address": (6, 7), "blank": None}),
    "bursts": ("TLC59482", {"address": (6, 7)}),
}
_MARK = 22  # a pin that the program raises once it is inside dark()


def judge_dark(board, kind, raise_mark, **options):
    """No light from the moment that the block opens, and then only the picture that was shown in it."""
    part, wiring = RESTING[kind]
    wiring = pins(part, **wiring)
    display = board.wire(part, **wiring)
    options |= wiring | {"bits": 9 if part == "TLC59482" else 4}
    board.construct(f"it = tlc59.Matrix(tlc59.{part}, 16, 4, **{options}); dark = it.dark()")
    for marked in range(2):
        board.execute(f"it.fill(255); it.show(); it.wait(); {raise_mark}(0)")
        flashes, opened = display.record(), []
        board.timeline.nets[_MARK].listeners.append(lambda level, ns, opened=opened: opened.append(ns))
        board.execute(f"def enter():\n dark.__enter__(); {raise_mark}(1)\nenter()")
        board.timeline.nets[_MARK].listeners.pop()
        board.execute(f"it.show({DIAGONAL!r}); it.wait()" * marked + "\npass")
        before = display.on_time()
        assert 0 < max(flash.start + flash.ns for flash in flashes) <= opened[0]
        board.execute("dark.__exit__(); it.wait()")
        assert len(lit_leds(display.light(0.006))) == (4 if marked else 64)
    assert lit_since(before, display) == {(5 * n, n) for n in range(4)}


VIDEO = {"sin": range(6), "sclk": 11, "lat": 12, "gsclk": 13, "address": (6,)}


def video_panel(pico, display):
    """16x4 RGB on six TLC59482, at 11 bits in two visits. Gives each LED's level, as seen and as meant."""
    frame = bytes(255 if at % 48 == 0 else at * 37 % 256 for at in range(192))
    options = VIDEO | {"order": "RGB", "bits": 11, "gamma": 1, "min_refresh_hz": 6000}
    pico.construct(f"it = tlc59.Matrix(tlc59.TLC59482, 16, 4, **{options}); it.show({frame!r}); it.wait()")
    display.light(0.001)
    flashes = display.record()
    display.light(0.002)
    light, _ = whole_cycles(flashes, 2, 96, 2)
    top = 2 * (2 * 510 + 1)  # two segments in each of two visits, none of them lit throughout
    places = [(at // 48, at // 3 % 16, at % 3) for at in range(192)]
    seen = [top * light[y % 2][48 * (y // 2) + 16 * color + x] / light[0][0] for y, x, color in places]
    return seen, [round(top * value / 255) for value in frame]
