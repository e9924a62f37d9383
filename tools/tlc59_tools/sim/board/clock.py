"""Puts `time` and `asyncio` on the virtual clock, for the threads that run the program."""

import asyncio
import calendar
import selectors
import sys
import sysconfig
import threading
import time
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager
from typing import Any
from unittest.mock import patch

from .mcu import Mcu, current, is_open

_TICKS = 1 << 30
_CALL_NS = 2000
_TURN_NS = 50_000  # of the event loop
PC_LIBRARIES = (sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"), "<frozen")


def _sleep_ns(ns: float) -> None:
    current().timeline.sleep(max(0, ns) + _CALL_NS)


def _fine_ns() -> int:
    return current().timeline.poll(fine=True)


class _Selector(selectors.SelectSelector):
    def select(self, timeout: float | None = None) -> Any:
        _sleep_ns(max(_TURN_NS, 1e9 * (0.01 if timeout is None else timeout)))
        return []


def _new_event_loop() -> asyncio.AbstractEventLoop:
    return asyncio.SelectorEventLoop(_Selector())


class _OneLoop:
    """A board has one event loop, which takes tasks before it runs."""

    def __init__(self) -> None:
        self.early: asyncio.AbstractEventLoop | None = None
        self._run = asyncio.run

    def get_event_loop(self) -> asyncio.AbstractEventLoop:
        if running := asyncio._get_running_loop():
            return running
        self.early = self.early or _new_event_loop()
        return self.early

    def create_task(self, coroutine: Coroutine[Any, Any, Any], **options: Any) -> Any:
        return self.get_event_loop().create_task(coroutine, **options)

    def run(self, coroutine: Coroutine[Any, Any, Any]) -> Any:
        return self.early.run_until_complete(coroutine) if self.early else self._run(coroutine)

    def close(self) -> None:
        if self.early:
            self.early.set_exception_handler(lambda loop, context: None)  # its tasks never end
            self.early.close()


class _ThreadSafeFlag(asyncio.Event):
    async def wait(self) -> Any:
        await super().wait()
        self.clear()


def _micropython_time() -> dict[str, Any]:
    def whole(value: int) -> int:
        if not isinstance(value, int):
            raise TypeError(f"can't convert {type(value).__name__} to int")
        return value

    return {
        "sleep_ms": lambda ms: _sleep_ns(1e6 * whole(ms)),
        "sleep_us": lambda us: _sleep_ns(1e3 * whole(us)),
        "ticks_ms": lambda: current().timeline.poll() // 10**6 % _TICKS,
        "ticks_us": lambda: _fine_ns() // 10**3 % _TICKS,
        "ticks_cpu": lambda: _fine_ns() // 10**3 % _TICKS,
        "ticks_add": lambda ticks, delta: (ticks + delta) % _TICKS,
        "ticks_diff": lambda new, old: (new - old + _TICKS // 2) % _TICKS - _TICKS // 2,
    }


@contextmanager
def virtual_time(mcu: Mcu) -> Iterator[None]:
    thread, gmtime, runtime = threading.get_ident(), time.gmtime, mcu.target.runtime

    def seconds() -> float:
        current().timeline.poll()
        return current().wall_clock

    def localtime(when: float | None = None) -> Any:
        fields = gmtime(seconds() if when is None else when)
        return fields[:8] if runtime == "micropython" else fields

    def here(name: str, virtual: Callable[..., Any], for_libraries: bool = True) -> Callable[..., Any]:
        real = getattr(time, name)

        # A module that says `from time import sleep` keeps this after the Simulator has closed.
        def either(*args: Any) -> Any:
            ident = threading.get_ident()
            ours = is_open() and (ident in (thread, current().program_thread) or ident in current().threads)
            ours = ours and (
                for_libraries or not sys._getframe(1).f_code.co_filename.startswith(PC_LIBRARIES)
            )
            return (virtual if ours else real)(*args)

        return either

    functions = {
        "sleep": here("sleep", lambda seconds: _sleep_ns(1e9 * seconds)),
        "monotonic": here("monotonic", lambda: _fine_ns() / 1e9),
        "monotonic_ns": here("monotonic_ns", _fine_ns),
        "time": here("time", seconds if runtime == "blinka" else lambda: int(seconds()), False),
        "time_ns": here("time_ns", lambda: int(seconds() * 1e9), False),
        "localtime": here("localtime", localtime, False),
        "gmtime": here("gmtime", localtime, False),
        "mktime": here("mktime", lambda fields: calendar.timegm(tuple(fields)), False),
    }
    one = _OneLoop()
    loops: dict[str, Any] = {
        "get_event_loop": one.get_event_loop,
        "create_task": one.create_task,
        "run": one.run,
    }
    loops |= {"new_event_loop": _new_event_loop, "sleep_ms": lambda ms: asyncio.sleep(ms / 1000)}
    loops["wait_for_ms"] = lambda awaitable, ms: asyncio.wait_for(awaitable, ms / 1000)
    if runtime == "micropython":
        functions |= _micropython_time()
        loops["ThreadSafeFlag"] = _ThreadSafeFlag
    with (
        patch.multiple(time, create=True, **functions),  # type: ignore[call-overload]
        patch.object(asyncio.events, "new_event_loop", _new_event_loop),
        patch.multiple(asyncio, create=True, **loops),
    ):
        try:
            yield
        finally:
            one.close()
