"""Scans, on the emulated Pico. Rates and light are read from the models on its pins."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from host_tests.light import row_rates, whole_cycles

from .figure import Figure
from .pico import BUS, boot, construct, numbers, rules, show_ms

HUB75 = {"sin": range(6), "sclk": 11, "lat": 12, "blank": 13, "address": (6, 7, 8, 9)}


def matrix(part: str, size: str, rows: int, options: str) -> str:
    gate = "gsclk" if part == "TLC59482" else "blank"
    return f"m = tlc59.Matrix(tlc59.{part}, {size}, {gate}=5, rows=range(6, {6 + rows}), {options}, **BUS)"


def watch(pico: Any, display: Any, seconds: float, cpu: bool = False) -> Any:
    pico.cpu_halted = not cpu
    flashes = display.record()
    display.light(seconds)
    pico.cpu_halted = False
    return list(flashes)


def grey_matrix() -> Iterator[Figure]:
    """32x16 grey, TLC59283, 12 bits, PIO, CPU halted"""
    pico = boot()
    display = pico.wire("TLC59283", chips=2, blank=5, rows=range(6, 22), **BUS)
    start, ram = construct(pico, matrix("TLC59283", "32, 16", 16, "bits=12"))
    values = [255 if at % 32 == 0 else at % 256 * (at % 7 > 0) for at in range(512)]
    pico.execute(f"m.buffer[:] = {bytes(values)!r}")
    show = show_ms(pico)
    flashes = watch(pico, display, 0.011)
    light, cycle = whole_cycles(flashes, 16, 32)
    lsb = light[0][0] / 4095
    pairs = [(ns / lsb, 4095 * (value / 255) ** 2.2) for ns, value in zip(chain(*light), values, strict=True)]
    yield Figure("slowest row", min(row_rates(flashes)), "Hz", 1500)
    yield Figure("duty", 100 * 16 * light[0][0] / cycle, "%", 90)
    yield Figure("worst error after gamma", max(abs(got - wanted) for got, wanted in pairs), "LSB", at_most=1)
    yield Figure("stray light", sum(got for got, wanted in pairs if not wanted), "LSB", at_most=0)
    yield Figure("show()", show, "ms", at_most=1)
    yield Figure("import and construct", start, "ms", at_most=1150)
    yield Figure("RAM, modules included", ram, "KB", at_most=75)
    setting, garbage, next_show = numbers(
        pico,
        "def dim(): m.brightness = 0.3\n"
        "m.brightness = 0.4; m.show(); m.wait(); before = used(); us = timed(dim)\n"
        "print(us, gc.mem_alloc() - before, timed(m.show))",
    )
    yield Figure("set brightness", setting / 1e3, "ms", at_most=1)
    yield Figure("  garbage", garbage, "bytes")
    yield Figure("  the show() that follows", next_show / 1e3, "ms")
    yield rules(pico)

    pico = boot()
    _, big_ram = construct(pico, matrix("TLC59283", "320, 16", 16, "bits=12"))
    pico.execute("m.fill(99)")
    yield Figure("at 320x16: show() over that of 32x16", show_ms(pico) / show, "x", at_most=10)
    yield Figure("at 320x16: RAM over that of 32x16", big_ram / ram, "x", at_most=10)


def for_cameras() -> Iterator[Figure]:
    """32x16 grey, TLC59283, 12 bits, min_refresh_hz=3840, PIO, CPU halted"""
    pico = boot()
    display = pico.wire("TLC59283", chips=2, blank=5, rows=range(6, 22), **BUS)
    construct(pico, matrix("TLC59283", "32, 16", 16, "bits=12, min_refresh_hz=3840"))
    pico.execute("m.fill(255); m.show(); m.wait()")
    flashes = watch(pico, display, 0.011)
    light, cycle = whole_cycles(flashes, 16, 32)
    yield Figure("slowest row", min(row_rates(flashes)), "Hz", 3840)
    yield Figure("duty", 100 * 16 * light[0][0] / cycle, "%", 85)
    yield rules(pico)


def six_lines() -> Iterator[Figure]:
    """64x32 RGB on six lines, TLC59283, 12 bits, PIO, CPU halted"""
    pico = boot()
    display = pico.wire("TLC59283", chips=4, **HUB75)
    start, ram = construct(pico, f"m = tlc59.Matrix(tlc59.TLC59283, 64, 32, order='RGB', bits=12, **{HUB75})")
    pico.execute("m.fill(0xFFFF)")
    show = show_ms(pico)
    (frame_us,) = numbers(pico, "frame = b'\\xff' * 6144; print(timed(lambda: m.show(frame))); m.wait()")
    flashes = watch(pico, display, 0.011)
    light, cycle = whole_cycles(flashes, 16, 384)
    yield Figure("slowest row", min(row_rates(flashes)), "Hz", 1500)
    yield Figure("duty", 100 * 16 * light[0][0] / cycle, "%", 85)
    yield Figure("show()", show, "ms", at_most=4)
    yield Figure("show(frame), from RGB888", frame_us / 1e3, "ms")
    yield Figure("import and construct", start, "ms", at_most=1550)
    yield Figure("RAM, modules included", ram, "KB", at_most=108)
    yield rules(pico)


def wall() -> Iterator[Figure]:
    """128x64 RGB on six lines, TLC59283, 8 bits, PIO, CPU halted"""
    pico, pins = boot(), HUB75 | {"address": (6, 7, 8, 9, 10)}
    display = pico.wire("TLC59283", chips=8, **pins)
    options = f"order='RGB', bits=8, layout=tlc59.Layout.hub75((64, 64)), **{pins}"
    _, ram = construct(pico, f"m = tlc59.Matrix(tlc59.TLC59283, 128, 64, {options})")
    pico.execute("m.fill(0xFFFF)")
    show = show_ms(pico)
    yield Figure("slowest row", min(row_rates(watch(pico, display, 0.009))), "Hz", 240)
    yield Figure("show()", show, "ms", at_most=16)
    yield Figure("RAM, modules included", ram, "KB")
    yield rules(pico)


def rgb_matrix() -> Iterator[Figure]:
    """53x11 RGB, TLC59281, 14 bits, PIO, CPU halted"""
    pico = boot()
    display = pico.wire("TLC59281", chips=10, blank=5, rows=range(6, 17), **BUS)
    construct(pico, matrix("TLC59281", "53, 11", 11, "bits=14, order='RGB'"))
    pico.execute("m.fill(0xFFFF)")
    show = show_ms(pico)
    flashes = watch(pico, display, 0.013)
    _, cycle = whole_cycles(flashes, 11, 160)
    yield Figure("slowest row", min(row_rates(flashes)), "Hz", 1000)
    yield Figure("14-bit cycle", 1e9 / cycle, "Hz")
    yield Figure("  share of the limit, at 24 ns a level", 100 * 11 * 16383 * 24 / cycle, "%", 85)
    yield Figure("show()", show, "ms")
    yield rules(pico)


def multiplexed_tlc59482() -> Iterator[Figure]:
    """32x8 grey, TLC59482, 12 bits"""
    for engine, target in (("pio", 400), ("viper", 200)):
        pico = boot()
        display = pico.wire("TLC59482", chips=2, gsclk=5, rows=range(6, 14), **BUS)
        construct(pico, matrix("TLC59482", "32, 8", 8, f"bits=12, engine={engine!r}"))
        pico.execute("m.fill(255); m.show(); m.wait()")
        flashes = watch(pico, display, 0.02, cpu=engine != "pio")
        yield Figure(f"slowest row, {engine}", min(row_rates(flashes)), "Hz", target)
        yield rules(pico)


def viper_scan() -> Iterator[Figure]:
    """32x8 grey, TLC59283, the viper loop on a timer"""
    pico = boot()
    display = pico.wire("TLC59283", chips=2, blank=5, rows=range(6, 14), **BUS)
    construct(pico, matrix("TLC59283", "32, 8", 8, "engine='viper'"))
    bits, alone, beside = numbers(
        pico,
        "def work():\n for _ in range(40000): pass\n"
        "print(m.bits, timed(work)); m.fill(255); m.show(); m.wait(); print(timed(work))",
    )
    flashes = watch(pico, display, 0.03, cpu=True)
    light, cycle = whole_cycles(flashes, 8, 32, 1)
    yield Figure("depth", bits, "bits", 8)
    yield Figure("slowest row", min(row_rates(flashes)), "Hz", 200)
    yield Figure("CPU taken from the program", 100 * (1 - alone / beside), "%", at_most=50)
    yield Figure("duty", 100 * 8 * light[0][0] / cycle, "%", 30)
    yield rules(pico)
