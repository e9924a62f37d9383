"""The modules of CircuitPython, and of Blinka, which has fewer."""

from types import SimpleNamespace
from typing import Any

from ..absent import absentees
from ..mcu import Mcu, current
from . import alarm, hardware, rp2pio, system


def modules(mcu: Mcu) -> dict[str, Any]:
    """The members of each."""
    blinka = mcu.target.runtime == "blinka"
    pins = {number: hardware.pin(blinka, number) for number in mcu.pads}

    def named(*prefixes: str) -> dict[str, hardware.Pin]:
        return {f"{prefix}{number}": pin for prefix in prefixes for number, pin in pins.items()}

    if blinka:
        board = named("D") | {"SCK": pins[11], "SCLK": pins[11], "MOSI": pins[10], "MISO": pins[9]}
    else:
        board = named("GP", "D") | {"LED": pins[25]} | {f"A{n}": pins[26 + n] for n in range(4)}
    found: dict[str, dict[str, Any]] = {
        "board": board | absentees("board", "I2C STEMMA_I2C UART"),
        "microcontroller": {
            "Pin": hardware.Pin,
            "pin": SimpleNamespace(**named("D" if blinka else "GPIO")),
            "cpu": SimpleNamespace(frequency=mcu.cpu_hz, temperature=27.0, uid=b"tlc59sim"),
            "delay_us": lambda us: current().timeline.sleep(1e3 * us + 2000),
            "reset": lambda: current().reset(),
            **absentees("microcontroller", "nvm on_next_reset watchdog"),
        },
        "digitalio": {
            "DigitalInOut": hardware.DigitalInOut,
            "Direction": hardware.Direction,
            "DriveMode": hardware.DriveMode,
            "Pull": hardware.Pull,
        },
        "busio": {"SPI": hardware.SPI, "I2C": system.I2C, **absentees("busio", "UART")},
        "pwmio": {"PWMOut": hardware.PWMOut},
        "keypad": {"Keys": system.Keys, "Event": system.Event, **absentees("keypad", "KeyMatrix")},
        "micropython": {"const": lambda value: value},
    }
    if not blinka:
        found["alarm"] = alarm.MEMBERS
        found["analogio"] = {"AnalogIn": system.AnalogIn, **absentees("analogio", "AnalogOut")}
        found["rtc"] = {"RTC": system.RTC, **absentees("rtc", "set_time_source")}
        found["supervisor"] = {
            "ticks_ms": lambda: current().timeline.poll() // 10**6 % (1 << 29),
            "reload": lambda: current().reset(),
            "runtime": SimpleNamespace(serial_bytes_available=0, serial_connected=True, usb_connected=True),
        }
    return found | ({"rp2pio": rp2pio.MEMBERS} if mcu.target.pio else {})
