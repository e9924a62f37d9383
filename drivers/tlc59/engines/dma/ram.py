"""RAM that the DMA can read, which is only the chip's own."""

from uctypes import addressof, bytearray_at

from ...port.validate import Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import Parallel

# What has been had from `padding_setup`. Only a soft reset frees it, so each scan uses it again.
blocks: "list[range]" = []


class Ram:
    """For one scan. There is never a second, as the chip has one bus."""

    def __init__(self, bus: "Parallel") -> None:
        self._bus, self._free = bus, list(blocks)

    def expect(self, size: int) -> None:
        """So many bytes will be taken. Padding for only a part of them would be lost."""
        if not self._is_internal(bytearray(4)):
            self._block_for(size)

    def take(self, size: int) -> bytearray:
        """So many zeros, in whole words."""
        buffer = bytearray(size)
        if self._is_internal(buffer):
            return buffer
        block = self._block_for(size)
        self._free[self._free.index(block)] = block[size:]
        taken = bytearray_at(block[0], size)
        taken[:] = buffer
        return taken

    def copy(self, data: bytearray) -> bytearray:
        taken = self.take(len(data))
        taken[:] = data
        return taken

    def address(self, buffer: bytearray) -> int:
        """Whatever the DMA is told to read gets its address here."""
        if not self._is_internal(buffer):
            raise Unavailable("0x%08X is not in RAM that the DMA can read" % addressof(buffer))
        return addressof(buffer)

    def _is_internal(self, buffer: bytearray) -> bool:
        low, high = self._bus.ram
        return low <= addressof(buffer) <= high - len(buffer)

    def _block_for(self, size: int) -> range:
        if not self._bus.code_ram:
            raise Unavailable("the heap is in PSRAM, which this chip's DMA cannot read")
        if all(len(block) < size for block in self._free):
            from ...port.padding_setup import reserve

            blocks.append(reserve(size, *self._bus.code_ram))
            self._free.append(blocks[-1])
        return min((block for block in self._free if len(block) >= size), key=len)
