"""Keeps a construction on an ESP32 from taking the RAM that Wi-Fi needs.

There the heap grows by areas, which it takes from ESP-IDF and does not give back. A new one is as large as
all the others together or, failing that, is ESP-IDF's whole largest block. One more byte can thus take 56 KB.
"""

import gc
import time

from .runtime import const, load

# In bytes. A heap of this size holds a 32x16 matrix, a font and a Receiver, in any order.
_USUAL_HEAP = const(132_000)
_TO_BUILD = const(
    48_000
)  # and this much of it must be free, to build the matrix and leave the Receiver's piece
_LEAST_STACK = const(5000)
_ENOUGH = const(64_000)  # bytes for Wi-Fi and a few sockets


class Reserve:
    """In `with Reserve():` the heap can grow only by what a small matrix needs.

    A MemoryError that this may have caused ends the block quietly, so that the caller can go on without it.
    """

    def __init__(self) -> None:
        self._threads = load("_thread")
        self._holding = self._threads.allocate_lock()

    def __enter__(self) -> None:
        gc.collect()
        esp32, threads = load("esp32"), self._threads
        regions = esp32.idf_heap_info(esp32.HEAP_DATA)
        block = max(region[2] for region in regions)
        free = gc.mem_free() - block  # which counts the next area too
        heap = free + gc.mem_alloc()
        left_by_an_area = sum(region[1] for region in regions) - min(block, heap)
        spared = block - max(0, _USUAL_HEAP - heap, _TO_BUILD - free)
        if left_by_an_area < _ENOUGH and spared > _LEAST_STACK:
            # Only a thread's stack lets Python hold ESP-IDF's RAM, and give it back.
            stack_size = threads.stack_size(spared)
            try:
                self._holding.acquire()
                threads.start_new_thread(self._holding.acquire, ())
            except OSError:  # another core has taken some of the block
                self._holding.release()
            finally:
                threads.stack_size(stack_size)

    def __exit__(self, kind: object, error: object, traceback: object) -> bool:
        held = self._holding.locked()
        if held:
            self._holding.release()
            time.sleep_ms(20)  # ESP-IDF frees a stack when it is idle
        return bool(held) and kind is MemoryError
