"""A chain's frame, and whose turn it is to use its bus."""

from .port.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# The modes of a turn. In mode 0 the chain is open, and show() need only send the frame.
CAREFUL = const(1)
BUSY = const(2)  # a transfer is under way, so whoever calls now has interrupted it


class Turn:
    """All that show() needs. It is apart from the chain, as a board is slow to search a large object."""

    def __init__(self, stream: bytearray) -> None:
        self.mode = CAREFUL
        self.wanted = 0  # the steps that wait for their turn
        self.stream, self.shown = stream, bytearray(stream)  # the values as set, and as last shown
        self.all = self[:]  # made once, as a slice allocates
        self.send: Callable[[object], None] = print  # until there is a bus
        self.job: object = None  # that sends `shown`
        self.plain_bits = 0  # how many channels are a bit each, end to end; none once it is closed

    def __getitem__(self, key: slice) -> slice:
        """MicroPython has no other way to make one."""
        return key
