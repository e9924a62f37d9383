"""ESP32 Trinity, with a HUB75 panel."""

from tlc59 import FM6126A, Layout, Wiring

TARGET = "esp32"
hardware = Wiring(
    FM6126A,  # panels with plain chips ignore its set-up stream
    64,
    32,
    sin=(25, 26, 27, 14, 12, 13),  # R1 G1 B1 R2 G2 B2
    sclk=16,
    lat=4,
    blank=15,  # OE
    address=(23, 19, 5, 17, 18),  # A to E
    order="RGB",
    layout=Layout.hub75(),
    engine=None,  # "dma" is far brighter and takes no CPU, but has not run on silicon: see docs/esp32.md
)
