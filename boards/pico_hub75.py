"""A Pico and a 64x32 HUB75 panel.

R1 G1 B1 R2 G2 B2 are on GP0 to GP5, A to D on GP6 to GP9, CLK on GP11, LAT on GP12 and OE on GP13.
"""

from tlc59 import Layout, Wiring

TARGET = "rp2040"
OTHER_TARGETS = ("circuitpython-rp2040",)
hardware = Wiring(
    "TLC59283",  # stands in for the MBI5024 and its kin
    64,
    32,
    sin=range(6),
    sclk=11,
    lat=12,
    blank=13,
    chips=4,
    address=(6, 7, 8, 9),
    order="RGB",
    layout=Layout(mirror_x=True),  # the first bit shifted is the leftmost pixel
    baudrate=16_000_000,  # what a ribbon cable takes
)
