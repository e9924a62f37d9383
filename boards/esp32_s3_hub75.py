"""ESP32-S3 DevKitC and a 64x32 HUB75 panel. Avoids the strapping, flash, PSRAM and USB pins."""

from tlc59 import Layout, Wiring

TARGET = "esp32s3"
hardware = Wiring(
    "TLC59283",  # stands in for the MBI5024 and its kin
    64,
    32,
    sin=(4, 5, 6, 7, 15, 16),  # R1 G1 B1 R2 G2 B2
    sclk=12,
    lat=10,
    blank=9,  # OE
    chips=4,
    address=(17, 18, 8, 11),  # A to D
    order="RGB",
    layout=Layout(mirror_x=True),  # the first bit shifted is the leftmost pixel
    engine=None,  # "dma" is far brighter and takes no CPU, but has not run on silicon: see docs/esp32.md
)
