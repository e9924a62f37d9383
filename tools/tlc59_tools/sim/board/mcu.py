"""The microcontroller behind the fakes: its pads, its speed, and who has claimed what."""

import calendar
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import partial
from typing import Any, NoReturn

from ..timeline import Alarm, Timeline
from . import dma, pwm
from .absent import NotSimulated
from .errors import print_error
from .esp32 import CHIPS, Soc
from .memory import Memory
from .pads import Pad
from .pio import Pio, registers

_TRIES_FOR_LIGHT = 1000
_CALL_CYCLES = 400  # a call from Python; real ones take two or three times as many


@dataclass(frozen=True)
class Target:
    runtime: str
    machine: str
    cpu_hz: int
    pins: frozenset[int]
    inputs_only: frozenset[int] = frozenset()
    pio: int = 0  # how many blocks
    store_cycles: int = 1  # the least that a GPIO register write takes
    store_ns: float = 0
    gpio_registers: tuple[int, ...] = ()  # set and clear for GPIO 0 to 31, then for 32 upward
    version: tuple[int, int, int] = (1, 25, 0)


def _esp32(name: str, mhz: int, pins: set[int], base: int, inputs_only: set[int]) -> Target:
    registers = (base + 0x08, base + 0x0C, base + 0x14, base + 0x18)
    machine = f"Generic module with {name}"
    return Target(
        "micropython", machine, mhz * 10**6, frozenset(pins), frozenset(inputs_only), 0, 0, 25, registers
    )


_PICO = Target("micropython", "Raspberry Pi Pico with RP2040", 125_000_000, frozenset(range(30)), pio=2)
_CIRCUITPYTHON = Target(
    "circuitpython", "A board with another MCU", 120_000_000, frozenset(range(48)), version=(10, 0, 3)
)
_CIRCUITPYTHON_PICO = replace(
    _PICO, runtime="circuitpython", machine="Raspberry Pi Pico with rp2040", version=(10, 0, 3)
)
_RP2350: dict[str, Any] = {
    "cpu_hz": 150_000_000,
    "pio": 3,
    "pins": frozenset(range(48)),
}  # the larger package
TARGETS = {
    "rp2040": replace(_PICO, store_cycles=2, gpio_registers=(0xD0000014, 0xD0000018)),
    "rp2350": replace(
        _PICO,
        machine="Raspberry Pi Pico2 with RP2350",
        store_cycles=2,  # a load and a store: either kind of core makes one access at a time
        version=(1, 26, 0),
        gpio_registers=(0xD0000018, 0xD0000020, 0xD000001C, 0xD0000024),
        **_RP2350,
    ),
    "esp32": _esp32("ESP32", 160, set(range(40)) - {24, 28, 29, 30, 31}, 0x3FF44000, set(range(34, 40))),
    "esp32s2": _esp32("ESP32S2", 160, set(range(47)) - {22, 23, 24, 25}, 0x3F404000, {46}),
    "esp32s3": _esp32("ESP32S3", 160, set(range(49)) - {22, 23, 24, 25}, 0x60004000, set()),
    "esp32c3": _esp32("ESP32C3", 160, set(range(22)), 0x60004000, set()),
    "esp32c6": _esp32("ESP32C6", 160, set(range(31)), 0x60091000, set()),
    "micropython": Target("micropython", "A board with another MCU", 168_000_000, frozenset(range(48))),
    "circuitpython-rp2040": _CIRCUITPYTHON_PICO,
    "circuitpython-10.3-rp2040": replace(_CIRCUITPYTHON_PICO, version=(10, 3, 0)),
    "circuitpython-rp2350": replace(
        _CIRCUITPYTHON_PICO, machine="Raspberry Pi Pico 2 with rp2350b", **_RP2350
    ),
    "circuitpython": _CIRCUITPYTHON,
    "blinka": Target("blinka", "", 500_000_000, frozenset(range(28))),
}


Cause = IntEnum("Cause", "PWRON HARD WDT DEEPSLEEP SOFT")


class Reset(SystemExit):
    """The board restarts. Of the exceptions that a task may raise, asyncio passes on only this kind."""


def call_back(function: Callable[[Any], object], argument: object) -> None:
    try:
        function(argument)
    except NotSimulated:
        raise
    except Exception as error:  # MicroPython prints it and goes on
        print_error(error)


class Mcu:
    def __init__(self, timeline: Timeline, target: Target, cpu_hz: int | None) -> None:
        self.timeline, self.target = timeline, target
        self.cpu_hz = cpu_hz or target.cpu_hz
        self.pads = {number: Pad(timeline, timeline.nets[number], target.pio > 2) for number in target.pins}
        self.generators = pwm.generators(self.pads, rp2=bool(target.pio))
        self.at_exit: list[partial[object]] = []  # on CircuitPython
        self.program_thread: int | None = None  # if a test runs the program in one
        self.thread_enders: list[Callable[[], None]] = []  # of those that the program has started
        self.operations = 0
        self.injected: dict[int, Callable[[], object]] = {}
        self.spi_returns_early = False  # as a port might, with bytes still in its FIFO
        self.modules: set[str] = set()  # the names of those that are faked
        self.inputs: list[int] = []  # the GPIOs that the program has made inputs, in order
        self.reset_cause, self.rtc_memory = Cause.PWRON, b""
        self.wall_clock = calendar.timegm(time.localtime())  # a board knows no time zone
        self.memory = Memory()
        self.pio = Pio(timeline, self.pads, target.pio, self.cpu_hz)
        self.dma = dma.Dma(self.memory, self.pio, rp2350=target.pio > 2)
        for block in range(target.pio):
            start = registers.BASE + block * registers.STRIDE
            self.memory.attach(start, registers.SIZE, registers.Registers(self.pio, block))
        if target.pio:
            self.memory.attach(dma.BASE, dma.SIZE, self.dma)
            self.memory.attach(pwm.IO_BANK[target.pio], 8 * len(self.pads), pwm.IoBank(self.pads))
        chip = target.machine.split(" with ")[-1]
        self.soc = Soc(self, chip) if chip in CHIPS else None
        self.stop_peripherals()

    def stop_peripherals(self) -> None:
        timeline = self.timeline
        self.claims: dict[object, Any] = {}
        self.threads: set[int] = set()  # beside the main one
        self.resetting = timeline.holding = False
        self.finalisers: list[Callable[[], None]] = []
        for machine in self.pio.machines:  # as before MicroPython 1.27, DMA channels stay armed
            self.pio.enable(machine, False)
            machine.block.unload()
        timeline.alarms[:] = [alarm for alarm in timeline.alarms if alarm.watches]
        for pad in self.pads.values():
            pad.on_change = None
            if pad.owner == "pwm" and "ESP32" in self.target.machine:
                pad.take(None, 0)
        for generator in self.generators.values():
            generator.stop()

    def end_program(self) -> None:
        while self.at_exit:
            self.at_exit.pop()()

    @property
    def wall_clock(self) -> float:
        """The seconds since 1970."""
        return self._epoch + self.timeline.clock / 1e9

    @wall_clock.setter
    def wall_clock(self, seconds: float) -> None:
        self._epoch = seconds - self.timeline.clock / 1e9

    def operate(self, pad: Pad | None = None, reads: bool = False) -> None:
        """Starts every pin or bus call: it takes time, timers may get in, and a test may make it fail."""
        action = self.injected.pop(self.operations, None)
        self.operations += 1
        ns = _CALL_CYCLES * 1e9 / self.cpu_hz
        if pad and not pad.wired:  # so a steady scan stays steady
            self.timeline.poll(ns, grows=reads)
        else:
            if self.timeline.alarms:
                self.timeline.sleep(0)
            self.timeline.spend(ns)
        if action:
            action()

    def schedule(self, function: Callable[[Any], object], argument: object) -> None:
        self.timeline.alarms.append(Alarm(self.timeline.clock, None, partial(call_back, function, argument)))

    def make_input(self, gpio: int, pull: int | None) -> None:
        pad = self.pads[gpio]
        pad.pull = pull
        pad.take(None, None)
        if gpio not in self.inputs:
            self.inputs.append(gpio)

    def release_pins(self) -> None:
        self.timeline.spend(1000)
        if self.soc:
            self.soc.stream.stop()
        for pad in self.pads.values():
            pad.take(None, None)

    def restart(self) -> None:
        """Any reset but a soft one. No finaliser runs."""
        self.finalisers.clear()
        if self.soc and self.reset_cause == Cause.HARD:  # only its CPUs start again
            self.soc.restart()
        else:
            self.release_pins()

    def doze(self, ns: float) -> None:
        """Stops the clocks of PIO, DMA and PWM, until the time is up or a pin's interrupt comes."""
        timeline = self.timeline
        timeline.spend(1000)
        for _ in range(_TRIES_FOR_LIGHT if timeline.background else 0):  # as a scan is lit most of the time
            with timeline.frozen():
                if any(display.sinking() for display in timeline.displays):
                    break
            timeline.spend(5000)
        for pad in self.pads.values():
            pad.run_pwm(False)
        end, before = timeline.clock + ns, set(timeline.alarms)
        with timeline.frozen():
            while timeline.clock < end and all(it.watches or it in before for it in timeline.alarms):
                if end == math.inf and not any(alarm.watches for alarm in timeline.alarms):
                    raise NotSimulated("a sleep that nothing can end")
                timeline.sleep(min(end - timeline.clock + 1, 5e6))
        for pad in self.pads.values():
            pad.run_pwm(True)
        if self.target.pio and self.target.runtime == "micropython" and self.cpu_hz != self.target.cpu_hz:
            self.set_clock(self.target.cpu_hz)  # it wakes at its default clock

    def reset(self, cause: Cause = Cause.HARD) -> NoReturn:
        self.reset_cause, self.resetting = cause, True
        raise Reset

    def store(self, address: int, value: int) -> None:
        """A write by the program, to a register or to RAM."""
        self.timeline.spend(0)
        self.memory.write(address, value)

    def set_clock(self, hz: int) -> None:
        for generator in {id(it): it for it in self.generators.values()}.values():
            generator.speed_up(hz / self.cpu_hz)
        self.cpu_hz = hz
        self.pio.set_clock(hz)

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
                edge = start + 2 * half * bit
                mosi.net.drive(value >> bits - 1 - bit & 1, edge)
                sck.net.drive(1 - idle, edge + half * (1 - phase))
                sck.net.drive(idle, edge + half * (2 - phase))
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
