"""MicroPython's loading of native code, which is how a program with its heap in PSRAM gets internal RAM.

From its persistentcode.c and esp32/main.c, and ESP-IDF's heap_caps_base.c and memory_layout.c.
"""

import io
import sys
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, NamedTuple

from ..absent import NotSimulated
from ..memory import Memory

_CAP_EXEC = 1
_HEADERS = 12  # the heap's, the address for freeing it, and MicroPython's link to the next block
_BYTECODE_FIELD = 12  # in mp_obj_fun_bc_t
_BYTECODE, _VIPER = 0, 2


class CodeRam(NamedTuple):
    """The RAM that has an address both as code and as data. How much of it is free is an estimate."""

    as_code: range
    as_data: range
    free: int
    inverted: bool = False  # the words are in the opposite order
    code_only: range = range(0)  # free RAM that has no address as data, and is handed out first
    data_only: int = 0  # free bytes that DMA can read, but that can hold no code


def _number(file: io.BytesIO) -> int:
    number, byte = 0, 0x80
    while byte & 0x80:
        byte = file.read(1)[0]
        number = number << 7 | byte & 0x7F
    return number


def _only_function(content: bytes) -> tuple[str, bytes]:
    """The name and the code of the viper function that a .mpy file defines."""
    file = io.BytesIO(content)
    if file.read(4)[:2] != b"M\x06":
        raise ValueError("incompatible .mpy file")
    names, constants = _number(file), _number(file)
    name = file.read(_number(file) // 2 + 1)[:-1].decode()
    module = _number(file)
    file.read(module >> 3)
    functions, function = _number(file), _number(file)
    code = file.read(function >> 3)
    shape = names, constants, module & 7, functions, function & 7, file.read()
    if shape != (1, 0, 4 | _BYTECODE, 1, _VIPER, b"\0"):
        raise NotSimulated("a .mpy file that is more than one viper function")
    return name, code


class _Mounted(Loader):
    """A program's own file system, as an entry of `sys.path`."""

    def __init__(self, files: Any, native: "NativeCode") -> None:
        self.files, self._native = files, native

    def find_spec(self, name: str, target: object = None) -> ModuleSpec | None:
        for suffix in ("", ".py", ".mpy"):
            try:
                self.files.stat(f"/{name}{suffix}")
            except OSError:
                continue
            return ModuleSpec(name, self, origin=f"/{name}{suffix}")
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        name, code = _only_function(self.files.open(module.__spec__.origin, "rb").read())
        setattr(module, name, self._native.function(code))


class NativeCode:
    def __init__(self, memory: Memory, ram: CodeRam) -> None:
        self._memory, self.ram = memory, ram
        self._heap = bytearray()  # made when it is first needed, as it takes room from MicroPython's
        self.free_all()

    def free_all(self) -> None:
        """As a soft reset does, after the finalisers."""
        self._heap[:] = b"\xa5" * len(self._heap)
        self.used = self._code_only_used = 0
        self._functions: list[object] = []
        self.pointers: dict[int, int] = {}  # the words of function objects that a program can read

    def function(self, code: bytes) -> object:
        self._functions.append(object())
        self.pointers[id(self._functions[-1]) + _BYTECODE_FIELD] = self._commit(code + bytes(-len(code) % 4))
        return self._functions[-1]

    def _commit(self, code: bytes) -> int:
        ram, size = self.ram, _HEADERS + len(code)
        if self._code_only_used + size <= len(ram.code_only):
            self._code_only_used += size
            return ram.code_only.start + self._code_only_used - len(code)
        if self.used + size > ram.free:
            raise MemoryError(f"memory allocation failed, allocating {size} bytes")
        self._heap = self._heap or bytearray(b"\xa5" * ram.free)
        usual, self._memory.heap = self._memory.heap, ram.as_data
        offset = self._memory.addressof(self._heap) - ram.as_data.start
        self._memory.heap = usual
        start, self.used = self.used, self.used + size
        if ram.inverted:
            self._heap[start : start + len(code)] = memoryview(code).cast("I")[::-1].tobytes()
            return ram.as_code.stop - offset - start - len(code)
        self._heap[start + _HEADERS : self.used] = code
        return ram.as_code.start + offset + start + _HEADERS

    def idf_heap_info(self, capabilities: int) -> list[tuple[int, int, int, int]]:
        ram = self.ram
        other = len(ram.code_only) - self._code_only_used if capabilities & _CAP_EXEC else ram.data_only
        return [(free, free, free, free) for free in (other, ram.free - self.used)]

    def mount(self, files: Any, folder: str) -> None:
        files.mount(False, False)
        sys.path_importer_cache[folder] = _Mounted(files, self)

    def umount(self, folder: str) -> None:
        mounted = sys.path_importer_cache.pop(folder)
        assert isinstance(mounted, _Mounted)
        mounted.files.umount()
