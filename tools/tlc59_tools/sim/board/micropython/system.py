"""The rest of `machine`: what firmware uses beside its LEDs. Nothing is attached to the buses."""

import calendar
import errno
import math
import time
from typing import Any, NoReturn

from ...timeline import Alarm
from ..absent import absentees
from ..mcu import Cause, current
from .machine import Pin

_AT_27_C = 0.706 / 3.3  # the RP2's temperature sensor
_RP2_WATCHDOG_MS = 8388


class ADC:
    CORE_TEMP = 4
    ATTN_0DB, ATTN_2_5DB, ATTN_6DB, ATTN_11DB = range(4)
    WIDTH_12BIT = 12

    def __init__(self, source: Any, *, atten: int = 0) -> None:
        self._mcu = mcu = current()
        if mcu.target.pio and isinstance(source, int) and source <= ADC.CORE_TEMP:
            self._pad = None if source == ADC.CORE_TEMP else mcu.pads[26 + source]
            return
        pin = Pin(source)
        if mcu.target.pio and pin.number not in (*range(26, 30), *range(40, 48)):
            raise ValueError("Pin doesn't have ADC capabilities")
        self._pad = pin.pad
        pin.pad.take(None, None)

    def read_u16(self) -> int:
        self._mcu.timeline.poll()
        return round(65535 * (self._pad.analog if self._pad else _AT_27_C))


class _Esp32Adc(ADC):
    def read(self) -> int:
        return self.read_u16() >> 4

    def read_uv(self) -> int:
        return self.read_u16() * 3_300_000 // 65535

    def atten(self, setting: int) -> None:
        """The reading is a share of the range, whatever that is."""

    width = atten


class RTC:
    def __init__(self, id: int = 0) -> None:
        self._mcu = current()

    def datetime(self, to: tuple[int, ...] | None = None) -> tuple[int, ...] | None:
        if to is None:
            now = time.gmtime(self._mcu.wall_clock)
            return (*now[:3], now[6], *now[3:6], 0)
        if len(to) != 8:
            raise ValueError(f"requested length 8 but object has length {len(to)}")
        self._mcu.wall_clock = calendar.timegm((*to[:3], *to[4:7]))
        return None

    def memory(self, data: bytes | None = None) -> bytes | None:
        """An ESP32's, which outlasts a deep sleep."""
        if self._mcu.target.pio:
            raise AttributeError("'RTC' object has no attribute 'memory'")
        if data is None:
            return self._mcu.rtc_memory
        self._mcu.rtc_memory = data.encode() if isinstance(data, str) else bytes(data)
        return None


class I2C:
    def __init__(
        self, id: int = 0, *, scl: Any = None, sda: Any = None, freq: int = 0, timeout: int = 0
    ) -> None:
        for pin in (scl, sda):
            if pin is not None:
                Pin(pin).pad.take(None, None)

    def scan(self) -> list[int]:
        return []

    def _no_answer(self, address: int, *args: object, **options: object) -> NoReturn:
        code = errno.EIO if current().target.pio else errno.ENODEV
        raise OSError(code, f"{errno.errorcode[code]}: I2C device 0x{address:02X} is not simulated")

    readfrom = readfrom_into = readfrom_mem = readfrom_mem_into = _no_answer
    writeto = writevto = writeto_mem = _no_answer


class SoftI2C(I2C):
    def __init__(self, scl: Any, sda: Any, *, freq: int = 0, timeout: int = 0) -> None:
        super().__init__(scl=scl, sda=sda)


class UART:
    def __init__(self, id: int, *format: int, **options: object) -> None:
        """Nothing arrives, and what is written is lost."""

    def init(self, *format: int, **options: object) -> None: ...
    def deinit(self) -> None: ...
    def flush(self) -> None: ...

    def any(self) -> int:
        current().timeline.poll()
        return 0

    def read(self, *size: object) -> None:
        current().timeline.poll()

    readline = readinto = read

    def write(self, data: bytes) -> int:
        return len(data)


class WDT:
    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        self._mcu = mcu = current()
        if mcu.target.pio == 2 and timeout > _RP2_WATCHDOG_MS:
            raise ValueError("timeout exceeds 8388")
        self._alarm: Alarm = mcu.claims.setdefault("watchdog", Alarm(0, None, self._bite))
        self._alarm.period, self._alarm.hard = timeout * 1e6, True
        if self._alarm not in mcu.timeline.alarms:
            mcu.timeline.alarms.append(self._alarm)
        self.feed()

    def feed(self) -> None:
        self._alarm.due = self._mcu.timeline.clock + (self._alarm.period or 0)

    def _bite(self) -> None:
        print(f"The watchdog was not fed, and reset the board at {self._mcu.timeline.clock / 1e9:.2f} s.")
        self._mcu.reset(Cause.WDT)


class Signal:
    def __init__(self, pin: Any, *args: Any, invert: bool = False, **options: Any) -> None:
        self._pin, self._invert = Pin(pin, *args, **options), invert

    def value(self, level: object = None) -> int | None:
        if level is None:
            return (self._pin.value() or 0) ^ self._invert
        return self._pin.value(bool(level) ^ self._invert)

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)


def lightsleep(ms: int | None = None) -> None:
    current().doze(math.inf if ms is None else 1e6 * ms)


def deepsleep(ms: int | None = None) -> None:
    mcu = current()
    if not mcu.target.pio:  # an RP2 keeps its pins, as it only sleeps lightly and then resets
        mcu.release_pins()
    lightsleep(ms)
    mcu.reset(Cause.WDT if mcu.target.pio else Cause.DEEPSLEEP)


def disable_irq() -> bool:
    timeline = current().timeline
    held, timeline.holding = timeline.holding, True
    return held


def enable_irq(state: bool) -> None:
    current().timeline.holding = state


def members(esp32: bool) -> dict[str, Any]:
    own = (RTC, I2C, SoftI2C, UART, WDT, Signal, lightsleep, deepsleep, disable_irq, enable_irq)
    return {
        **{it.__name__: it for it in own},
        **{f"{cause.name}_RESET": cause.value for cause in Cause},
        **absentees("machine", "I2S SDCard TouchPad USBDevice bitstream bootloader mem8 mem16 time_pulse_us"),
        "ADC": _Esp32Adc if esp32 else ADC,
        "reset": lambda: current().reset(Cause.WDT if current().target.pio else Cause.HARD),
        "soft_reset": lambda: current().reset(Cause.SOFT),
        "reset_cause": lambda: current().reset_cause,
        "unique_id": lambda: b"tlc59sim",
    }
