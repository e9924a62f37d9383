"""Keeps a construction on an ESP32 from taking the RAM that Wi-Fi needs.

There the heap grows by areas, which it takes from ESP-IDF and does not give back. A new one is as large as
all the others together or, failing that, is ESP-IDF's whole largest block. One more byte can thus take 56 KB.
"""

import gc
import time

from .runtime import const, holders, load

# In bytes. A heap of this size holds a 32x16 matrix, a font and a Receiver.
_USUAL_HEAP = const(132_000)
# So much must be free to build that matrix, and leave a whole piece for the Receiver's buffer.
_TO_BUILD = const(49_000)
_LEAST = const(5000)  # for a stack, or an area
_PIECE = const(512)
FOR_THE_RADIO = const(64_000)  # bytes for Wi-Fi and a few sockets


def _idf_heap() -> "tuple[int, int]":
    """Its free bytes, and its largest block."""
    esp32 = load("esp32")
    regions = esp32.idf_heap_info(esp32.HEAP_DATA)
    return sum(region[1] for region in regions), max(region[2] for region in regions)


def _grow() -> None:
    """Now, before a font or a Receiver needs it. A piece stays in the area, as an empty one is freed."""
    before, pieces = _idf_heap()[0], []
    while _idf_heap()[0] > before - _LEAST // 2:
        pieces.append(bytearray(_PIECE))
    holders["area", len(holders)] = pieces.pop()
    pieces.clear()


class Reserve:
    """In `with Reserve():` the heap grows only by what a small matrix needs.

    A MemoryError that this may have caused ends the block quietly, so that the caller can go on without it.
    """

    def __init__(self) -> None:
        self._threads = load("_thread")
        self._holding = self._threads.allocate_lock()

    def __enter__(self) -> None:
        gc.collect()
        idf_free, block = _idf_heap()
        free = gc.mem_free() - block  # which counts the next area too
        heap = free + gc.mem_alloc()
        area = max(0, _USUAL_HEAP - heap, _TO_BUILD - free)
        if idf_free - min(block, heap) < FOR_THE_RADIO and block - area > _LEAST:
            try:
                self._hold(block - area)
                if area > _LEAST:
                    _grow()
            except BaseException as error:
                self.__exit__(None, None, None)
                if not isinstance(error, (MemoryError, OSError)):  # the other core took some of the block
                    raise

    def _hold(self, size: int) -> None:
        """Only a thread's stack lets Python hold ESP-IDF's RAM, and give it back."""
        threads = self._threads
        stack_size = threads.stack_size(size)
        try:
            self._holding.acquire()
            threads.start_new_thread(self._holding.acquire, ())
        finally:
            threads.stack_size(stack_size)

    def __exit__(self, kind: object, error: object, traceback: object) -> bool:
        held = self._holding.locked()
        if held:
            self._holding.release()
            time.sleep_ms(20)  # ESP-IDF frees a stack when it is idle
        return bool(held) and kind is MemoryError
