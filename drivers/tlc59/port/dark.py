"""`with driver.dark():`, for chains and matrices alike."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .lease import Lease


class Dark:
    """Counts a driver's open blocks. `rest` returns once no LED is lit, even if the clocks then stop.

    A callback may open a block anywhere, so `rest` and `resume` must be safe to repeat, and to interrupt.
    """

    def __init__(self, lease: "Lease", rest: "Callable[[], None]", resume: "Callable[[], None]") -> None:
        self.lease, self._rest, self._resume = lease, rest, resume
        self.depth = 0

    def __enter__(self) -> None:
        self.lease.check()
        try:
            self.depth += 1
            self._rest()
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, kind: object = None, error: object = None, traceback: object = None) -> None:
        try:
            self.depth -= 1
            self._light_again()
        except BaseException:  # a Ctrl-C must not leave it dark for good
            self._light_again()
            raise

    def _light_again(self) -> None:
        if self.lease.open and not self.depth:
            self._resume()
            if self.depth:  # a callback has opened a block meanwhile
                self._rest()
