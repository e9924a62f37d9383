"""Puts `time` and `asyncio` on the virtual clock, for the thread that runs the program."""

import asyncio
import selectors
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from unittest.mock import patch

from .mcu import Mcu, current, is_open

_TICKS = 1 << 30
_READ_NS = 2000  # so that a loop that only watches the clock gets somewhere
_TURN_NS = 50_000  # of the event loop


@contextmanager
def virtual_time(mcu: Mcu) -> Iterator[None]:
    thread, epoch = threading.get_ident(), time.time_ns()
    localtime = time.localtime

    def sleep_ns(ns: float) -> None:
        current().timeline.sleep(max(0, ns) + _READ_NS)

    def now_ns() -> int:
        sleep_ns(0)
        return int(current().timeline.clock)

    def here(name: str, virtual: Callable[..., Any]) -> Callable[..., Any]:
        real = getattr(time, name)
        # A module that says `from time import sleep` keeps this after the Simulator has closed.
        return lambda *args: (virtual if is_open() and threading.get_ident() == thread else real)(*args)

    class Selector(selectors.SelectSelector):
        def select(self, timeout: float | None = None) -> Any:
            sleep_ns(max(_TURN_NS, 1e9 * (1 if timeout is None else timeout)))
            return []

    def new_event_loop() -> asyncio.AbstractEventLoop:
        return asyncio.SelectorEventLoop(Selector())

    replaced: dict[str, Any] = {
        "sleep": lambda seconds: sleep_ns(1e9 * seconds),
        "monotonic": lambda: now_ns() / 1e9,
        "monotonic_ns": now_ns,
        "time": lambda: (epoch + current().timeline.clock) / 1e9,
        "localtime": lambda seconds=None: localtime(time.time() if seconds is None else seconds),
    }
    functions: dict[str, Any] = {name: here(name, virtual) for name, virtual in replaced.items()}
    loops: dict[str, Any] = {"new_event_loop": new_event_loop}
    if mcu.target.runtime == "micropython":
        functions |= {
            "sleep_ms": lambda ms: sleep_ns(1e6 * ms),
            "sleep_us": lambda us: sleep_ns(1e3 * us),
            "ticks_ms": lambda: now_ns() // 10**6 % _TICKS,
            "ticks_us": lambda: now_ns() // 10**3 % _TICKS,
            "ticks_add": lambda ticks, delta: (ticks + delta) % _TICKS,
            "ticks_diff": lambda new, old: (new - old + _TICKS // 2) % _TICKS - _TICKS // 2,
        }
    with (
        patch.multiple(time, create=True, **functions),
        patch.multiple(asyncio.events, **loops),
        patch.multiple(asyncio, create=True, sleep_ms=lambda ms: asyncio.sleep(ms / 1000), **loops),
    ):
        yield
