"""sACN: ANSI E1.31-2018, whose sections the comments name."""

from ..port.runtime import const
from ..port.ticks import elapsed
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
_RESTART_MS = const(100)  # after such a pause, a low sequence number is a new start, and not a late packet
_UNHEARD = const(-1)
_USUAL_SIZE = const(510)  # 170 pixels. Most senders pad that with two zeros, if at all
_LATE = "an sACN packet was late or repeated"
_MALFORMED = "an sACN packet was malformed, or held no levels"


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


class _Universe:
    """It follows one source at a time: the first heard, until that ends or a higher priority comes."""

    def __init__(self, offset: int, size: int) -> None:
        self.offset, self.size = offset, size  # in the frame
        self.header = bytearray(_SLOTS)  # the source's last
        self.heard = 0
        self.gathered = False  # whether the unfinished frame has it
        self.forget()

    def forget(self) -> None:
        self.newest = _UNHEARD  # sequence number
        self.header[_ROOT] = 0  # no packet matches it now

    def has_source(self, data: bytearray, at: int, now: int) -> bool:
        """Whether it follows this packet's source."""
        if elapsed(now, self.heard) > _LOSS_MS:
            self.forget()
        for byte in range(_CID, _FRAMING):
            if data[at + byte] != self.header[byte]:
                return False
        return self.newest != _UNHEARD


class Sacn:
    PORT = 5568
    LARGEST = _SLOTS + 512
    MARK, MARK_AT = _MARK, 0

    def __init__(self, frames: "Frames", universe: int, universe_size: "int | None") -> None:
        self._frames, self._size_is_a_guess = frames, universe_size is None
        size = _USUAL_SIZE if universe_size is None else whole("universe_size", universe_size, 1, 512)
        self._universes = [_Universe(at, min(size, frames.size - at)) for at in range(0, frames.size, size)]
        self._count = len(self._universes)
        self._first = whole("universe", universe, 1, _LAST_UNIVERSE + 1 - self._count)
        self._foreign = "an sACN packet was not for universes %d to %d; see universe=" % (
            self._first,
            self._first + self._count - 1,
        )
        self._heard = self._sync_heard = 0
        self._forget()

    def _forget(self) -> None:
        for universe in self._universes:
            universe.forget()
            universe.gathered = False
        self._newest_sync = _UNHEARD
        self._named = self._synced = 0  # the sync address in the data, and the one that has been heard
        self._following = self._unfinished = self._held = self._too_full = False

    def measure(self, data: bytearray, at: int, end: int) -> int:
        """The size that the header at `at` claims for its packet; 0 if it is no header."""
        if end - at < _SYNC_SIZE or data.find(_MARK, at, at + _ROOT) != at or data[at + _ROOT] >> 4 != 7:
            return 0
        return _ROOT + ((data[at + _ROOT] & 15) << 8 | data[at + _ROOT + 1])

    def take(self, data: bytearray, at: int, size: int, now: int) -> "str | None":
        """Act on a packet of the size that it claims. If it is dropped, gives the reason."""
        index = (data[at + _UNIVERSE] << 8 | data[at + _UNIVERSE + 1]) - self._first if size >= _SLOTS else -1
        if not 0 <= index < self._count:
            return self._take_other(data, at, size, now)
        universe = self._universes[index]
        header = universe.header
        header[_SEQUENCE] = data[at + _SEQUENCE]
        # A stream repeats its headers but for the sequence number, so one comparison checks them.
        if data.find(header, at, at + _SLOTS) != at:
            reason = self._admit(universe, data, at, size, now)
            if reason or universe.header[_ROOT] == 0:
                return reason
        elif self._is_stale(universe, header[_SEQUENCE], now):
            return _LATE
        universe.newest = header[_SEQUENCE]
        universe.heard = self._heard = now
        if self._too_full or (size == Sacn.LARGEST and self._is_too_full(data, at + size, index)):
            return "an sACN universe had more than 510 channels; give universe_size=512, or 510 to drop them"
        self._gather(universe, data, at + _SLOTS, size - _SLOTS, index == self._count - 1)
        return None

    def _is_too_full(self, data: bytearray, end: int, index: int) -> bool:
        """Whether this stream uses a universe's last two channels. They may be 0 in its later pictures."""
        if self._size_is_a_guess and index < self._count - 1 and (data[end - 1] or data[end - 2]):
            self._too_full, self._unfinished = True, False
        return self._too_full

    def _is_stale(self, universe: _Universe, sequence: int, now: int) -> bool:
        if not _is_late(sequence, universe.newest):
            return False
        if elapsed(now, universe.heard) <= _RESTART_MS:
            return True
        self._newest_sync = _UNHEARD  # that count has started again too
        return False

    def _admit(self, universe: _Universe, data: bytearray, at: int, size: int, now: int) -> "str | None":
        """Follow a new header, if it is the source's next or from a better source. It may end the stream."""
        if _word(data, at + _FRAMING) != 0x7000 + size - _FRAMING or not _holds_pixels(data, at, size):
            return _MALFORMED
        ends = data[at + _OPTIONS] & _TERMINATED  # its slots are then not to be used (6.2.6)
        if universe.has_source(data, at, now):
            if self._is_stale(universe, data[at + _SEQUENCE], now):
                return _LATE
        elif ends or (universe.newest != _UNHEARD and data[at + _PRIORITY] <= universe.header[_PRIORITY]):
            return "another sACN source has that universe, with as high a priority"
        if ends:
            self._end(universe)
        else:
            self._following = True
            for byte in range(_SLOTS):
                universe.header[byte] = data[at + byte]
        return None

    def _gather(self, universe: _Universe, data: bytearray, at: int, count: int, is_last: bool) -> None:
        header = universe.header
        named = self._named = header[_SYNC_ADDRESS] << 8 | header[_SYNC_ADDRESS + 1]
        if header[_OPTIONS] & _FORCE_SYNC and self._newest_sync == _UNHEARD:
            self._synced = 0
        # Only an address whose sync packets have been heard holds data back (6.2.4.1).
        held = self._held = named != 0 and named == self._synced
        if universe.gathered and not held:
            self._finish()  # the last frame ended without its last universe
        self._frames.put(universe.offset, data, at, count if count < universe.size else universe.size)
        universe.gathered = self._unfinished = True
        if is_last and not held:
            self._finish()

    def _take_other(self, data: bytearray, at: int, size: int, now: int) -> "str | None":
        """A packet that names none of our universes."""
        if size < _SYNC_SIZE or _word(data, at + _FRAMING) != 0x7000 + size - _FRAMING:
            return _MALFORMED
        if not (_has(data, at + _VECTOR, b"\0\0\0\x08") and _has(data, at + _FRAMING + 2, b"\0\0\0\1")):
            return self._foreign
        address, sequence = _word(data, at + _SYNCS), data[at + _SYNC_SEQUENCE]
        if size != _SYNC_SIZE or not address or (self._following and address != self._named):
            return "an sACN sync packet was for other panels"
        if address == self._synced and _is_late(sequence, self._newest_sync):
            return _LATE
        self._synced, self._newest_sync, self._sync_heard = address, sequence, now
        if not self._following:
            self._heard = now
        self._finish()
        return None

    def _finish(self) -> None:
        if self._unfinished:
            self._unfinished = False
            for universe in self._universes:
                universe.gathered = False
            self._frames.finish()

    def _end(self, ended: _Universe) -> None:
        if not self._held:
            self._finish()
        ended.forget()
        for universe in self._universes:
            if universe.newest != _UNHEARD:
                return
        self._forget()

    def tick(self, now: int) -> None:
        quiet = elapsed(now, self._heard)
        if quiet > _GATHER_MS and not self._held:
            self._finish()
        if quiet > _LOSS_MS and (self._following or self._synced):
            self._forget()
        if self._newest_sync != _UNHEARD and elapsed(now, self._sync_heard) > _LOSS_MS:
            self._newest_sync = _UNHEARD
