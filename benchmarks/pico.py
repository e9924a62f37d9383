"""Real MicroPython on an emulated Pico at 125 MHz, with the drivers as `tlc59 flash` installs them."""

from typing import Any

from host_tests.firmware.emulator import Pico, compiled_drivers

from .figure import Figure

BUS = {"sin": 3, "sclk": 2, "lat": 4}
# For both runtimes.
TIMING = """
import gc, time
now_us = getattr(time, "ticks_us", lambda: time.monotonic_ns() // 1000)
def timed(action, now=now_us):
    began = now()
    action()
    return now() - began
"""
PRELUDE = f"""{TIMING}
import micropython
from array import array
from machine import Pin, SPI
BUS = dict(sin=3, sclk=2, lat=4)
def locked(action):
    micropython.heap_lock()
    action()  # raises if it allocates
    micropython.heap_unlock()
    return timed(action)
def used():
    gc.collect()
    return gc.mem_alloc()
BEFORE = used()
"""


def boot(files: dict[str, bytes] | None = None) -> Any:
    pico = Pico(compiled_drivers() | (files or {}))
    pico.execute(PRELUDE)
    return pico


def numbers(pico: Any, source: str) -> list[float]:
    return [float(word) for word in pico.execute(source, 60).split()]


def rules(pico: Any) -> Figure:
    return Figure("datasheet rules broken", len(pico.timeline.violations), "", at_most=0)


def construct(pico: Any, source: str) -> tuple[float, float]:
    """Runs `import tlc59` and this, on a fresh board. Gives the milliseconds and the KB that they took."""
    (ms,) = numbers(
        pico, f"began = time.ticks_us()\nimport tlc59\n{source}\nprint((time.ticks_us() - began) / 1000)"
    )
    return ms, numbers(pico, "print(used() - BEFORE)")[0] / 1024


def show_ms(pico: Any) -> float:
    """Of the matrix `m`, once its last picture is up."""
    return numbers(pico, "locked(m.show); m.wait(); print(timed(m.show)); m.wait()")[0] / 1e3
