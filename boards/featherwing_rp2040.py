"""Adafruit RGB Matrix FeatherWing on a Feather RP2040, with a HUB75 panel.

The wing has no E pin, so it cannot drive a panel of more than 16 scan rows, as most 64x64 ones are.
"""

from tlc59 import FM6126A, Layout, Wiring

TARGET = "circuitpython-rp2040"
OTHER_TARGETS = ("rp2040",)
hardware = Wiring(
    FM6126A,  # panels with plain chips ignore its set-up stream
    64,
    32,
    sin=(8, 7, 9, 11, 10, 12),  # R1 G1 B1 R2 G2 B2
    sclk=13,
    lat=1,
    blank=0,  # OE
    address=(25, 24, 29, 28),  # A to D
    order="RGB",
    layout=Layout.hub75(),
    baudrate=16_000_000,  # what a ribbon cable takes
)
