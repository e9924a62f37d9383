"""Pimoroni Interstate 75 and Interstate 75 W, with a HUB75 panel."""

from tlc59 import FM6126A, Layout, Wiring

TARGET = "rp2040"
OTHER_TARGETS = ("rp2350", "circuitpython-rp2040", "circuitpython-rp2350")
hardware = Wiring(
    FM6126A,  # panels with plain chips ignore its set-up stream
    64,
    32,
    sin=range(6),  # R1 G1 B1 R2 G2 B2
    sclk=11,
    lat=12,
    blank=13,  # OE
    address=(6, 7, 8, 9, 10),  # A to E
    order="RGB",
    layout=Layout.hub75(),
    baudrate=16_000_000,  # what a ribbon cable takes
)
