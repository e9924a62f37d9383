"""Where buffers lie, and the linked descriptors by which DMA reads them (hal/dma_types.h)."""

import ctypes
import gc
import struct
import sys
from typing import Any, NamedTuple

from .registers import SetupError

_BLOCK = 16  # of MicroPython's heap
_OURS = 2  # references to a buffer that the program has dropped: our view's, and getrefcount's


class Descriptor(NamedTuple):
    address: int
    data: memoryview
    eof: bool
    owned: bool
    next: int


def _host_address(view: memoryview) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(view))


class Memory:
    def __init__(self, buffers: list[tuple[int, memoryview]], internal: range) -> None:
        self._buffers, self.internal = buffers, internal
        self.heap = internal

    def addressof(self, buffer: Any) -> int:
        view = memoryview(buffer)
        whole = memoryview(view.obj).cast("B")
        start = next((start for start, known in self._buffers if known.obj is view.obj), None)
        if start is None:
            start = self._gap(len(whole)) or self._collect() or self._gap(len(whole))
            if not start:
                raise MemoryError(f"memory allocation failed, allocating {len(whole)} bytes")
            self._buffers.append((start, whole))
        return start + _host_address(view) - _host_address(whole)

    def _gap(self, size: int) -> int:
        free = self.heap.start
        for start, length in sorted((at, len(whole)) for at, whole in self._buffers if at in self.heap):
            if start - free >= size:
                break
            free = start + -(-length // _BLOCK) * _BLOCK
        return free if free + size <= self.heap.stop else 0

    def _collect(self) -> int:
        gc.collect()
        self._buffers[:] = [entry for entry in self._buffers if sys.getrefcount(entry[1].obj) > _OURS]
        return 0

    def read(self, address: int, size: int) -> memoryview:
        if address not in self.internal or address % 4 or size % 4:
            raise SetupError(f"DMA reads whole words of internal RAM, not {size} bytes at 0x{address:08X}")
        for start, whole in self._buffers:
            if start <= address and address + size <= start + len(whole):
                return whole[address - start : address - start + size]
        raise SetupError(f"DMA reads {size} bytes at 0x{address:08X}, outside any buffer")

    def descriptor(self, address: int) -> Descriptor:
        flags, buffer, following = struct.unpack("<3I", self.read(address, 12))
        size, length = flags & 0xFFF, flags >> 12 & 0xFFF
        if not 0 < length <= size:
            raise SetupError(f"the descriptor at 0x{address:08X} has length {length} and size {size}")
        return Descriptor(
            address, self.read(buffer, length), bool(flags >> 30 & 1), bool(flags >> 31), following
        )

    def first(self, low_bits: int) -> int:
        """A link register holds 20 bits of an address."""
        return self.internal.start & ~0xFFFFF | low_bits
