"""Keeps the last program's watchdog from resetting a MicroPython board. A soft reset does not stop one."""

# An RP2's is stopped by the clearing alias of its CTRL register's ENABLE bit (the datasheets' "Watchdog").
STOP = """
import os, sys
if sys.implementation.name == "micropython":
    for chip, base in (("RP2040", 0x40058000), ("RP2350", 0x400D8000)):
        if chip in os.uname().machine:
            __import__("machine").mem32[base + 0x3000] = 1 << 30
"""

# Any other chip's can only be slowed and fed. That starts one if none runs, and only a hard reset ends it.
SLOW = """
import machine
for timeout in (600_000, 30_000, 8000):
    try:
        watchdog = machine.WDT(timeout=timeout)
        break
    except ValueError:
        pass
"""
FEED = "watchdog.feed()\n"
END = "import machine; machine.reset()"


def can_be_stopped(target: str) -> bool:
    """CircuitPython stops its own when a program ends."""
    return target.startswith(("rp2", "circuitpython"))
