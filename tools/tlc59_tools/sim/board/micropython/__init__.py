"""MicroPython's own modules, and what it adds to those that CPython has too."""

import builtins
import functools
import importlib
import sys
import traceback
from collections.abc import Callable
from typing import Any

from tlc59.matrix import framebuffer

from ..absent import absent
from ..mcu import Mcu, current
from . import machine, network, rp2, system, threads, uctypes, vfs, viper

_DRAWING = "__init__ blit ellipse fill fill_rect hline line pixel poly rect scroll text vline"
_WITH_U = "array asyncio binascii collections errno hashlib heapq io json os random re select socket"
_WITH_U += " struct sys time"


def _nothing(*args: object) -> None:
    """There is no heap to lock or to report on."""


_MICROPYTHON = viper.MICROPYTHON | {
    "schedule": lambda function, argument: current().schedule(function, argument),
    "asm_thumb": absent("micropython.asm_thumb"),
    **dict.fromkeys(["alloc_emergency_exception_buf", "heap_lock", "heap_unlock", "kbd_intr"], _nothing),
    **dict.fromkeys(["mem_info", "opt_level", "qstr_info"], _nothing),
}


def _idf_heap_info(kind: int) -> list[tuple[int, int, int, int]]:
    soc = current().soc
    assert soc
    free = soc.native_code.free
    return [(len(soc.native_code.ram), free, free, free)]


_ESP32 = {"HEAP_EXEC": 1, "idf_heap_info": _idf_heap_info}  # for the drivers; a program gets none


def modules(mcu: Mcu) -> dict[str, Any]:
    """Each is a module, or the members of one."""
    hardware = machine.MEMBERS | system.members("ESP32" in mcu.target.machine)
    return {
        "machine": hardware | ({"mem32": mcu.soc} if mcu.soc else {}),
        "micropython": _MICROPYTHON,
        "framebuf": framebuffer,
        "network": network.MEMBERS,
        "ntptime": {"settime": _nothing, "time": lambda: int(current().wall_clock), "host": "pool.ntp.org"},
        "uctypes": uctypes.MEMBERS,
        "vfs": vfs.MEMBERS,
        "_thread": threads.MEMBERS,
        **({"rp2": rp2.MEMBERS} if mcu.target.pio else {}),
        **({"esp32": _ESP32} if mcu.soc else {}),
        **{f"u{name}": importlib.import_module(name) for name in _WITH_U.split()},
    }


def _without_keywords(method: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(method)
    def call(*args: Any, **keywords: Any) -> Any:
        if keywords:
            raise TypeError("function doesn't take keyword arguments")
        return method(*args)

    return call


def _print_exception(error: BaseException, file: Any = None) -> None:
    traceback.print_exception(error, file=file or sys.stdout)


def as_buffer(value: object) -> object:
    """A FrameBuffer is one, which no class written in Python can be before 3.12."""
    return value._fb_bytes if isinstance(value, framebuffer.FrameBuffer) else value


def additions() -> list[tuple[object, dict[str, Any]]]:
    """What to set on which of the PC's own objects. The compiler knows `const` and `micropython` by name."""
    canvas = framebuffer.FrameBuffer
    return [
        (builtins, {"const": _MICROPYTHON["const"], "micropython": sys.modules["micropython"]}),
        (builtins, viper.BUILTINS),
        (sys, {"print_exception": _print_exception}),
        (canvas, {name: _without_keywords(vars(canvas)[name]) for name in _DRAWING.split()}),
        (
            canvas,
            {"__bytes__": lambda it: bytes(it._fb_bytes), "__buffer__": lambda it, flags: it._fb_bytes[:]},
        ),
    ]
