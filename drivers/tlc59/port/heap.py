"""Keeps a board's heap in one piece while the drivers load and construct things.

A board puts each object in the first gap that fits, never moves one, and collects garbage only when nothing
fits. Left alone, it would strew what stays over the whole heap, and no large buffer would fit in between.
"""

import gc
import sys

from .runtime import ON_A_BOARD, mcu

# Between two collections. Less slows the start, and pays only where the heap grows at Wi-Fi's cost:
# on an ESP32 without PSRAM.
_GARBAGE_BYTES = 2048 if mcu().startswith("ESP32") and gc.mem_free() < 300_000 else 12288


class Construction:
    """`with Construction():` goes round whatever makes both garbage and objects that stay.

    MicroPython collects early in the block. CircuitPython cannot be told to, and collects as a block begins;
    so each stage of a long construction is a block. The `*_setup` modules that it loads leave at its end.
    """

    _threshold = 0  # as it was before

    def __enter__(self) -> None:
        if ON_A_BOARD:
            self._loaded, self._was_enabled = list(sys.modules), gc.isenabled()
            gc.enable()
            if hasattr(gc, "threshold"):
                self._threshold = gc.threshold()
                gc.threshold(_GARBAGE_BYTES)
            else:
                gc.collect()

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if ON_A_BOARD:
            try:
                for name in list(sys.modules):
                    if name.endswith("setup") and name.startswith("tlc59.") and name not in self._loaded:
                        # On MicroPython, a later stage may still run what a block within a block has made.
                        unload(name, self._threshold != _GARBAGE_BYTES)
            finally:
                if hasattr(gc, "threshold"):
                    gc.threshold(self._threshold)
                if not self._was_enabled:
                    gc.disable()


def unload(name: str, empty: bool = True) -> None:
    package, _, child = name.rpartition(".")
    if empty:  # or else a stray pointer to one function would keep them all, and all that they import
        getattr(sys.modules[name], "__dict__", {}).clear()
    # MicroPython holds on to a deleted key's value, so each gets another first.
    sys.modules[name] = sys
    del sys.modules[name]
    setattr(sys.modules[package], child, None)
    delattr(sys.modules[package], child)
