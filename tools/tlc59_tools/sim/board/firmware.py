"""The standard modules and the files, as a program sees them on its board: no more than the firmware has."""

import builtins
import importlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

from . import module
from .absent import absent, absentees
from .circuitpython import displayio
from .mcu import Mcu

_STANDARD = "array asyncio binascii builtins collections errno gc hashlib io json math os random re select"
_STANDARD += " struct sys time tlc59"
# For each runtime: the other modules that CPython stands in for, and those that nothing does.
_ALSO = {"micropython": "cmath heapq platform socket", "circuitpython": "__future__ traceback warnings zlib"}
_UNSIMULATED = {
    "micropython": "aioble bluetooth btree cryptolib deflate dht ds18x20 esp esp32 espnow mip"
    " neopixel onewire requests ssl tls umqtt webrepl websocket",
    "circuitpython": "alarm audiobusio audiocore audiopwmio bitbangio bitops busdisplay countio fourwire"
    " framebufferio ipaddress neopixel_write pulseio rgbmatrix rotaryio sdcardio socketpool ssl"
    " storage touchio ulab usb_cdc usb_hid usb_midi watchdog wifi",
    "blinka": "_thread",
}
# The libraries whose paths are the board's, by the start of their names.
_ON_THE_BOARD = ("tlc59.", "adafruit_", "displayio.")
# Modules in which CPython has more than a board.
_ONLY = {
    "gc": "disable enable isenabled mem_alloc mem_free threshold",
    "math": "acos acosh asin asinh atan atan2 atanh ceil copysign cos cosh degrees e erf erfc exp expm1 fabs"
    " factorial floor fmod frexp gamma inf isclose isfinite isinf isnan ldexp lgamma log log10 log2 modf nan"
    " pi pow radians sin sinh sqrt tan tanh tau trunc",
    "random": "choice getrandbits randint random randrange seed uniform",
    "sys": "argv byteorder exit modules print_exception stderr stdin stdout version version_info",
    "os": "getenv sep urandom",
}
_TIME = {
    "micropython": "gmtime localtime mktime sleep sleep_ms sleep_us ticks_add ticks_cpu ticks_diff ticks_ms"
    " ticks_us time time_ns",
    "circuitpython": "localtime mktime monotonic monotonic_ns sleep struct_time time",
}


class Files:
    """The program's folder is the board's root. A file that is not there is looked for as the PC would."""

    def __init__(self, root: Path) -> None:
        self._root, self._open = root, builtins.open

    def path(self, name: Any) -> Any:
        if not isinstance(name, str):
            return name
        inside = self._root / name.lstrip("/")
        on_pc = os.path.exists(name) or (name.count("/") > 1 and not inside.parent.is_dir())
        return name if on_pc and not inside.exists() else str(inside)

    def open(self, file: Any, mode: str = "r", *args: Any, **options: Any) -> Any:
        """Stands in for `open`, for the PC's libraries too, which it leaves alone."""
        caller = sys._getframe(1).f_globals
        if "__tlc59_turn__" in caller or caller.get("__name__", "").startswith(_ON_THE_BOARD):
            file = self.path(file)
            if "b" not in mode and not args:
                options = {"encoding": "utf-8", "newline": ""} | options
        return self._open(file, mode, *args, **options)

    def members(self) -> dict[str, Any]:
        def inside(function: Callable[..., Any]) -> Callable[..., Any]:
            return lambda *names: function(*map(self.path, names or (".",)))

        def entries(folder: str) -> Any:
            return (
                (it.name, 0x4000 if it.is_dir() else 0x8000, 0, it.stat().st_size)
                for it in os.scandir(folder)
            )

        own = (os.listdir, os.mkdir, os.remove, os.rename, os.rmdir, os.stat)
        return {function.__name__: inside(function) for function in own} | {
            "ilistdir": inside(entries),
            "getcwd": lambda: "/",
            "sync": lambda: None,
            **absentees("os", "VfsFat VfsLfs2 chdir dupterm mount statvfs umount"),
        }


class Firmware:
    def __init__(self, mcu: Mcu, files: Files) -> None:
        self._mcu, self._files = mcu, files
        self.path = ["", "/lib"]
        self._made: dict[str, Any] = {}

    def find(self, name: str) -> Any:
        """The module of this name, which has no dot."""
        if name not in self._made:
            self._made[name] = self._make(name)
        return self._made[name]

    def _make(self, name: str) -> Any:
        runtime = self._mcu.target.runtime
        if name in _UNSIMULATED[runtime].split():
            return absent(name)
        if runtime != "micropython" and name in displayio.MODULES:
            return displayio.load(name)
        if runtime == "blinka":
            real = importlib.import_module(name)
            return module(name, vars(real) | absentees(name, "Thread Timer")) if name == "threading" else real
        known = f"{_STANDARD} {_ALSO[runtime]} {_UNSIMULATED[runtime]}".split()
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
