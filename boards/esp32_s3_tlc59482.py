"""ESP32-S3 DevKitC and a 32x16 RGB panel of twelve TLC59482, at 1/8 scan. docs/video.md has the schematic.

The six lines carry red, green and blue for the upper half, and then for the lower. Each feeds two chips.
Avoids the strapping, flash, PSRAM and USB pins.
"""

from tlc59 import Wiring

TARGET = "esp32s3"
hardware = Wiring(
    "TLC59482",
    32,
    16,
    sin=(4, 5, 6, 7, 15, 16),
    sclk=12,
    lat=10,
    gsclk=9,
    sout=13,  # of the last line's last chip, for `tlc59 check`
    address=(17, 18, 8),
    order="RGB",
    channel_ma=10,
    engine=None,  # "dma" is brighter and takes no CPU, but has not run on silicon: see docs/esp32.md
)
