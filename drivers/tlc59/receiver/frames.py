"""The frame that is arriving, and the last one that is whole."""

from io import BytesIO

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BLACK = bytes(48)


class Frames:
    def __init__(self, size: int) -> None:
        self.size = size
        self.whole = bytearray(size)
        self.fresh = False  # whether `whole` has yet to be shown
        self.partial = False  # whether some of the next has come
        # A stream, as a board can write a part of a buffer to one without allocating a slice.
        self._arriving: Any
        self._arriving = BytesIO()
        self._arriving.write(self.whole)
        try:
            self._arriving.write(_BLACK, 0, 0)
            self._writes_parts = True
        except TypeError:
            self._writes_parts = False

    def put(self, offset: int, data: "bytes | bytearray", at: int, count: int) -> None:
        """The caller has checked that `offset + count` is within `size`."""
        self.partial = True
        self._arriving.seek(offset)
        if self._writes_parts:
            self._arriving.write(data, at, count)
        else:
            self._arriving.write(data[at : at + count])

    def finish(self) -> None:
        self._arriving.seek(0)
        self._arriving.readinto(self.whole)
        self.fresh, self.partial = True, False

    def clear(self) -> None:
        offset = 0
        while offset < self.size:
            self.put(offset, _BLACK, 0, min(len(_BLACK), self.size - offset))
            offset += len(_BLACK)
        self.finish()
