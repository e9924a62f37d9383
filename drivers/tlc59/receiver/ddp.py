"""DDP, the Distributed Display Protocol of 3waylabs, as senders really use it.

Some never push, some send more pixels than the panel has, and they number packets, or frames, or the packets
of all their panels together. So offsets tell where a frame starts, and numbers are trusted only on evidence.
"""

from ..port.runtime import const
from ..port.ticks import elapsed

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

_NOT_RGB = const(0xB0)  # in the type. Senders disagree about its other bits,
_SIZE_BITS = const(0x07)
_16_BITS = const(4)  # but for this
_DISPLAY = const(1)
_FIRST_SERVICE = const(246)  # control, configuration, status
_ALL = const(255)
_LATE = const(5)  # of 15 sequence numbers, so many count as behind, and the rest as ahead
_TOGETHER_MS = const(5)  # packets that have changed places on the way come no further apart
_GATHER_MS = const(50)  # for the rest of a frame that no push will end
_FORGET_MS = const(2500)


class Ddp:
    PORT = 4048
    LARGEST = _HEADER + 4 + 1440  # in one IP packet
    MARK, MARK_AT = b"\x01\x00", _ID  # the default display, and an offset below 16 MB

    def __init__(self, frames: "Frames", universe: int, universe_size: "int | None") -> None:
        if universe != 1 or universe_size not in (None, 510):
            raise ValueError('DDP has no universes; universe= and universe_size= are for "sacn"')
        self._frames, self._numbers = frames, _Numbers()
        self._heard = 0
        self._next = 0  # the offset that would follow the last data
        self._unpushed = 2  # frames in a row that had no push; from two, none is waited for
        self._open = False  # whether a frame has begun,
        self._has_start = False  # has had its first byte,
        self._shown = False  # and has been shown without its push

    def measure(self, data: bytearray, at: int, end: int) -> int:
        """The size that the header at `at` claims; 0 if it is no header."""
        if end - at < _HEADER or data[at + _FLAGS] & _VERSION != _VERSION_1:
            return 0
        length = data[at + _LENGTH] << 8 | data[at + _LENGTH + 1]
        target = data[at + _ID]
        if not (target == _DISPLAY or target >= _FIRST_SERVICE):
            return 0
        return length + (_HEADER + 4 if data[at + _FLAGS] & _TIMECODE else _HEADER)

    def take(self, data: bytearray, at: int, size: int, now: int) -> "str | None":
        """Act on a measured packet. If it is dropped, gives the reason."""
        flags = data[at + _FLAGS]
        length = data[at + _LENGTH] << 8 | data[at + _LENGTH + 1]
        if flags & _NOT_PIXELS or data[at + _ID] not in (_DISPLAY, _ALL) or not (length or flags & _PUSH):
            return "a DDP packet had no pixels for the default display"
        offset = data[at + _OFFSET + 1] << 16 | data[at + _OFFSET + 2] << 8 | data[at + _OFFSET + 3]
        if length:
            if data[at + _TYPE] & _NOT_RGB or data[at + _TYPE] & _SIZE_BITS == _16_BITS:
                return "the DDP data was not 8-bit RGB"
            if data[at + _OFFSET] or (offset >= self._frames.size and not self._open):
                return "the DDP data began past the panel's end; its channels must count from 1"
            if not self._place(data[at + _SEQUENCE] & 15, offset, length, flags & _PUSH, now):
                return "a DDP packet came after its frame"
            self._store(offset, data, at + size - length, length)
        self._heard = now
        return self._push() if flags & _PUSH else None

    def _place(self, number: int, offset: int, length: int, pushes: int, now: int) -> bool:
        """Find the frame that a packet belongs to. False if that is over."""
        quiet_ms = elapsed(now, self._heard)
        together = quiet_ms <= _TOGETHER_MS
        # After longer, the numbers may have gone round.
        repeated = offset + length == self._next and number == self._numbers.newest and quiet_ms < _GATHER_MS
        if repeated and self._open and (offset or together):
            return True
        if repeated and offset and number and together:  # it has pushed already
            return False
        starts = not offset and (self._has_start or not self._open)
        follows = self._open and offset == self._next
        # A first packet can do no harm, unless it is a whole frame, or cuts one short.
        harms = pushes or not starts or (self._open and not self._unpushed)
        if not self._numbers.follow(number, starts, follows, bool(together and harms)):
            return False
        if starts and self._open:
            self._unpushed = min(2, self._unpushed + 1)
            self._show_unpushed()
            self._shown = False
        self._open = True
        self._has_start = self._has_start or not offset
        return True

    def _store(self, offset: int, data: bytearray, at: int, length: int) -> None:
        room, self._next = self._frames.size - offset, offset + length
        if room > 0:
            self._frames.put(offset, data, at, length if length < room else room)
            self._shown = False
            if length >= room:
                self._show_unpushed()

    def _show_unpushed(self) -> None:
        if self._unpushed == 2 and not self._shown:
            self._shown = True
            if self._numbers.frame_is_whole():
                self._frames.finish()

    def _push(self) -> "str | None":
        whole = self._shown or self._numbers.frame_is_whole()
        if whole and not self._shown:
            self._frames.finish()
        self._numbers.end_frame()
        self._unpushed = 0
        self._open = self._has_start = self._shown = False
        return None if whole else "a DDP frame lost some of its packets on the way"

    def tick(self, now: int) -> None:
        if self._open or self._unpushed < 2:
            quiet = elapsed(now, self._heard)
            if quiet > _GATHER_MS and self._open:
                self._show_unpushed()
            if quiet > _FORGET_MS:  # the next sender may be of another kind
                self._unpushed = 2
                self._open = self._has_start = self._shown = False


class _Numbers:
    """What a sender's sequence numbers tell. They run from 1 to 15, and 0 is none."""

    def __init__(self) -> None:
        self.newest = 0
        self._moved = 0  # how far, since the last frame ended
        self._skipped = 0  # within the frame that is arriving
        self._rising = True  # whether a lower number means an older packet
        self._steps = 0  # by one, within this frame
        self._trust = 0  # how many more frames with a gap are taken to have lost packets

    def follow(self, number: int, starts_frame: bool, follows: bool, may_be_late: bool) -> bool:
        """False if the packet is from a frame that is over."""
        step = (number - self.newest) % 15 if number and self.newest else 1
        behind = 15 - step if step >= 15 - _LATE else 0
        if behind and may_be_late and self._rising and not follows:
            if behind >= self._moved or starts_frame:
                return False
            self._skipped -= 1
            return True
        if starts_frame:
            self._rising = step == 1 or (self._rising and not behind)
            self._skipped = self._steps = 0
        elif step > 1 or not (step or follows):  # 15 steps look like none
            self._skipped += (step - 1) % 15
        elif number:
            self._steps += step
        self.newest, self._moved = number, min(15, self._moved + step)
        return True

    def frame_is_whole(self) -> bool:
        if self._skipped <= 0:
            self._trust = 2 if self._steps else self._trust
            return True
        self._trust = max(-1, self._trust - 1)
        return self._trust < 0

    def end_frame(self) -> None:
        self._moved = self._skipped = self._steps = 0
