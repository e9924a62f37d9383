"""Waveshare Pico-RGB-Matrix, with its HUB75 panel.

The clock chip's I2C is on GP6 and GP7, between the data pins. CircuitPython's PIO takes those too,
so the clock chip can be used only on MicroPython. E is said by users to be GP22.
"""

from tlc59 import FM6126A, Layout, Wiring

TARGET = "rp2040"
OTHER_TARGETS = ("rp2350", "circuitpython-rp2040", "circuitpython-rp2350")
hardware = Wiring(
    FM6126A,  # panels with plain chips ignore its set-up stream
    64,
    32,
    sin=(2, 3, 4, 5, 8, 9),  # R1 G1 B1 R2 G2 B2
    sclk=11,
    lat=12,
    blank=13,  # OE
    address=(10, 16, 18, 20, 22),  # A to E
    order="RGB",
    layout=Layout.hub75(),
    engine="pio",
    baudrate=16_000_000,  # what a ribbon cable takes
)
