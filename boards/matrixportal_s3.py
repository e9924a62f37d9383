"""Adafruit Matrix Portal S3, with a HUB75 panel.

It needs MicroPython in place of the CircuitPython that it comes with, which is too slow here to scan a panel.
"""

from tlc59 import FM6126A, Layout, Wiring

TARGET = "esp32s3"
hardware = Wiring(
    FM6126A,  # panels with plain chips ignore its set-up stream
    64,
    32,
    sin=(42, 41, 40, 38, 39, 37),  # R1 G1 B1 R2 G2 B2
    sclk=2,
    lat=47,
    blank=14,  # OE
    address=(45, 36, 48, 35, 21),  # A to E
    order="RGB",
    layout=Layout.hub75(),
    engine=None,  # "dma" is far brighter and takes no CPU, but has not run on silicon: see docs/esp32.md
)
