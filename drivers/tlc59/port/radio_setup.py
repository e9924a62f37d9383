"""Keeps a construction on an ESP32 from taking the RAM that Wi-Fi needs.

There the heap grows by areas, which it takes from ESP-IDF and does not give back. A new one is as large as
all the others together or, failing that, is ESP-IDF's whole largest block. One more byte can thus take 56 KB.
"""

import gc
import time

from .runtime import const, load

_LEAST_STACK = const(5000)
_ENOUGH = const(64_000)  # bytes for Wi-Fi and a few sockets


class Reserve:
    """In `with Reserve(needed):` the heap can grow only until so many of its bytes are free.

    A MemoryError that this may have caused ends the block quietly, so that the caller can go on without it.
    """

    def __init__(self, needed: int) -> None:
        self._needed, self._threads = needed, load("_thread")
        self._holding = self._threads.allocate_lock()

    def __enter__(self) -> None:
        gc.collect()
        esp32, threads = load("esp32"), self._threads
        regions = esp32.idf_heap_info(esp32.HEAP_DATA)
        block = max(region[2] for region in regions)
        free = gc.mem_free() - block  # which counts the next area too
        left_by_an_area = sum(region[1] for region in regions) - min(block, free + gc.mem_alloc())
        spared = block - max(0, self._needed - free)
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
