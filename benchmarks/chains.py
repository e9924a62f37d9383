"""Plain chains, on the emulated Pico."""

import importlib.util
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .figure import Figure
from .pico import BUS, boot, construct, numbers, rules


def tlc59482_chain() -> Iterator[Figure]:
    """A chain of 16 TLC59482"""
    pico = boot()
    pico.execute("import tlc59")
    edges: list[float] = []
    pico.wire("TLC59482", chips=16, gsclk=5, **BUS).nets["sclk"].listeners.append(
        lambda _, ns: edges.append(ns)
    )
    for engine, target in (("pins", None), ("viper", 4.4), ("pio", 18)):
        (us,) = numbers(
            pico,
            f"leds = tlc59.TLC59482(chips=16, gsclk=5, engine={engine!r}, **BUS)\n"
            "leds.fill(0x5A5A); print(locked(leds.show))",
        )
        yield Figure(f"show(), {engine}", 16 * 256 / us, "Mbit/s", target)
    frame = edges[-2 * (16 * 256 + 16) :]  # with the 16 clocks of LATGS
    yield Figure("  from its first clock to its last", 16 * 256e3 / (frame[-1] - frame[0]), "Mbit/s", 18)
    us, first, fast, plain = numbers(
        pico,
        "leds = tlc59.TLC59482(chips=16, gsclk=5, free_run=False, engine='viper', **BUS)\n"
        "leds.fill(0x5A5A); print(locked(leds.show))\n"
        "for _ in range(2): print(65536 / timed(lambda: leds.pulse(65536)))\n"
        "def loop(write):\n for _ in range(1024): write(1); write(0)\n"
        "print(1024 / timed(lambda: loop(Pin(5).value)))",
    )
    yield Figure("show(), viper, with free_run=False", 16 * 256 / us, "Mbit/s", 4.4)
    yield Figure("GSCLK, Pin loop", plain, "MHz")
    yield Figure("GSCLK, viper", fast, "MHz", 27)
    yield Figure("  at the first call", first, "MHz", 27)
    yield rules(pico)


def against_adafruit() -> Iterator[Figure]:
    """96 channels, beside adafruit-circuitpython-tlc59711 on hardware SPI"""
    spec: Any = importlib.util.find_spec("adafruit_tlc59711")
    pico = boot({"lib/adafruit_tlc59711.py": Path(spec.origin).read_bytes()})
    theirs, theirs_each, ours, ours_each = numbers(
        pico,
        """
import adafruit_tlc59711, tlc59
class Bus:
    frequency = 24_000_000
    write = SPI(0, frequency, sck=Pin(18), mosi=Pin(19)).write
    def try_lock(self): return True
    def configure(self, **settings): pass
    def unlock(self): pass
values = array("H", range(0, 96 * 600, 600))
peer = adafruit_tlc59711.TLC59711(Bus(), pixel_count=32)
leds = tlc59.TLC59482(chips=6, gsclk=5, **BUS)
def peer_each():
    for n in range(96): peer.set_channel(n, values[n])
def peer_all():
    peer_each(); peer.show()
def our_each():
    for n in range(96): leds[n] = values[n]
def our_all():
    leds[:] = values; leds.show()
print(timed(peer_all), timed(peer_each), timed(our_all), timed(our_each))
""",
    )
    yield Figure("set from an array and send: theirs", theirs / 1e3, "ms")
    yield Figure("set from an array and send: ours", ours / 1e3, "ms")
    yield Figure("  speed-up", theirs / ours, "x", 20)
    yield Figure("one channel at a time: theirs", theirs_each / 96, "us")
    yield Figure("one channel at a time: ours", ours_each / 96, "us")
    yield Figure("  speed-up", theirs_each / ours_each, "x", 1)


def on_off_chain() -> Iterator[Figure]:
    """One TLC59283 on PIO"""
    ms, kb = construct(boot(), "leds = tlc59.TLC59283(blank=5, **BUS)")
    yield Figure("import and construct", ms, "ms")
    yield Figure("RAM, modules included", kb, "KB", at_most=27)
    _, kb = construct(boot(), "leds = tlc59.TLC59482(chips=4, gsclk=5, **BUS)")
    yield Figure("  of four TLC59482", kb, "KB", at_most=43)
