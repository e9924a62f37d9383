"""The memory that DMA can read, and the linked descriptors by which it does (hal/dma_types.h)."""

import struct
from typing import NamedTuple

from .. import memory
from .registers import SetupError


class Descriptor(NamedTuple):
    address: int
    data: memoryview
    eof: bool
    owned: bool
    next: int


class Memory:
    def __init__(self, whole: memory.Memory, internal: range) -> None:
        self._whole, self.internal = whole, internal
        whole.heap = internal

    def read(self, address: int, size: int) -> memoryview:
        if address not in self.internal or address % 4 or size % 4:
            raise SetupError(f"DMA reads whole words of internal RAM, not {size} bytes at 0x{address:08X}")
        try:
            return self._whole.view(address, size)
        except MemoryError as error:
            raise SetupError(f"DMA cannot read them: {error}") from None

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
