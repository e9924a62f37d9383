"""sACN: ANSI E1.31-2018, whose sections the comments name."""

from ..port.runtime import const, elapsed
from ..port.validate import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .frames import Frames

# The root layer (table 4-1)
_MARK = b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00"
_ROOT = const(16)
_VECTOR = const(18)
_CID = const(22)
_FRAMING = const(38)
# A data packet's framing and DMP layers
_PRIORITY = const(108)
_SYNC_ADDRESS = const(109)
_SEQUENCE = const(111)
_OPTIONS = const(112)
_UNIVERSE = const(113)
_DMP = const(115)
_COUNT = const(123)
_START_CODE = const(125)
_SLOTS = const(126)
# A synchronization packet (table 4-2)
_SYNC_SEQUENCE = const(44)
_SYNCS = const(45)
_SYNC_SIZE = const(49)

_PREVIEW = const(0x80)
_TERMINATED = const(0x40)
_FORCE_SYNC = const(0x20)

_LAST_UNIVERSE = const(63999)
_LOSS_MS = const(2500)  # E131_NETWORK_DATA_LOSS_TIMEOUT
_GATHER_MS = const(50)  # a sender may skip the universes that have not changed
_UNHEARD = const(-1)


# What runs for every packet spells these two out, as a call costs a board more than they do.
def _word(data: bytearray, at: int) -> int:
    return data[at] << 8 | data[at + 1]


def _has(data: bytearray, at: int, part: "bytes | bytearray") -> bool:
    return data.find(part, at, at + len(part)) == at  # a slice would allocate


def _holds_pixels(data: bytearray, at: int, size: int) -> bool:
    return (
        size <= Sacn.LARGEST
        and _has(data, at + _VECTOR, b"\0\0\0\4")
        and _has(data, at + _FRAMING + 2, b"\0\0\0\2")
        and data[at + _PRIORITY] <= 200
        and not data[at + _OPTIONS] & _PREVIEW
        and _word(data, at + _DMP) == 0x7000 + size - _DMP
        and _has(data, at + _DMP + 2, b"\2\xa1\0\0\0\1")  # set property, from 0 in steps of 1
        and _word(data, at + _COUNT) == size - _START_CODE
        and not data[at + _START_CODE]
    )


def _is_late(sequence: int, newest: int) -> bool:
    return newest != _UNHEARD and (newest - sequence) & 255 < 20  # 6.7.2


class Sacn:
    """Follows one source at a time: the first heard, until it ends or a higher priority comes."""

    PORT = 5568
    LARGEST = _SLOTS + 512
    MARK, MARK_AT = _MARK, 0

    def __init__(self, frames: "Frames", universe: int, universe_size: int) -> None:
        self._frames = frames
        self._size = whole("universe_size", universe_size, 1, 512)
        count = self._count = -(-frames.size // self._size)
        self._first = whole("universe", universe, 1, _LAST_UNIVERSE + 1 - count)
        self._newest = [_UNHEARD] * count  # each universe's sequence number
        self._gathered = bytearray(count)  # whether the unfinished frame has it
        self._headers = [bytearray(_SLOTS) for _ in range(count)]  # the source's last, for each universe
        self._source = bytearray(16)
        self._heard = self._sync_heard = 0
        self._forget()

    def _forget(self) -> None:
        for index in range(self._count):
            self._newest[index] = _UNHEARD
            self._gathered[index] = 0
            self._headers[index][_ROOT] = 0  # no packet matches it now
        self._priority = self._newest_sync = _UNHEARD
        self._named = self._synced = 0  # the sync address in the data, and the one that has been heard
        self._unfinished = self._held = False

    def measure(self, data: bytearray, at: int, end: int) -> int:
        """The size that the header at `at` claims for its packet; 0 if it is no header."""
        if end - at < _SYNC_SIZE or data.find(_MARK, at, at + _ROOT) != at or data[at + _ROOT] >> 4 != 7:
            return 0
        return _ROOT + ((data[at + _ROOT] & 15) << 8 | data[at + _ROOT + 1])

    def take(self, data: bytearray, at: int, size: int, now: int) -> bool:
        """Act on a packet of the size that it claims. False, with nothing changed, if it is dropped."""
        index = (data[at + _UNIVERSE] << 8 | data[at + _UNIVERSE + 1]) - self._first if size >= _SLOTS else -1
        header = self._headers[index] if 0 <= index < self._count else None
        if header:
            header[_SEQUENCE] = data[at + _SEQUENCE]
        # A stream repeats its headers but for the sequence number, so one comparison checks them.
        if header and data.find(header, at, at + _SLOTS) == at:
            if _is_late(header[_SEQUENCE], self._newest[index]):
                return False
        elif size < _SYNC_SIZE or _word(data, at + _FRAMING) != 0x7000 + size - _FRAMING:
            return False
        elif _has(data, at + _VECTOR, b"\0\0\0\x08") and _has(data, at + _FRAMING + 2, b"\0\0\0\1"):
            return size == _SYNC_SIZE and self._take_sync(data, at, now)
        elif not (header and _holds_pixels(data, at, size) and self._admit(data, at, index)):
            return False
        elif data[at + _OPTIONS] & _TERMINATED:  # its slots are not to be used (6.2.6)
            self._end_stream()
            return True
        else:
            for byte in range(_SLOTS):
                header[byte] = data[at + byte]

        self._newest[index], self._priority, self._heard = header[_SEQUENCE], header[_PRIORITY], now
        named = self._named = header[_SYNC_ADDRESS] << 8 | header[_SYNC_ADDRESS + 1]
        if header[_OPTIONS] & _FORCE_SYNC and self._newest_sync == _UNHEARD:
            self._synced = 0
        # Only an address whose sync packets have been heard holds data back (6.2.4.1).
        held = self._held = named != 0 and named == self._synced
        if self._gathered[index] and not held:
            self._finish()  # the last frame ended without its last universe
        offset, last = index * self._size, index == self._count - 1
        count = self._frames.size - offset if last else self._size
        self._frames.put(offset, data, at + _SLOTS, count if count < size - _SLOTS else size - _SLOTS)
        self._gathered[index], self._unfinished = 1, True
        if last and not held:
            self._finish()
        return True

    def _admit(self, data: bytearray, at: int, index: int) -> bool:
        """Whether this packet is the source's next, or from a better source, which is then followed."""
        if self._priority != _UNHEARD and _has(data, at + _CID, self._source):
            return not _is_late(data[at + _SEQUENCE], self._newest[index])
        if data[at + _PRIORITY] <= self._priority or data[at + _OPTIONS] & _TERMINATED:
            return False
        if self._priority != _UNHEARD:
            self._forget()
        for byte in range(16):
            self._source[byte] = data[at + _CID + byte]
        return True

    def _take_sync(self, data: bytearray, at: int, now: int) -> bool:
        address, sequence = _word(data, at + _SYNCS), data[at + _SYNC_SEQUENCE]
        if not address or (self._priority != _UNHEARD and address != self._named):
            return False
        if address == self._synced and _is_late(sequence, self._newest_sync):
            return False
        self._synced, self._newest_sync, self._sync_heard = address, sequence, now
        if self._priority == _UNHEARD:
            self._heard = now
        self._finish()
        return True

    def _finish(self) -> None:
        if self._unfinished:
            self._unfinished = False
            for index in range(self._count):
                self._gathered[index] = 0
            self._frames.finish()

    def _end_stream(self) -> None:
        if not self._held:
            self._finish()
        self._forget()

    def tick(self, now: int) -> None:
        quiet = elapsed(now, self._heard)
        if quiet > _LOSS_MS and (self._priority != _UNHEARD or self._synced):
            self._end_stream()
        elif quiet > _GATHER_MS and not self._held:
            self._finish()
        if self._newest_sync != _UNHEARD and elapsed(now, self._sync_heard) > _LOSS_MS:
            self._newest_sync = _UNHEARD
