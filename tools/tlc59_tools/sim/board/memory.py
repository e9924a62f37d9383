"""A 32-bit address space: the buffers whose address has been asked for, and the peripherals' registers."""

import ctypes
import gc
import sys
from bisect import bisect_right
from typing import Any, Protocol

from .absent import NotSimulated

_BLOCK = 16  # of MicroPython's heap
_OURS = 2  # references to a buffer that the program has dropped: our view's, and getrefcount's


class Device(Protocol):
    def read(self, offset: int) -> int: ...
    def write(self, offset: int, value: int) -> None: ...


def _host_address(view: memoryview) -> int:
    return ctypes.addressof((ctypes.c_char * 0).from_buffer(view))


class Memory:
    def __init__(self) -> None:
        self.heap = range(0x20000000, 0x21000000)  # where the next buffer goes
        self._starts: list[int] = []  # in order
        self._buffers: dict[int, memoryview] = {}  # by start
        self._placed: dict[int, int] = {}  # a buffer's id -> its start
        self._devices: list[tuple[int, int, Device]] = []

    def attach(self, start: int, size: int, device: Device) -> None:
        self._devices.append((start, size, device))

    def addressof(self, buffer: Any) -> int:
        view = memoryview(buffer)
        start = self._placed.get(id(view.obj)) or self._place(memoryview(view.obj).cast("B"))
        whole = self._buffers[start]
        if view.nbytes == whole.nbytes:
            return start
        if view.readonly:
            raise NotSimulated("the address of a part of a read-only buffer")
        return start + _host_address(view) - _host_address(whole)

    def _place(self, whole: memoryview) -> int:
        start = self._gap(len(whole))
        if not start:
            self._collect()
            start = self._gap(len(whole))
        if not start:
            raise MemoryError(f"memory allocation failed, allocating {len(whole)} bytes")
        self._buffers[start], self._placed[id(whole.obj)] = whole, start
        self._starts = sorted(self._buffers)
        return start

    def _gap(self, size: int) -> int:
        free = self.heap.start
        for start in self._starts:
            if start in self.heap:
                if start - free >= max(1, size):
                    break
                free = start + -(-max(1, len(self._buffers[start])) // _BLOCK) * _BLOCK  # blocks can touch
        return free if free + size <= self.heap.stop else 0

    def _collect(self) -> None:
        gc.collect()
        self._buffers = {
            at: whole for at, whole in self._buffers.items() if sys.getrefcount(whole.obj) > _OURS
        }
        self._placed = {id(whole.obj): at for at, whole in self._buffers.items()}
        self._starts = sorted(self._buffers)

    def _from(self, address: int) -> memoryview:
        index = bisect_right(self._starts, address)
        start = self._starts[index - 1] if index else None
        return memoryview(b"") if start is None else self._buffers[start][address - start :]

    def in_ram(self, address: int) -> bool:
        return bool(self._from(address))

    def view(self, address: int, size: int | None = None) -> memoryview:
        """With no size, as far as the buffer goes."""
        rest = self._from(address)
        if len(rest) < (1 if size is None else size):
            raise MemoryError(f"{size or 1} bytes at 0x{address:08X} lie outside any buffer")
        return rest[:size]

    def _device(self, address: int) -> tuple[Device, int]:
        for start, size, device in self._devices:
            if 0 <= address - start < size:
                return device, address - start
        raise NotSimulated(f"the register at 0x{address:08X}")

    def read(self, address: int) -> int:
        if self.in_ram(address):
            return int.from_bytes(self.view(address, 4), "little")
        device, offset = self._device(address)
        return device.read(offset)

    def write(self, address: int, value: int) -> None:
        value &= 0xFFFFFFFF
        if self.in_ram(address):
            self.view(address, 4)[:] = value.to_bytes(4, "little")
        else:
            device, offset = self._device(address)
            device.write(offset, value)
