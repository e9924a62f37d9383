"""Plays one of two frames, for whoever asks first: the program, a timer or another thread."""

from ..port.runtime import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..port.lease import Lease

threads = load("_thread")


class Scanner:
    """Has few attributes, as a board can take 40 us to find one among many."""

    def __init__(self, lease: "Lease", play: "Callable[[int], None]", go_dark: "Callable[[], None]") -> None:
        self._lease, self.play, self._go_dark = lease, play, go_dark
        self._lock = threads and threads.allocate_lock()
        self._front = 0
        self.scanning = self.scanned = self._waiting = False

    def once(self) -> None:
        """One frame, unless a callback or another thread is in the middle of one."""
        if self.scanning or (self._lock and not self._lock.acquire(0)):
            return
        whole = False
        try:  # with an `except` or one more variable, this call's frame would come from the heap
            self.scanning = True
            if self._waiting:
                self._front, self._waiting = 1 - self._front, False
            if self._lease.open:
                self.play(self._front)
            self.scanned, whole = not self._waiting, True
        finally:
            if self._lock:
                self._lock.release()
            self.scanning = False
            if not whole:
                self._go_dark()

    def back(self) -> int:
        """The frame to paint. It is not played before `swap`."""
        self._waiting = False
        return 1 - self._front

    def swap(self) -> None:
        if self.scanning:  # the next show() must not paint over the frame that is being sent
            self._waiting = True
        else:
            self._front = 1 - self._front
        self.scanned = False
