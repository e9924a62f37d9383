"""What a program does between two pictures, on the emulated Pico."""

from collections.abc import Iterator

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
