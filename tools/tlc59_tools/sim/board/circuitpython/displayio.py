"""displayio and its kin. They are Adafruit's own, from the packages for Blinka."""

import importlib
import re
from types import ModuleType

from ..mcu import TARGETS

MODULES = ("bitmaptools", "displayio", "fontio", "rainbowio", "terminalio", "vectorio")

_IMPORT = re.compile(r"^(from |import ([\w., ]*, *)?)(displayio|terminalio|adafruit_display_\w+)\b", re.M)


def load(name: str) -> ModuleType:
    """One of MODULES."""
    # It comes first, as the others import it in a circle. Its thread refreshes displays that we do not have.
    importlib.import_module("displayio")._stop_background()
    return importlib.import_module(name)


def target_for(source: str, target: str) -> str:
    """The target, with CircuitPython in place of MicroPython if this program draws with displayio."""
    if TARGETS[target].runtime != "micropython" or not _IMPORT.search(source):
        return target
    return "circuitpython-rp2040" if TARGETS[target].pio else "circuitpython"
