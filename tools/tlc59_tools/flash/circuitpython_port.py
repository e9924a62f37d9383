"""The files of a CircuitPython board that has no drive, such as a plain ESP32, reached through its REPL."""

import zlib

from . import drivers
from .board import PARTIAL_FILE, Entry, chip_of, digest
from .micropython import Firmware, MicroPythonBoard
from .repl import BoardError, Repl

# Only its newest releases have SHA-256.
_CHECKSUM = """
from binascii import crc32
def checksum(path):
    crc = 0
    with open(path, "rb") as f:
        while block := f.read(512):
            crc = crc32(block, crc)
    return "%08x" % crc
"""


def takes_files(repl: Repl) -> bool:
    """While a board offers a drive, only the computer may write its files."""
    try:
        repl.execute(
            f"import os, binascii; open('/{PARTIAL_FILE}', 'wb').close(); os.remove('/{PARTIAL_FILE}')"
        )
    except BoardError as error:
        return str(error).endswith(("OSError: 28", "No space left on device"))  # which is told later
    return True


class CircuitPythonPort(MicroPythonBoard):
    startup_files: tuple[str, ...] = ("code.txt", "code.py")
    runtime, installer = "CircuitPython", "circup install"
    _checksum_source = _CHECKSUM

    def __init__(self, repl: Repl, firmware: Firmware) -> None:
        super().__init__(repl, firmware)
        self.target = f"circuitpython-{chip_of(firmware.machine)}"
        major, minor, _ = map(int, firmware.version.split("."))
        self._version = major, minor
        self._digests: dict[Entry, str] = {}  # of the drivers' files, by their checksum and size

    @staticmethod
    def _checksum(data: bytes) -> str:
        return f"{zlib.crc32(data):08x}"

    def drivers(self, tracebacks: bool) -> dict[str, bytes]:
        files = drivers.for_circuitpython(self.target, self._version, tracebacks)
        self._digests = {Entry(self._checksum(data), len(data)): digest(data) for data in files.values()}
        return files

    def entries(self, path: str) -> dict[str, Entry]:
        """Any file but the drivers' is read back for its digest."""
        found = super().entries(path)
        for name, entry in found.items():
            if not name.endswith("/"):
                found[name] = entry._replace(digest=self._digests.get(entry) or digest(self.read(name)))
        return found

    def _uses_littlefs(self, block: int) -> bool:
        return False
