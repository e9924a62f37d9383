"""A Pico and a 32x16 RGB panel of twelve TLC59482, at 1/8 scan. docs/video.md has the schematic.

GP0 to GP2 carry red, green and blue for the upper half, and GP3 to GP5 for the lower. Each feeds two chips.
"""

from tlc59 import Wiring

TARGET = "rp2040"
hardware = Wiring(
    "TLC59482",
    32,
    16,
    sin=range(6),
    sclk=11,
    lat=12,
    gsclk=13,
    sout=14,  # of the last line's last chip, for `tlc59 check`
    address=(6, 7, 8),
    order="RGB",
    channel_ma=10,
)
