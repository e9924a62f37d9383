"""The standard modules and the files, as a program sees them on its board: no more than the firmware has."""

import importlib
import sys
from types import ModuleType, SimpleNamespace
from typing import Any

from . import module, unsimulated
from .absent import absent, absentees
from .circuitpython import displayio
from .files import Files
from .mcu import Mcu

_STANDARD = "array asyncio binascii builtins collections errno gc hashlib io json math os random re select"
_STANDARD += " struct sys time tlc59"
# For each runtime, the other modules that CPython stands in for.
_ALSO = {
    "micropython": "cmath heapq platform socket",
    "circuitpython": "__future__ atexit traceback warnings zlib",
}
# Modules in which CPython has more than a board.
_ONLY = {
    "gc": "disable enable isenabled mem_alloc mem_free threshold",
    "math": "acos acosh asin asinh atan atan2 atanh ceil copysign cos cosh degrees e erf erfc exp expm1 fabs"
    " factorial floor fmod frexp gamma inf isclose isfinite isinf isnan ldexp lgamma log log10 log2 modf nan"
    " pi pow radians sin sinh sqrt tan tanh tau trunc",
    "random": "choice getrandbits randint random randrange seed uniform",
    "sys": "argv byteorder exit modules print_exception stderr stdin stdout version version_info",
    "os": "sep urandom",
}
_TIME = {
    "micropython": "gmtime localtime mktime sleep sleep_ms sleep_us ticks_add ticks_cpu ticks_diff ticks_ms"
    " ticks_us time time_ns",
    "circuitpython": "localtime mktime monotonic monotonic_ns sleep struct_time time",
}


class Firmware:
    def __init__(self, mcu: Mcu, files: Files) -> None:
        self._mcu, self._files = mcu, files
        self.path = ["", "/lib"]
        self._made: dict[str, Any] = {}

    def find(self, name: str) -> Any:
        """The module of this name, which has no dot."""
        if name in ("machine", "umachine", "alarm") and name.removeprefix("u") in self._mcu.modules:
            return sys.modules[name.removeprefix("u")]  # which the drivers may have replaced
        if name not in self._made:
            self._made[name] = self._make(name)
        return self._made[name]

    def _make(self, name: str) -> Any:
        runtime = self._mcu.target.runtime
        if name in unsimulated.NAMES[runtime].split():
            return absent(name)
        if runtime != "micropython" and name in displayio.MODULES:
            return displayio.load(name)
        if name == "io":
            real = importlib.import_module(name)
            return module(name, vars(real) | {"open": self._files.open})
        if runtime == "blinka":
            real = importlib.import_module(name)
            return module(name, vars(real) | absentees(name, "Thread Timer")) if name == "threading" else real
        known = f"{_STANDARD} {_ALSO[runtime]} {unsimulated.NAMES[runtime]}".split()
        if runtime == "micropython" and name[0] == "u" and name[1:] in (*known, *self._mcu.modules):
            return self.find(name[1:])
        if name not in (*known, *self._mcu.modules) and not name.startswith("adafruit_"):
            hint = " (the firmware has none; put it beside the program, or in lib/)"
            raise ModuleNotFoundError(f"no module named {name!r}{hint}", name=name)
        real = importlib.import_module(name)
        kept = _TIME[runtime] if name == "time" else _ONLY.get(name)
        return self._narrowed(real, kept) if kept else real

    def _narrowed(self, real: ModuleType, kept: str) -> ModuleType:
        target, name = self._mcu.target, real.__name__
        members = {key: getattr(real, key) for key in kept.split() if hasattr(real, key)}
        platform = "esp32" if "ESP32" in target.machine else "rp2" if target.pio else "board"
        platform = "RP2040" if target.pio and target.runtime == "circuitpython" else platform
        release = ".".join(map(str, target.version))
        if name == "gc":
            members["collect"] = lambda: None
        elif name == "os":
            about = {"sysname": platform, "nodename": platform, "release": release, "version": release}
            members |= self._files.members() | {
                "uname": lambda: SimpleNamespace(**about, machine=target.machine)
            }
            if target.runtime == "circuitpython":
                members["getenv"] = self._files.setting
        elif name == "sys":
            about_us = SimpleNamespace(
                name=target.runtime, version=(*target.version, ""), _machine=target.machine
            )
            members |= {
                "implementation": about_us,
                "platform": platform,
                "path": self.path,
                "maxsize": 2**31 - 1,
            }
        return module(name, members)
