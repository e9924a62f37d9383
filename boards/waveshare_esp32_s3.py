"""Waveshare ESP32-S3-RGB-Matrix, with a HUB75 panel."""

from tlc59 import FM6126A, Layout, Wiring

TARGET = "esp32s3"
hardware = Wiring(
    FM6126A,  # panels with plain chips ignore its set-up stream
    64,
    32,
    sin=(4, 5, 6, 7, 15, 16),  # R1 G1 B1 R2 G2 B2
    sclk=41,
    lat=40,
    blank=2,  # OE
    address=(18, 8, 3, 42, 9),  # A to E
    order="RGB",
    layout=Layout.hub75(),
    engine=None,  # "dma" is far brighter and takes no CPU, but has not run on silicon: see docs/esp32.md
)
