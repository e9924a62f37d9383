"""Channels, pixels and lamps on a chain, on the emulated Pico."""

from collections.abc import Iterator

from .figure import Figure
from .pico import boot, construct, numbers

_SETTING = """
import neopixel, tlc59
def each(target, count, value):
    def action():
        for n in range(count): target[n] = value
    action()
    return timed(action) / count
def filling(target):
    target.fill((1, 2, 3))
    return timed(lambda: target.fill((255, 64, 0))) / 1000
def report(leds):
    ring = tlc59.Pixels(leds, "GRB", auto_write=False)
    print(filling(ring), each(ring, 32, (255, 64, 0)) / 1000)
    ring.auto_write = True
    print(filling(ring), each(ring, 32, (255, 64, 0)) / 1000)
with tlc59.TLC59283(chips=6, blank=5, **BUS) as leds:
    print(each(leds, 96, 1))
    report(leds)
leds = tlc59.TLC59482(chips=6, gsclk=5, **BUS)
report(leds)
ring = tlc59.Pixels(leds, "GRB", channels=range(95, -1, -1))
print(filling(ring), each(ring, 32, (255, 64, 0)) / 1000)
print(filling(neopixel.NeoPixel(Pin(16), 32)))
"""
_PULSING = """
def turns():
    count, end = 0, time.ticks_add(time.ticks_ms(), 400)
    while time.ticks_diff(end, time.ticks_ms()) > 0: count += 1
    return count
idle = turns()
for lamp in lamps: lamp.pulse()
micropython.heap_lock()
busy = turns()
micropython.heap_unlock()
leds.refresh()  # raises if the timer has allocated
print(100 - 100 * busy / idle)
"""
_PANEL = """
leds = tlc59.TLC59482(chips=4, gsclk=5, **BUS)
digits, ring = tlc59.Segments(leds, 3, channels=range(24)), tlc59.Pixels(leds, channels=range(24, 45))
bar, lamps = tlc59.BarGraph(leds, range(46, 56)), [tlc59.LED(leds, n) for n in range(56, 64)]
"""


def front_panel() -> Iterator[Figure]:
    """Channels, 32 pixels and 8 lamps, on PIO"""
    figures = iter(numbers(boot(), _SETTING))
    yield Figure("one channel of an on/off chain", next(figures), "us", at_most=135)
    for part in ("TLC59283", "TLC59482"):
        yield Figure(f"{part}: Pixels.fill()", next(figures), "ms", at_most=4)
        yield Figure("  one pixel", next(figures), "ms", at_most=0.5)
        yield Figure("  fill(), with its show()", next(figures), "ms", at_most=4)
        yield Figure("  one pixel, with its show()", next(figures), "ms")
    yield Figure("with channels=: fill(), with its show()", next(figures), "ms", at_most=4)
    yield Figure("  one pixel, with its show()", next(figures), "ms")
    yield Figure("neopixel's fill()", next(figures), "ms")
    pico = boot()
    _, kb = construct(pico, _PANEL)
    yield Figure("digits, pixels, a bar and lamps on 4 TLC59482: RAM", kb, "KB")
    yield Figure("eight lamps pulsing, 50 steps a second: CPU", numbers(pico, _PULSING)[0], "%", at_most=10)
