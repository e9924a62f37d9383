"""Runs a function when MicroPython is soft-reset.

A soft reset freezes the pins of PIO and PWM, perhaps with LEDs lit, and calls no Python `__del__`.
It does close open files. So we keep an unsaved file on a tiny RAM disk, and the disk hears of it.
"""

from io import BytesIO

from .runtime import const, load, mcu, version

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .lease import Lease

_BLOCK = const(128)  # the least that littlefs takes


class _Disk:
    """Allocates nothing, as the heap is locked during a reset."""

    def __init__(self) -> None:
        self._bytes = BytesIO()  # a slice would allocate
        self._bytes.write(bytes(2 * _BLOCK))
        self.alarm: Any = None

    def readblocks(self, block: int, buffer: bytearray, offset: int = 0) -> None:
        self._bytes.seek(block * _BLOCK + offset)
        self._bytes.readinto(buffer)

    def writeblocks(self, block: int, buffer: bytearray, offset: int = 0) -> None:
        alarm, self.alarm = self.alarm, None
        if alarm:
            alarm()
        self._bytes.seek(block * _BLOCK + offset)
        self._bytes.write(buffer)

    def ioctl(self, operation: int, argument: int) -> int:
        return 2 if operation == 4 else _BLOCK if operation == 5 else 0  # block count, block size


def guard(lease: "Lease", halt: "Callable[[], object]") -> bool:
    """Until the lease is closed, a soft reset calls `halt`, which must not allocate. False if it cannot."""
    littlefs = getattr(load("vfs"), "VfsLfs2", None)
    if not littlefs:  # CircuitPython frees the pins to their resistors
        return False
    # These free parts of the heap between one finaliser and the next, so `halt` could be gone.
    if mcu().startswith("ESP32") and version() < (1, 25):
        return False
    disk = _Disk()
    littlefs.mkfs(disk)
    file = littlefs(disk, mtime=False).open("g", "wb")
    file.write(b"!")
    disk.alarm = halt

    def disarm() -> None:
        disk.alarm = None
        file.close()

    lease.undo.append(disarm)
    return True
