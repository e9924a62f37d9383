"""ESP32 DevKitC and a 64x32 HUB75 panel. Avoids the strapping, flash, PSRAM and input-only pins."""

from tlc59 import Layout, Wiring

TARGET = "esp32"
hardware = Wiring(
    "TLC59283",  # stands in for the MBI5024 and its kin
    64,
    32,
    sin=(25, 26, 27, 14, 13, 4),  # R1 G1 B1 R2 G2 B2
    sclk=18,
    lat=19,
    blank=21,  # OE
    chips=4,
    address=(22, 23, 32, 33),  # A to D
    order="RGB",
    layout=Layout(mirror_x=True),  # the first bit shifted is the leftmost pixel
    engine=None,  # "dma" is far brighter and takes no CPU, but has not run on silicon: see docs/esp32.md
)
