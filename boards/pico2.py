"""Raspberry Pi Pico 2: a 32x16 panel whose rows hang on a 4-to-16 decoder."""

from tlc59 import Wiring

TARGET = "rp2350"
OTHER_TARGETS = ("circuitpython-rp2350",)
hardware = Wiring(sin=19, sclk=18, lat=17, blank=20, sout=16, address=range(10, 14))
