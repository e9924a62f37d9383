"""Finds the one board that is plugged in. It only looks: no port is opened."""

import glob
import os
import re
import string
from pathlib import Path

from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from ..errors import UserError
from .circuitpython import BOOT_LOG

_ADAFRUIT = 0x239A  # the USB vendor of most CircuitPython builds
_DRIVE_PATTERNS = (
    [f"{letter}:/" for letter in string.ascii_uppercase[3:]]
    if os.name == "nt"
    else [f"{folder}/CIRCUITPY*" for folder in ("/Volumes", "/media", "/media/*", "/run/media/*", "/mnt")]
)


def find_board(target: str | None) -> str | Path:
    """A board's serial port, or a CircuitPython board's drive if it has one."""
    ports, circuitpython = _ports(circuitpython=False), _drives() or _ports(circuitpython=True)
    suited = circuitpython if _is_circuitpython(target) else ports
    # With no board of the wiring's kind, take another: its refusal says more than "no board" would.
    choices: dict[str | Path, str] = suited if target and suited else {**ports, **circuitpython}
    return _only(choices)


def find_port(target: str | None) -> str:
    """The serial port of a board with either firmware."""
    suited = _ports(circuitpython=_is_circuitpython(target)) if target else {}
    return str(_only(suited or {**_ports(circuitpython=False), **_ports(circuitpython=True)}))


def find_drive(unique_id: str) -> Path | None:
    """The drive of the board that has given this number on its serial port. Any other is another board's."""
    return next((Path(it) for it in _drives() if _unique_id(Path(it)) == unique_id.upper()), None)


def not_mounted() -> UserError:
    others = f" ({', '.join(map(str, _drives()))} is another board's)" if _drives() else ""
    return UserError(
        f"this CircuitPython board takes files only through its CIRCUITPY drive, and that is not "
        f"mounted{others}; mount it, or undo any storage.disable_usb_drive() in its boot.py"
    )


def port_of(drive: Path) -> str:
    """The serial port of the board that has this drive."""
    ports, unique_id = _ports(circuitpython=True), _unique_id(drive)
    for port in list_ports.comports():
        if port.device in ports and (port.serial_number or "").upper() == unique_id:
            return port.device
    raise UserError(f"--monitor found no serial port of the board at {drive}; give that port with --port")


def _is_circuitpython(target: str | None) -> bool:
    return (target or "").startswith("circuitpython")


def _ports(circuitpython: bool) -> dict[str | Path, str]:
    drive_ids = [_unique_id(Path(drive)) for drive in _drives()]
    ports = [port for port in sorted(list_ports.comports()) if port.vid is not None]
    ports = [port for port in ports if _runs_circuitpython(port, drive_ids) == circuitpython]
    if circuitpython:  # a board may have a data port too, which comes after its console
        last_first = sorted(ports, key=lambda port: port.location or "")[::-1]
        consoles = {port.serial_number or port.device: port.device for port in last_first}
        ports = [port for port in ports if port.device in consoles.values()]
    return {port.device: f"--port {port.device}  ({port.description})" for port in ports}


def _runs_circuitpython(port: ListPortInfo, drive_ids: list[str | None]) -> bool:
    if (port.interface or "").startswith("CircuitPython"):
        return True
    # On Windows pyserial names no interface, so a port is matched with its drive, or else guessed by maker.
    if port.serial_number and port.serial_number.upper() in drive_ids:
        return True
    unmatched = None in drive_ids if port.serial_number else bool(drive_ids)
    return unmatched and not port.interface and port.vid == _ADAFRUIT


def _unique_id(drive: Path) -> str | None:
    """The chip's number, which CircuitPython also gives as its USB serial number."""
    try:
        match = re.search(r"^UID:(\w+)", (drive / BOOT_LOG).read_text("utf-8", "replace"), re.MULTILINE)
    except OSError:
        return None
    return match[1].upper() if match else None


def _drives() -> dict[str | Path, str]:
    logs = sorted(log for pattern in _DRIVE_PATTERNS for log in glob.glob(os.path.join(pattern, BOOT_LOG)))
    return {Path(log).parent: f'--drive "{Path(log).parent}"' for log in logs}


def _only(choices: dict[str | Path, str]) -> str | Path:
    if not choices:
        raise UserError(
            "no board found; plug one in with a USB cable that carries data, and check that it has "
            "MicroPython or CircuitPython firmware; or name it with --port or --drive"
        )
    if len(choices) > 1:
        raise UserError("\n  ".join(["more than one board found; choose with one of:", *choices.values()]))
    return next(iter(choices))
