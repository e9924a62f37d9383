"""The microcontroller behind the fakes: its pads, its speed, and who has claimed what."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from ..nets import Clock, Net
from ..timeline import Timeline
from .esp32 import CHIPS, Soc
from .pio import Pio

_CALL_CYCLES = 400  # a call from Python; real ones take two or three times as many


@dataclass(frozen=True)
class Target:
    runtime: str
    machine: str
    cpu_hz: int
    pins: frozenset[int]
    inputs_only: frozenset[int] = frozenset()
    pio: bool = False
    store_cycles: int = 1  # the least that a GPIO register write takes
    store_ns: float = 0
    gpio_registers: tuple[int, ...] = ()  # set and clear for GPIO 0 to 31, then for 32 upward


def _esp32(name: str, mhz: int, pins: set[int], base: int, inputs_only: set[int]) -> Target:
    registers = (base + 0x08, base + 0x0C, base + 0x14, base + 0x18)
    machine = f"Generic module with {name}"
    return Target(
        "micropython", machine, mhz * 10**6, frozenset(pins), frozenset(inputs_only), False, 0, 25, registers
    )


_PICO = Target("micropython", "Raspberry Pi Pico with RP2040", 125_000_000, frozenset(range(30)), pio=True)
TARGETS = {
    "rp2040": replace(_PICO, store_cycles=2, gpio_registers=(0xD0000014, 0xD0000018)),
    "rp2350": replace(
        _PICO,
        machine="Raspberry Pi Pico2 with RP2350",
        cpu_hz=150_000_000,
        pins=frozenset(range(48)),
        gpio_registers=(0xD0000018, 0xD0000020, 0xD000001C, 0xD0000024),
    ),
    "esp32": _esp32("ESP32", 160, set(range(40)) - {24, 28, 29, 30, 31}, 0x3FF44000, set(range(34, 40))),
    "esp32s2": _esp32("ESP32S2", 160, set(range(47)) - {22, 23, 24, 25}, 0x3F404000, {46}),
    "esp32s3": _esp32("ESP32S3", 160, set(range(49)) - {22, 23, 24, 25}, 0x60004000, set()),
    "esp32c3": _esp32("ESP32C3", 160, set(range(22)), 0x60004000, set()),
    "esp32c6": _esp32("ESP32C6", 160, set(range(31)), 0x60091000, set()),
    "micropython": Target("micropython", "A board with another MCU", 168_000_000, frozenset(range(48))),
    "circuitpython-rp2040": replace(_PICO, runtime="circuitpython", machine="Raspberry Pi Pico with rp2040"),
    "circuitpython": Target("circuitpython", "A board with another MCU", 120_000_000, frozenset(range(48))),
    "blinka": Target("blinka", "", 500_000_000, frozenset(range(28))),
}


class Pad:
    """A GPIO obeys one peripheral at a time: its `owner`."""

    def __init__(self, timeline: Timeline, net: Net) -> None:
        self.net, self._timeline = net, timeline
        self.owner: object = None
        self.latch = 0  # what it puts out when it is a plain output
        self.pull: int | None = None

    def take(self, owner: object, level: int | None) -> None:
        self.owner = owner
        self.net.drive(level, self._timeline.now)

    def write(self, level: int) -> None:
        self.latch = level
        if self.owner == "gpio":
            self.net.drive(level, self._timeline.now)

    def read(self) -> int:
        return self.net.read(self._timeline.now, self.pull)

    def pwm(self, hz: float, duty: float) -> None:
        if self.owner == "pwm" and 0 < duty < 1:
            self.net.pulse(Clock(self._timeline.now, 1e9 / hz, duty * 1e9 / hz))
        elif self.owner == "pwm":
            self.net.drive(int(duty), self._timeline.now)


class Mcu:
    def __init__(self, timeline: Timeline, target: Target, cpu_hz: int | None) -> None:
        self.timeline, self.target = timeline, target
        self.cpu_hz = cpu_hz or target.cpu_hz
        self.pads = {number: Pad(timeline, timeline.nets[number]) for number in target.pins}
        self.operations = 0
        self.injected: dict[int, Callable[[], object]] = {}
        self.spi_returns_early = False  # as a port might, with bytes still in its FIFO
        self.memory: list[tuple[int, memoryview]] = []  # buffers whose address has been asked for
        chip = target.machine.split(" with ")[-1]
        self.soc = Soc(self, chip) if chip in CHIPS else None
        self.stop_peripherals()

    def stop_peripherals(self) -> None:
        timeline = self.timeline
        self.claims: dict[object, Any] = {}
        self.finalisers: list[Callable[[], None]] = []
        self.pio = Pio(timeline, lambda: 1e9 / self.cpu_hz)
        timeline.background = timeline.background if self.soc else None  # nothing stops an ESP32's DMA
        timeline.alarms[:] = [alarm for alarm in timeline.alarms if alarm.watches]
        for pad in self.pads.values():
            if pad.owner == "pwm":
                pad.take(None, 0 if "ESP32" in self.target.machine else pad.read())

    def operate(self) -> None:
        """Starts every pin or bus call: it takes time, timers may get in, and a test may make it fail."""
        action = self.injected.pop(self.operations, None)
        self.operations += 1
        if self.timeline.alarms:
            self.timeline.sleep(0)
        self.timeline.spend(_CALL_CYCLES * 1e9 / self.cpu_hz)
        if action:
            action()

    def nearest_pwm(self, hz: int) -> tuple[float, int]:
        """The frequency that the hardware makes of this one, and its steps of duty."""
        source = 80e6 if "ESP32" in self.target.machine else self.cpu_hz
        if not 8 <= hz <= source / 2:
            raise ValueError(f"freq too {'small' if hz < 8 else 'large'}")
        steps = round(source / hz)
        return source / steps, steps

    def send_spi(self, sck: Pad, mosi: Pad, data: bytes, hz: float, mode: int, waits: bool) -> None:
        half, timeline = 5e8 / hz, self.timeline
        start, bits, value = timeline.now, 8 * len(data), int.from_bytes(data, "big")
        if mode == 0 and sck.owner == "spi":
            sck.net.shift(mosi.net, value, bits, start, half, half)
        elif sck.owner == "spi":
            idle, phase = mode >> 1, mode & 1
            for bit in range(bits):
                time = start + 2 * half * bit
                mosi.net.drive(value >> bits - 1 - bit & 1, time)
                sck.net.drive(1 - idle, time + half * (1 - phase))
                sck.net.drive(idle, time + half * (2 - phase))
        early = min(bits, 64) if self.spi_returns_early and not waits else 0
        timeline.spend(2 * half * (bits - early))


_current: list[Mcu] = []


def is_open() -> bool:
    return bool(_current)


def current() -> Mcu:
    if not _current:
        raise RuntimeError("this fake pin's Simulator has been closed")
    return _current[0]


@contextmanager
def using(mcu: Mcu) -> Iterator[None]:
    if _current:
        raise RuntimeError("only one Simulator can be open at a time")
    _current.append(mcu)
    try:
        yield
    finally:
        _current.clear()
