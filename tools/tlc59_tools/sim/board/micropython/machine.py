"""MicroPython's `machine`: Pin, PWM, SPI, SoftSPI and Timer."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from ...timeline import Alarm
from ..absent import NotSimulated
from ..mcu import call_back, current

_NAMES = {"LED": 25} | {f"{prefix}{number}": number for prefix in ("GP", "GPIO") for number in range(49)}


def _on(family: str) -> bool:
    return family in current().target.machine


class Pin:
    IN, OUT, OPEN_DRAIN, ALT = range(4)
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8
    ALT_SPI = 1

    def __init__(self, id: Any, *args: Any, **options: Any) -> None:
        self._mcu = current()
        self.number: int = _NAMES.get(id, -1) if isinstance(id, str) else getattr(id, "number", id)
        if self.number not in self._mcu.pads:
            raise ValueError("invalid pin")
        self.pad = self._mcu.pads[self.number]
        if args or options:
            self.init(*args, **options)

    def init(
        self, mode: int | None = None, pull: int | None = None, *, value: Any = None, **rest: int
    ) -> None:
        if mode == Pin.OUT and self.number in self._mcu.target.inputs_only:
            raise ValueError("pin can only be input")
        if "alt" in rest and _on("ESP32"):
            raise TypeError("extra keyword arguments given")
        self._mcu.operate()
        pad = self.pad
        pad.pull = {Pin.PULL_UP: 1, Pin.PULL_DOWN: 0}.get(pull or 0)
        if value is not None:
            pad.latch = int(bool(value))
        if mode == Pin.OUT:
            pad.take("gpio", pad.latch)
        elif mode == Pin.ALT:
            pad.take("spi", pad.spi_idle)
        elif mode is not None:
            self._mcu.make_input(self.number, pad.pull)

    def value(self, level: Any = None) -> int | None:
        self._mcu.operate(self.pad, reads=level is None)
        if level is None:
            return self.pad.read()
        self.pad.write(int(bool(level)))
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    high, low = on, off

    def toggle(self) -> None:
        self.value(1 - self.pad.latch)

    def irq(self, handler: Any = None, trigger: int = IRQ_FALLING | IRQ_RISING, **options: Any) -> None:
        def changed(level: int) -> None:
            if trigger & (Pin.IRQ_RISING if level else Pin.IRQ_FALLING):
                self._mcu.schedule(handler, self)

        self.pad.on_change = changed if handler else None

    def __repr__(self) -> str:
        return f"Pin(GPIO{self.number}, mode=OUT)" if self._mcu.target.pio else f"Pin({self.number})"


class PWM:
    def __init__(self, pin: Any, *, freq: int = 5000, duty_u16: int = 0) -> None:
        self._mcu, self._pad, number = current(), Pin(pin).pad, Pin(pin).number
        self._generator, self._channel = self._mcu.generators[number], number & 1
        timing = self._mcu.nearest_pwm(freq)
        self._mcu.operate()
        self._generator.hz, self._generator.steps = timing
        self._pad.owner = "pwm"
        self._set(duty_u16)

    def _set(self, duty: int) -> None:
        if _on("ESP32") and not 0 <= duty <= 65535:
            raise ValueError("duty_u16 must be from 0 to 65535")
        self._duty, steps = duty, self._generator.steps
        most = steps - _on("ESP32")  # before 1.26, an ESP32 never stays high
        self._generator.duties[self._channel] = min(most, round(duty * steps / 65535)) / steps
        self._generator.drive()

    def freq(self, hz: int | None = None) -> int | None:
        if hz is None:
            return int(self._generator.hz)
        self._generator.hz, self._generator.steps = self._mcu.nearest_pwm(hz)
        self.duty_u16(self._duty)
        return None

    def duty_u16(self, duty: int | None = None) -> int | None:
        if duty is None:
            return self._duty
        self._mcu.operate(self._pad)
        self._set(duty)
        return None

    def duty_ns(self, ns: int | None = None) -> int | None:
        if ns is None:
            return round(self._duty * 1e9 / 65535 / self._generator.hz)
        return self.duty_u16(min(65535, round(ns * self._generator.hz * 65535 / 1e9)))

    def deinit(self) -> None:
        self._mcu.operate()
        self._generator.stop()
        if self._pad.owner == "pwm" and _on("ESP32"):
            self._pad.take(None, 0)


_ESP32_SPI_PINS = {1: (14, 13, 12), 2: (18, 23, 19)}  # the first ESP32's own SCK, MOSI and MISO


class SPI:
    MSB, LSB = 1, 0

    def __init__(self, id: int, baudrate: int = 1_000_000, **mode: Any):
        usual = _ESP32_SPI_PINS.get(id, ()) if current().target.machine.endswith("ESP32") else ()
        mode = dict(zip(("sck", "mosi", "miso"), usual, strict=False)) | mode
        if not mode.keys() >= {"sck", "mosi"}:
            raise NotSimulated("an SPI with this board's own pins, and no sck= and mosi=,")
        self._mcu, self.sck, self.mosi = current(), Pin(mode.pop("sck")), Pin(mode.pop("mosi"))
        miso = mode.pop("miso", None)
        self._miso = None if miso is None else Pin(miso)
        self._set_up_as: object = None
        self._retakes_miso = id < 0 or _on("ESP32")
        self._name = f"SPI({id}, " if id >= 0 else "SoftSPI("
        for name, pin, role in (("SCK", self.sck, 2), ("MOSI", self.mosi, 3)):
            if id >= 0 and _on("RP2") and (pin.number & 3 != role or pin.number >> 3 & 1 != id):
                raise ValueError(f"bad {name} pin")
        self._format = {"polarity": 0, "phase": 0, "bits": 8, "firstbit": SPI.MSB}
        self.sck.pad.take("spi", 0)
        self.mosi.pad.take("spi", 0)
        self.init(baudrate=baudrate, **mode)

    def init(self, *, baudrate: int | None = None, **mode: int) -> None:
        self._mcu.operate()
        if baudrate is not None:
            if baudrate <= 0:
                raise ValueError("invalid baudrate")
            self.baudrate = self._nearest(baudrate)
        self._format |= mode
        before, self._set_up_as = self._set_up_as, (self.baudrate, dict(self._format))
        if self._miso and self._retakes_miso and (before != self._set_up_as or isinstance(self, SoftSPI)):
            self._miso.pad.take(None, None)
        self.sck.pad.spi_idle = self._format["polarity"]
        if self.sck.pad.owner == "spi":
            self.sck.pad.take("spi", self._format["polarity"])

    def _nearest(self, hz: int) -> float:
        return 80e6 / max(1, round(80e6 / hz)) if _on("ESP32") else 24e6 / math.ceil(24e6 / hz)

    def _send(self, data: Any, waits: bool) -> None:
        self._mcu.operate()
        order = 1 if self._format["firstbit"] == SPI.MSB else -1
        data = bytes(data) if order == 1 else bytes(int(f"{byte:08b}"[::order], 2) for byte in bytes(data))
        mode = 2 * self._format["polarity"] + self._format["phase"]
        self._mcu.send_spi(self.sck.pad, self.mosi.pad, data, self.baudrate, mode, waits)

    def write(self, data: Any) -> None:
        self._send(data, False)

    def write_readinto(self, data: Any, reply: Any) -> None:
        """Nothing is wired to MISO, so the reply is left as it is."""
        if len(data) != len(reply):
            raise ValueError("buffers must be the same length")
        self._send(data, True)

    def deinit(self) -> None:
        self._mcu.operate()

    def __repr__(self) -> str:
        pins = (
            f"sck={self.sck.number}, mosi={self.mosi.number}, miso={self._miso.number if self._miso else -1}"
        )
        return f"{self._name}baudrate={self.baudrate:.0f}, {pins})"


class SoftSPI(SPI):
    def __init__(self, baudrate: int = 500_000, **options: Any) -> None:
        if options.keys() & {"sck", "mosi", "miso"} != {"sck", "mosi", "miso"}:
            raise ValueError("must specify all of sck/mosi/miso")
        super().__init__(-1, baudrate, **options)

    def init(self, *, baudrate: int | None = None, **mode: int) -> None:
        if hasattr(self, "baudrate") and mode.keys() - {"polarity", "phase"}:
            raise TypeError("extra keyword arguments given")
        super().init(baudrate=baudrate, **mode)

    def _nearest(self, hz: int) -> float:
        return min(hz, 500_000)

    def _send(self, data: Any, waits: bool) -> None:
        owner, self.sck.pad.owner = self.sck.pad.owner, "spi"  # it writes plain GPIOs
        try:
            super()._send(data, True)
        finally:
            self.sck.pad.owner = owner


class Timer:
    ONE_SHOT, PERIODIC = 0, 1

    def __init__(self, id: int = -1, **options: Any) -> None:
        if id not in (range(2 if _on("ESP32C") else 4) if _on("ESP32") else (-1,)):
            raise ValueError("Timer doesn't exist")
        self._timeline = current().timeline
        self._alarm: Alarm | None = None
        if options:
            self.init(**options)

    def init(
        self,
        *,
        callback: Callable[["Timer"], object],
        mode: int = PERIODIC,
        period: int = 1000,
        tick_hz: int = 1000,
        freq: float | None = None,
    ) -> None:
        self.deinit()
        ns = max(1e3, 1e9 / freq if freq else 1e9 * period / tick_hz)
        action = getattr(getattr(callback, "__self__", None), "_action", None)  # of one of our own timers
        scans = str(getattr(action, "__module__", "")).startswith("tlc59.engines.")
        self._alarm = Alarm(
            self._timeline.clock + ns, ns if mode else None, partial(call_back, callback, self), scans=scans
        )
        self._timeline.alarms.append(self._alarm)

    def deinit(self) -> None:
        self._timeline.disturb()
        if self._alarm in self._timeline.alarms:
            self._timeline.alarms.remove(self._alarm)


class Memory32:
    def __getitem__(self, address: int) -> int:
        value = current().memory.read(address)
        return value - (value >> 31 << 32)

    def __setitem__(self, address: int, value: int) -> None:
        current().store(address, value)


def freq(hz: int | None = None) -> int | None:
    mcu = current()
    if hz:
        mcu.set_clock(hz)
    return None if hz else mcu.cpu_hz


def idle() -> None:
    current().timeline.sleep(1e6)


MEMBERS: dict[str, Any] = {it.__name__: it for it in (Pin, PWM, SPI, SoftSPI, Timer, freq, idle)}
MEMBERS["mem32"] = Memory32()
