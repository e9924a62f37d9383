"""A Pico and a 32x16 P10 (HUB12) panel: CLK on GP2, R on GP3, SCLK (the latch) 4, OE 5, A 6 and B 7."""

from tlc59 import Layout, Wiring

TARGET = "rp2040"
OTHER_TARGETS = ("circuitpython-rp2040",)
hardware = Wiring(
    "TLC59283",  # stands in for its 74HC595s
    32,
    16,
    sin=3,
    sclk=2,
    lat=4,
    blank=5,
    chips=8,
    address=(6, 7),
    invert=("sin", "blank"),
    layout=Layout(mirror_x=True, interleave=8),
    baudrate=8_000_000,
)
