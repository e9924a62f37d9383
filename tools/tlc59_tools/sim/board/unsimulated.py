"""Lets a test import a board's other modules, such as `dht`, and stand in for them."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib.machinery import ModuleSpec
from types import FrameType, ModuleType
from typing import Any

from .absent import member_of
from .clock import PC_LIBRARIES

# Of each runtime's firmware: the modules that nothing here stands in for.
NAMES = {
    "micropython": "aioble bluetooth btree cryptolib deflate dht ds18x20 esp esp32 espnow mip"
    " neopixel onewire requests ssl tls ubluetooth umqtt urequests ussl webrepl websocket",
    "circuitpython": "audiobusio audiocore audiopwmio bitbangio bitops busdisplay countio fourwire"
    " framebufferio ipaddress neopixel_write pulseio rgbmatrix rotaryio sdcardio socketpool ssl"
    " storage touchio ulab usb_cdc usb_hid usb_midi watchdog wifi",
    "blinka": "_thread",
}
_ALSO_THE_PCS = {*sys.stdlib_module_names, "busdisplay", "fourwire"}  # which its libraries need
_PATCHERS = ("_pytest.", "unittest.", "pkgutil")  # they import what a test names in a string


class _Finder:
    def __init__(self, runtime: str) -> None:
        self._names = set(NAMES[runtime].split()) - _ALSO_THE_PCS

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name.partition(".")[0] in self._names and _is_the_users(sys._getframe(1)):
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(member_of, module.__name__)


def _is_the_users(frame: FrameType | None) -> bool:
    """The drivers and the PC's libraries must go on finding no such module."""
    while frame and "importlib" in frame.f_globals.get("__name__", ""):
        frame = frame.f_back
    name = frame.f_globals.get("__name__", "") if frame else ""
    from_a_library = frame and frame.f_code.co_filename.startswith(PC_LIBRARIES)
    return name.startswith(_PATCHERS) or not (from_a_library or name.startswith(("tlc59.", "tlc59_tools.")))


@contextmanager
def importable(runtime: str) -> Iterator[None]:
    finder: Any = _Finder(runtime)
    sys.meta_path.insert(0, finder)
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
        for name in [name for name, module in sys.modules.items() if _loader_of(module) is finder]:
            del sys.modules[name]


def stand_in_for(name: str) -> Any:
    """What a test has put in `sys.modules` under this name, or has imported from here; or None."""
    module = sys.modules.get(name)
    spec = getattr(module, "__dict__", {}).get("__spec__")
    is_the_pcs = isinstance(spec, ModuleSpec) and spec.name == name and not isinstance(spec.loader, _Finder)
    return None if is_the_pcs else module


def _loader_of(module: object) -> object:
    return getattr(module, "__dict__", {}).get("__loader__")
