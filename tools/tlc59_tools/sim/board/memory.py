"""A 32-bit address space: the buffers whose address has been asked for, and the peripherals' registers."""

import ctypes
from bisect import bisect_right
from typing import Any, Protocol

from .absent import NotSimulated


class Device(Protocol):
    def read(self, offset: int) -> int: ...
    def write(self, offset: int, value: int) -> None: ...


def _host_address(view: memoryview) -> int:
    return ctypes.addressof((ctypes.c_char * 0).from_buffer(view))


class Memory:
    def __init__(self, ram: int) -> None:
        self._free = ram
        self._starts: list[int] = []
        self._buffers: list[memoryview] = []
        self._placed: dict[int, int] = {}  # a buffer's id -> its index in those two
        self._devices: list[tuple[int, int, Device]] = []

    def attach(self, start: int, size: int, device: Device) -> None:
        self._devices.insert(0, (start, size, device))

    def addressof(self, buffer: Any) -> int:
        view = memoryview(buffer)
        index = self._placed.setdefault(id(view.obj), len(self._starts))
        if index == len(self._starts):
            self._starts.append(self._free)
            self._buffers.append(memoryview(view.obj).cast("B"))
            self._free += -(-max(1, self._buffers[index].nbytes) // 16) * 16  # heap blocks can touch
        whole = self._buffers[index]
        if view.nbytes == whole.nbytes:
            return self._starts[index]
        if view.readonly:
            raise NotSimulated("the address of a part of a read-only buffer")
        return self._starts[index] + _host_address(view) - _host_address(whole)

    def in_ram(self, address: int) -> bool:
        return bool(self._starts) and self._starts[0] <= address < self._free

    def view(self, address: int, size: int | None = None) -> memoryview:
        """With no size, as far as the buffer goes."""
        index = bisect_right(self._starts, address) - 1
        rest = self._buffers[index][address - self._starts[index] :] if index >= 0 else memoryview(b"")
        if len(rest) < (1 if size is None else size):
            raise MemoryError(f"{size or 1} bytes at 0x{address:08X} lie outside any buffer")
        return rest[:size]

    def device(self, address: int) -> tuple[Device, int]:
        """The peripheral with a register there, and the register's offset in it."""
        for start, size, device in self._devices:
            if 0 <= address - start < size:
                return device, address - start
        raise NotSimulated(f"the register at 0x{address:08X}")

    def read(self, address: int) -> int:
        if self.in_ram(address):
            return int.from_bytes(self.view(address, 4), "little")
        device, offset = self.device(address)
        return device.read(offset)

    def write(self, address: int, value: int) -> None:
        value &= 0xFFFFFFFF
        if self.in_ram(address):
            self.view(address, 4)[:] = value.to_bytes(4, "little")
        else:
            device, offset = self.device(address)
            device.write(offset, value)
