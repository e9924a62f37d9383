"""Stand-ins for a board's modules. They refuse what the real ones refuse, and act on the current `Mcu`."""

import atexit
import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from types import ModuleType
from typing import Any
from unittest.mock import patch

from tlc59.port import guard, guard_setup, runtime

from . import circuitpython, clock, micropython, unsimulated
from .esp32.native_code import MPY
from .files import ROOT
from .mcu import Mcu, using

# A program's modules are in sys.modules, as on a board, but their names start with this.
OWN_MODULES = "board:"
# None makes an import fail, even where a package of that name is installed.
_ABSENT = "machine framebuf uctypes vfs rp2 board microcontroller digitalio busio pwmio supervisor rp2pio"
_ABSENT += " alarm umachine esp32"
# RAM is not counted.
_GC: dict[str, Any] = {
    "mem_free": lambda: 150_000,
    "mem_alloc": lambda: 50_000,
    "threshold": lambda *size: -1,
}


def module(name: str, members: dict[str, Any]) -> ModuleType:
    made = ModuleType(name)
    vars(made).update(members)
    return made


def _forget_drivers() -> None:
    runtime.claims.clear()
    runtime.holders.clear()
    guard.drivers.clear()
    if ram := sys.modules.get("tlc59.engines.dma.ram"):
        ram.blocks.clear()
    guard_setup.remove(guard.swaps, guard._close_all)
    for name in [name for name in sys.modules if name.startswith((OWN_MODULES, "alarm."))]:
        del sys.modules[name]


def _end_threads(mcu: Mcu) -> None:
    while mcu.thread_enders:
        mcu.thread_enders.pop()()


def _atexit(mcu: Mcu) -> dict[str, Any]:
    """What the drivers and the program register runs when the program ends. The rest stays the PC's."""
    register, unregister = atexit.register, atexit.unregister

    def register_either(function: Callable[..., object], *args: Any, **named: Any) -> object:
        caller = sys._getframe(1).f_globals
        if ROOT not in caller and not caller["__name__"].startswith("tlc59."):
            return register(function, *args, **named)
        mcu.at_exit.append(partial(function, *args, **named))
        return function

    def unregister_both(function: Callable[..., object]) -> None:
        unregister(function)
        mcu.at_exit[:] = [it for it in mcu.at_exit if it.func != function]

    return {"register": register_either, "unregister": unregister_both}


@contextmanager
def installed(mcu: Mcu) -> Iterator[None]:
    target = mcu.target
    with ExitStack() as undo:
        undo.enter_context(using(mcu))
        undo.enter_context(clock.virtual_time(mcu))
        own = (micropython if target.runtime == "micropython" else circuitpython).modules(mcu)
        mcu.modules = set(own)
        undo.enter_context(unsimulated.importable(target.runtime))
        # Not patch.dict, which would also unload whatever the program imports meanwhile.
        for name, fake in (dict.fromkeys(_ABSENT.split()) | own).items():
            if name in sys.modules:
                undo.callback(sys.modules.__setitem__, name, sys.modules[name])
            else:
                undo.callback(sys.modules.pop, name, None)
            sys.modules[name] = module(name, fake) if isinstance(fake, dict) else fake
        additions = micropython.additions() if target.runtime == "micropython" else []
        additions.append((sys.implementation, {"_machine": target.machine}))
        if target.runtime != "blinka":
            additions += [(gc, _GC), (sys.implementation, {"version": (*target.version, "")})]
        if mcu.soc:
            additions.append((sys.implementation, {"_mpy": MPY}))
        if target.runtime == "circuitpython":
            additions.append((atexit, _atexit(mcu)))
        for host, members in additions:
            undo.enter_context(patch.multiple(host, create=True, **members))
        _forget_drivers()
        undo.callback(_forget_drivers)
        undo.callback(_end_threads, mcu)
        yield


def soft_reset(mcu: Mcu) -> None:
    """As rp2's main.c does it: the peripherals stop with their pins frozen, and then finalisers run."""
    mcu.timeline.spend(1000)
    mcu.end_program()
    finalisers = mcu.finalisers
    mcu.stop_peripherals()
    for finaliser in finalisers:
        finaliser()
    if mcu.soc:
        mcu.soc.native_code.release()
    if mcu.target.runtime != "micropython":
        mcu.release_pins()
    mcu.timeline.spend(1e6)
    _forget_drivers()
