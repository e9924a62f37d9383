"""A MicroPython board's files, reached through its REPL."""

import ast
import base64
from collections.abc import Callable
from ctypes import c_int32
from typing import NamedTuple

from ..errors import UserError
from . import drivers
from .board import PARTIAL_FILE, Entry, chip_of, digest
from .repl import BoardError, Repl
from .room import Disk

_CHUNK_BYTES = 1536

_IDENTIFY = """
import os, sys
i = sys.implementation
print(repr((i.name, "%d.%d.%d" % i.version[:3], os.uname().machine, getattr(i, "_mpy", 0), sys.path)))
"""

_CHECKSUM = """
from hashlib import sha256
def checksum(path):
    h = sha256()
    with open(path, "rb") as f:
        while block := f.read(512):
            h.update(block)
    return hexlify(h.digest()).decode()
"""

# mpremote's own file calls take several round trips for each file, and up to four characters for a byte.
_FILE_HELPERS = """
import os
from binascii import a2b_base64, hexlify
def kind(path):
    try:
        return "folder" if os.stat(path)[0] & 0x4000 else "file"
    except OSError:
        return None
def walk(path):
    found = kind(path)
    if found == "folder":
        print(repr((path + "/",)))
        for name in os.listdir(path):
            walk(path + "/" + name)
    elif found:
        print(repr((path, checksum(path), os.stat(path)[6])))
def folders(path):
    inner = [path + it for it in os.listdir(path) if kind(path + it) == "folder"]
    if path == "/":  # where other disks are mounted
        inner = [it for it in inner if os.statvfs(it)[:3] == os.statvfs(path)[:3]]
    return len(inner) + sum(folders(it + "/") for it in inner)
def is_frozen(name):
    import sys
    sys.modules.pop(name, None)
    path = sys.path[:]
    sys.path[:] = [it for it in path if it == ".frozen"]
    try:
        return bool(__import__(name))
    except ImportError:
        return False
    finally:
        sys.path[:] = path
def can_import(name):
    import sys
    for folder in sys.path:
        for suffix in ("", ".py", ".mpy"):
            if kind((folder and folder + "/") + name + suffix):
                return True
    try:  # it is no file, so this runs nothing of the user's
        __import__(name)
    except ImportError:
        return False
    except Exception:
        pass
    return True
def place(partial, path, expected):
    if checksum(partial) != expected:
        raise ValueError(path + " was damaged on its way; check the cable and run the command again")
    move(partial, path)
def move(source, path):
    for end in range(1, len(path)):
        if path[end] == "/":
            try:
                os.mkdir(path[:end])
            except OSError:
                pass
    os.rename(source, path)
"""


class Firmware(NamedTuple):
    name: str
    version: str
    machine: str
    mpy_format: int
    import_path: list[str]


def identify(repl: Repl) -> Firmware:
    return Firmware(*ast.literal_eval(repl.execute(_IDENTIFY).strip()))


class MicroPythonBoard:
    startup_files: tuple[str, ...] = ("main.py",)
    runtime, installer = "MicroPython", "mpremote mip install"
    _checksum_source = _CHECKSUM

    def __init__(self, repl: Repl, firmware: Firmware) -> None:
        self.description = f"{firmware.machine} ({self.runtime} {firmware.version}) on {repl.port}"
        self.target = chip_of(firmware.machine)
        self._repl = repl
        self._mpy_format = firmware.mpy_format
        # Some ports mount their storage at /flash.
        self._root = "/flash/" if "/flash/lib" in firmware.import_path else "/"
        repl.execute(_FILE_HELPERS + self._checksum_source)
        self.has_frozen_drivers = repl.execute("print(is_frozen('tlc59'))").strip() == "True"

    @staticmethod
    def _checksum(data: bytes) -> str:
        return digest(data)

    def lacks_module(self, name: str) -> bool:
        return self._repl.execute(f"print(can_import({name!r}))").strip().endswith("False")

    def drivers(self, tracebacks: bool) -> dict[str, bytes]:
        return drivers.for_micropython(self.target, self._mpy_format, tracebacks)

    def exists(self, path: str) -> bool:
        kind = self._repl.execute(f"print(kind({self._root + path.rstrip('/')!r}))").strip()
        return kind == ("folder" if path.endswith("/") else "file")

    def entries(self, path: str) -> dict[str, Entry]:
        lines = self._repl.execute(f"walk({self._root + path!r})").splitlines()
        return {name.removeprefix(self._root): Entry(*rest) for name, *rest in map(ast.literal_eval, lines)}

    def disk(self) -> Disk | None:
        source = f"print(hasattr(os, 'statvfs') and tuple(os.statvfs({self._root!r})))"
        if not (sizes := ast.literal_eval(self._repl.execute(source).strip())):
            return None
        block, free_blocks = sizes[1], c_int32(sizes[4]).value
        littlefs = self._uses_littlefs(block)
        if littlefs:  # MicroPython counts each folder's pair of blocks twice, so it may even give less than 0
            free_blocks += 2 * int(self._repl.execute(f"print(folders({self._root!r}))"))
        return Disk(block * free_blocks, block, littlefs)

    def _uses_littlefs(self, block: int) -> bool:
        """No call names the file system. Where a port uses FAT, its blocks are smaller than flash's pages."""
        return block >= 4096

    def read(self, path: str) -> bytes:
        source = f"with open({self._root + path!r}, 'rb') as f:\n"
        source += " while block := f.read(512): print(hexlify(block).decode())"
        return bytes.fromhex(self._repl.execute(source))

    def write(self, path: str, data: bytes, advance: Callable[[int], None]) -> None:
        partial = self._root + PARTIAL_FILE
        try:
            self._repl.execute(f"f = open({partial!r}, 'wb')")
            for start in range(0, len(data), _CHUNK_BYTES):
                chunk = data[start : start + _CHUNK_BYTES]
                self._repl.execute(f"f.write(a2b_base64({base64.b64encode(chunk)!r}))")
                advance(len(chunk))
            self._repl.execute(
                f"f.close(); place({partial!r}, {self._root + path!r}, {self._checksum(data)!r})"
            )
        except BoardError as error:
            # Most ports have no name for ENOSPC.
            if str(error).endswith(("OSError: 28", "ENOSPC", "No space left on device")):
                self._repl.execute(f"try: f.close(); os.remove({partial!r})\nexcept OSError: pass")
                raise UserError(
                    f"no room for {len(data):,} more bytes on the board; "
                    "delete some files and run the same command again"
                ) from None
            raise

    def rename(self, path: str, new_path: str) -> None:
        self._repl.execute(f"move({self._root + path!r}, {self._root + new_path!r})")

    def remove(self, path: str) -> None:
        call = "rmdir" if path.endswith("/") else "remove"
        self._repl.execute(f"os.{call}({self._root + path.rstrip('/')!r})")
