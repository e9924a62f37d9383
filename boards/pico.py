"""Raspberry Pi Pico or Pico W: a 32x16 panel with one P-MOSFET per row on GP6 to GP21."""

from tlc59 import Wiring

TARGET = "rp2040"
OTHER_TARGETS = ("circuitpython-rp2040",)
hardware = Wiring(sin=3, sclk=2, lat=4, blank=5, sout=22, rows=range(6, 22), rows_active_low=True)
