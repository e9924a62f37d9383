"""A battery gauge on four TLC59482: three digits, a ring of RGB pixels, a bar and two lamps."""

from wiring import hardware

from tlc59 import LED, TLC59482, BarGraph, Pixels, Segments

EMPTY, FULL = 110, 140  # in tenths of a volt

with hardware.chain(TLC59482, chips=4) as leds:
    digits = Segments(leds, 3, channels=range(24))
    ring = Pixels(leds, "RGB", channels=range(24, 48))
    bar = BarGraph(leds, range(48, 58))
    charging, alarm = LED(leds, 58), LED(leds, 59)

    charging.pulse()
    while True:
        alarm.blink(0.2, 0.2, n=3)
        for tenths in range(EMPTY, FULL + 1):
            charge = (tenths - EMPTY) / (FULL - EMPTY)
            digits.print(tenths / 10, 1)
            bar.value = charge
            ring.fill((255 * (1 - charge), 255 * charge, 0))
            leds.refresh(0.2)
