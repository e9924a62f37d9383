"""What a program does between two pictures, on the emulated Pico."""

from collections.abc import Iterator

from tlc59_tools import resources

from .figure import Figure
from .matrices import matrix
from .pico import boot, construct, numbers

TEXT = """
import framebuf
plain = framebuf.FrameBuffer(bytearray(512), 32, 16, framebuf.GS8)
def cost(canvas, text, x):
    canvas.text(text, x, 4, 255)  # loads the font, and finds where a long text comes into sight
    return timed(lambda: canvas.text(text, x - 1, 4, 255))
short, long = "Hello from tlc59!", "Hello from tlc59! " * 50
print(cost(m, short, -20), cost(plain, short, -20), cost(m, long, -3620))
print(cost(m, "Hi!?", 1), cost(plain, "Hi!?", 1))
"""
# Has what we use of a module from font_to_py: digits of 13x24, with half of their dots set.
DIGITS = """
class digits:
    hmap, reverse = lambda: True, lambda: False
    def get_ch(character): return memoryview(b"\\xaa" * 48), 24, 13
"""
# Runs the sign with no waiting, and prints the time of each frame after the first.
SIGN = """
times = []
def refresh(matrix, seconds):
    times.append(time.ticks_us())
    if len(times) == 8:
        raise StopIteration
import tlc59
tlc59.Matrix.refresh = refresh
try:
    import weather_sign
except StopIteration:
    print(*(times[n + 1] - times[n] for n in range(7)))
"""


def text() -> Iterator[Figure]:
    """text() on 32x16 grey, beside framebuf.text"""
    pico = boot()
    construct(pico, matrix("TLC59283", "32, 16", 16, "bits=12"))
    ours, theirs, long, four, their_four = numbers(pico, TEXT)
    yield Figure("17 characters, scrolling", ours, "us")
    yield Figure("  over framebuf.text", ours / theirs, "x", at_most=3)
    yield Figure("4 characters, all in sight", four, "us")
    yield Figure("  over framebuf.text", four / their_four, "x", at_most=3)
    yield Figure("900 characters, half of them past", long, "us")


def player() -> Iterator[Figure]:
    """Player: 32x16 RGB, 12 bits, PIO"""
    frame = b"P6\n# tlc59-frame 1 delay_ms=40\n32 16\n255\n" + bytes(range(256)) * 6
    pico = boot({"clip.pnm": frame * 12})
    construct(pico, matrix("TLC59283", "32, 16", 16, "bits=12, order='RGB'"))
    steps = numbers(
        pico, "p = tlc59.Player(m, 'clip.pnm'); p.step()\nfor _ in range(10): print(timed(p.step))"
    )
    yield Figure("step(), with its show(): the mean of 10", sum(steps) / 1e4, "ms", at_most=6)


def signs() -> Iterator[Figure]:
    """Signs on 64x32 RGB, 12 bits, PIO"""
    sign = resources.find_program("weather_sign")
    files = {it.name: it.read_bytes() for it in (sign, sign.with_name("sun.pnm"))}
    pico = boot(files | {"wiring.py": resources.find_board("pico_hub75").read_bytes()})
    yield Figure("the weather sign's slowest frame", max(numbers(pico, SIGN)) / 1e3, "ms", at_most=1000 / 30)
    (us,) = numbers(
        pico,
        f"{DIGITS}from tlc59.matrix import Canvas\nm = Canvas(64, 32, 'RGB')\n"
        "def draw(): m.text('12345', 0, 4, font=digits)\ndraw(); print(timed(draw))",
    )
    yield Figure("five digits of 24 pixels", us / 1e3, "ms", at_most=5)
