"""Gets some of the chip's own RAM on an S2 or S3 whose heap is in PSRAM.

Python has no call for that. But MicroPython copies native code there, and keeps it until a soft reset has run
its finalisers. So this imports a module whose one function is padding, and is never called.
"""

import os
import sys
from io import BytesIO

import vfs
from uctypes import bytearray_at

from .radio_setup import FOR_THE_RADIO
from .runtime import const, load
from .validate import Unavailable

_SMALLEST = const(4096)
_FOLDER, _MODULE = "/.tlc59", "_tlc59_padding"
_A_FILE = const(0x8000)

# The parts of an .mpy file, as MicroPython's py/persistentcode.c reads them.
_SMALL_INT_BITS = const(31)
_TABLES = b"\x01\x00\x02p\x00"  # one name, "p", and no constant
_RETURN_NONE = b"\x00\x02\x00\x51\x63"  # the module's bytecode: its prelude, and two instructions
_HAS_CHILDREN = const(4)
_VIPER = const(2)


class _Folder:
    """A file system with one .mpy file."""

    def __init__(self, data: bytes) -> None:
        self._data = data

    def mount(self, read_only: bool, make: bool) -> None:
        pass

    def umount(self) -> None:
        pass

    def stat(self, path: str) -> "tuple[int, ...]":
        if path != "/%s.mpy" % _MODULE:
            raise OSError(2)
        return _A_FILE, 0, 0, 0, 0, 0, len(self._data), 0, 0, 0

    def open(self, path: str, mode: str) -> BytesIO:
        return BytesIO(self._data)


def _number(value: int) -> bytes:
    """Seven bits a byte, the highest first. All but the last have their top bit set."""
    return bytes(value >> shift & 127 | (shift and 128) for shift in (21, 14, 7, 0))


def _module_with(code: bytes) -> bytes:
    version = sys.implementation._mpy  # type: ignore[attr-defined, unused-ignore]
    header = b"M" + bytes((version & 255, version >> 8 & 255, _SMALL_INT_BITS)) + _TABLES
    outer = _number(len(_RETURN_NONE) << 3 | _HAS_CHILDREN) + _RETURN_NONE + _number(1)
    return header + outer + _number(len(code) << 3 | _VIPER) + code + _number(0)  # the last is its flags


def _import(module: bytes) -> None:
    vfs.mount(_Folder(module), _FOLDER)
    sys.path.insert(0, _FOLDER)
    try:
        __import__(_MODULE)
        del sys.modules[_MODULE]
    except ValueError as error:
        raise Unavailable("the heap is in PSRAM, and this firmware gives no other RAM (%s)" % error)
    finally:
        sys.path.remove(_FOLDER)
        vfs.umount(_FOLDER)


def reserve(size: int, low: int, high: int) -> range:
    """The addresses of so many bytes, or more. Native code goes between `low` and `high`."""
    esp32, size = load("esp32"), max(size, _SMALLEST)
    free = sum(region[1] for region in esp32.idf_heap_info(esp32.HEAP_EXEC))
    if size > _SMALLEST and free - size < FOR_THE_RADIO:  # the descriptors come last, and must not fail
        raise MemoryError
    mark = os.urandom(16)
    _import(_module_with(mark + bytes(size) + mark))
    ram = bytearray_at(low, high - low)
    start = ram.find(mark) + len(mark)
    if start < len(mark) or ram[start + size : start + size + len(mark)] != mark:
        raise Unavailable("the heap is in PSRAM, and native code is not in RAM that the DMA can read")
    return range(low + start, low + start + size)
