"""DDP, the Distributed Display Protocol of 3waylabs."""

from ..port.runtime import const, elapsed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .frames import Frames

# The header's fields
_FLAGS = const(0)
_SEQUENCE = const(1)
_TYPE = const(2)
_ID = const(3)
_OFFSET = const(4)
_LENGTH = const(8)
_HEADER = const(10)

_VERSION = const(0xC0)
_VERSION_1 = const(0x40)
_TIMECODE = const(0x10)  # four more bytes of header
_NOT_PIXELS = const(0x0E)  # storage, reply, query
_PUSH = const(0x01)

_RGB = (0x0B, 0x00, 0x01)  # 8-bit RGB; undefined; and RGB as the first edition had it
_DISPLAY = const(1)
_FIRST_SERVICE = const(246)  # control, configuration, status
_ALL = const(255)
_MOST_DATA = const(1440)
_LATE = const(5)  # of 15 sequence numbers, so many count as behind, and the rest as ahead
_FORGET_MS = const(1000)


class Ddp:
    PORT = 4048
    LARGEST = _HEADER + 4 + _MOST_DATA
    MARK, MARK_AT = b"\x01\x00", _ID  # the default display, and an offset below 16 MB

    def __init__(self, frames: "Frames") -> None:
        self._frames = frames
        self._newest = 0  # sequence number; 0 is none
        self._since_push = 0  # how far that has moved on
        self._heard = 0

    def measure(self, data: bytearray, at: int, end: int) -> int:
        """The size that the header at `at` claims for its packet; 0 if it is no header."""
        if end - at < _HEADER or data[at + _FLAGS] & _VERSION != _VERSION_1:
            return 0
        length = data[at + _LENGTH] << 8 | data[at + _LENGTH + 1]
        target = data[at + _ID]
        if length > _MOST_DATA or not (target == _DISPLAY or target >= _FIRST_SERVICE):
            return 0
        return length + (_HEADER + 4 if data[at + _FLAGS] & _TIMECODE else _HEADER)

    def take(self, data: bytearray, at: int, size: int, now: int) -> bool:
        """Act on a packet of the size that it claims. False, with nothing changed, if it is dropped."""
        flags = data[at + _FLAGS]
        if flags & _NOT_PIXELS or data[at + _ID] not in (_DISPLAY, _ALL):
            return False
        length = data[at + _LENGTH] << 8 | data[at + _LENGTH + 1]
        offset = data[at + _OFFSET + 1] << 16 | data[at + _OFFSET + 2] << 8 | data[at + _OFFSET + 3]
        if not length:
            if not flags & _PUSH:
                return False
        elif data[at + _OFFSET] or offset + length > self._frames.size or data[at + _TYPE] not in _RGB:
            return False
        if self._is_late(data[at + _SEQUENCE] & 15):
            return False
        self._heard = now
        if length:
            self._frames.put(offset, data, at + size - length, length)
        if flags & _PUSH:
            self._since_push = 0
            self._frames.finish()
        return True

    def _is_late(self, sequence: int) -> bool:
        """Whether its frame has been pushed. Some senders number packets, and some frames."""
        if sequence and self._newest:
            behind = (self._newest - sequence) % 15
            if behind <= _LATE:
                return behind > 0 and behind >= self._since_push
            self._since_push = min(15, self._since_push + 15 - behind)
        elif sequence:
            self._since_push = 15
        self._newest = sequence or self._newest
        return False

    def tick(self, now: int) -> None:
        if self._newest and elapsed(now, self._heard) > _FORGET_MS:
            self._newest = 0
