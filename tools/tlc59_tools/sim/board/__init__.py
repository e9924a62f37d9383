"""Stand-ins for a board's modules. They refuse what the real ones refuse, and act on the current `Mcu`."""

import builtins
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from types import ModuleType
from typing import Any
from unittest.mock import patch

from tlc59.matrix import framebuffer
from tlc59.port import runtime

from . import circuitpython, clock, machine, rp2, rp2pio, vfs, viper
from .mcu import Mcu, using

# None makes an import fail, even where a package of that name is installed.
_ABSENT = "machine framebuf uctypes vfs rp2 board microcontroller digitalio busio pwmio supervisor rp2pio"


def _module(name: str, members: dict[str, Any]) -> ModuleType:
    module = ModuleType(name)
    vars(module).update(members)
    return module


def _modules(mcu: Mcu) -> dict[str, Any]:
    target = mcu.target
    if target.runtime == "micropython":
        members = {"machine": machine.MEMBERS, "micropython": viper.MICROPYTHON, "vfs": vfs.MEMBERS}
        members |= {"uctypes": {"addressof": rp2.addressof}} | ({"rp2": rp2.MEMBERS} if target.pio else {})
        if mcu.soc:
            members["machine"] = members["machine"] | {"mem32": mcu.soc}
            members["uctypes"] = members["uctypes"] | {"addressof": mcu.soc.memory.addressof}
        ready = {"framebuf": framebuffer, "utime": sys.modules["time"], "uasyncio": sys.modules["asyncio"]}
    else:
        members = circuitpython.modules(mcu) | ({"rp2pio": rp2pio.MEMBERS} if target.pio else {})
        members["micropython"] = {"const": viper.MICROPYTHON["const"]}
        ready = {}
    return dict.fromkeys(_ABSENT.split()) | ready | {name: _module(name, it) for name, it in members.items()}


def _forget_drivers() -> None:
    runtime.claims.clear()
    runtime.holders.clear()


@contextmanager
def installed(mcu: Mcu) -> Iterator[None]:
    with ExitStack() as undo:
        undo.enter_context(using(mcu))
        undo.enter_context(patch.object(sys.implementation, "_machine", mcu.target.machine, create=True))
        undo.enter_context(patch.multiple(builtins, create=True, **viper.BUILTINS))
        undo.enter_context(clock.virtual_time(mcu))
        # Not patch.dict, which would also unload whatever the program imports meanwhile.
        for name, module in _modules(mcu).items():
            if name in sys.modules:
                undo.callback(sys.modules.__setitem__, name, sys.modules[name])
            else:
                undo.callback(sys.modules.pop, name, None)
            sys.modules[name] = module
        _forget_drivers()
        undo.callback(_forget_drivers)
        yield


def soft_reset(mcu: Mcu) -> None:
    """As rp2's main.c does it: the peripherals stop with their pins frozen, and then finalisers run."""
    mcu.timeline.spend(1000)
    finalisers = mcu.finalisers
    mcu.stop_peripherals()
    for finaliser in finalisers:
        finaliser()
    if mcu.target.runtime != "micropython":
        for pad in mcu.pads.values():
            pad.take(None, None)
    mcu.timeline.spend(1e6)
    _forget_drivers()
