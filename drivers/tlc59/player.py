"""Streams a frame file, a run of Netpbm pictures, from flash to a matrix."""

from .matrix import Matrix
from .matrix.paint import convert

_DEFAULT_DELAY_MS = 100
_MAX_DELAY_MS = 3_600_000
_MAX_COMMENT = 48  # longer than any comment of ours; the rest of a comment is not kept
_END = -1
_WHITESPACE = (9, 10, 11, 12, 13, 32)
_USUAL_STARTS = {b"P5\n# tlc59-frame 1 delay_ms=": 1, b"P6\n# tlc59-frame 1 delay_ms=": 3}  # bytes a pixel
_DELAY_AT = 28  # their length
_DELAY_DIGITS = 7


class Player:
    """Shows the frames of the file at `path`, which must be the size of `matrix`."""

    def __init__(self, matrix: Matrix, path: str) -> None:
        self._matrix = matrix
        self._path = path
        # A frame is decoded here first, so that a damaged one never reaches the matrix.
        self._frame = self._room = memoryview(bytearray())
        # A subclass's own show() may take no frame, or draw on the canvas first.
        self._takes_frames = getattr(type(matrix), "show", None) is Matrix.show
        self._width, self._height = matrix.width, matrix.height
        self._usual_end = ("\n%d %d\n255\n" % (matrix.width, matrix.height)).encode()
        self._byte = bytearray(1)
        self._closed = False
        self._next_offset = 0
        self._frame_number = 1
        self._delay_ms = _DEFAULT_DELAY_MS
        self._file = open(path, "rb")  # noqa: SIM115 (open until deinit)
        try:
            self._read_frame()
        except BaseException:
            self.deinit()
            raise

    def play(self, loops: "int | None" = 1) -> None:
        """Play the file from its start `loops` times, or for ever if None."""
        if loops is not None and not (isinstance(loops, int) and loops >= 0):
            error = ValueError if isinstance(loops, int) else TypeError
            raise error("loops is %r; give a whole number from 0 up, or None for ever" % (loops,))
        self._require_open()
        self._rewind()
        played = 0
        while played != loops:
            seconds = self.step()
            if seconds is None:
                played += 1
            else:
                self._matrix.refresh(seconds)

    def step(self) -> "float | None":
        """Show the next frame and return its delay in seconds; after the last, rewind and return None."""
        self._require_open()
        if self._next_offset == _END:
            self._rewind()
            return None
        next_offset = self._read_frame()
        convert(self._frame, self._matrix.buffer, self._width * self._height)
        if self._takes_frames:
            self._matrix.show(self._frame)
        else:
            self._matrix.show()
        self._next_offset = next_offset
        self._frame_number += 1
        return self._delay_ms / 1000

    def deinit(self) -> None:
        """Close the file. The matrix keeps its picture."""
        if not self._closed:
            self._closed = True
            self._file.close()

    def __enter__(self) -> "Player":
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()

    def _require_open(self) -> None:
        if self._closed:
            raise ValueError("this Player was deinitialized; make a new one")

    def _rewind(self) -> None:
        self._next_offset = 0
        self._frame_number = 1

    def _error(self, problem: str) -> ValueError:
        return ValueError("%s, frame %d: %s" % (self._path, self._frame_number, problem))

    def _read_frame(self) -> int:
        """Decode the next frame into `_frame`. Returns where the one after it starts, or _END."""
        channels, binary, maxval = self._read_usual_header() or self._read_any_header()
        size = channels * self._width * self._height
        if len(self._frame) != size:
            if len(self._room) < size:
                self._room = memoryview(bytearray(size))
            self._frame = self._room[:size]
        if binary and maxval == 255:
            self._read_exactly(self._frame)
        else:
            self._read_scaled(binary, maxval)

        # With bytes lost or added, the pixels just read are wrong: the next header is the proof.
        following = self._read_nonblank()
        if following == _END:
            return _END
        if following != 80:  # P
            raise self._error("does not end after %dx%d pixels" % (self._width, self._height))
        return self._file.tell() - 1

    def _read_usual_header(self) -> "tuple[int, bool, int] | None":
        """A header just as `tlc59 convert` writes it, in one read; byte by byte would take milliseconds."""
        self._file.seek(self._next_offset)
        head = self._file.read(_DELAY_AT + _DELAY_DIGITS + len(self._usual_end))
        end = head.find(self._usual_end)
        digits = head[_DELAY_AT:end]
        channels = _USUAL_STARTS.get(head[:_DELAY_AT])
        if not (channels and end > 0 and digits.isdigit()):
            return None
        self._delay_ms = int(digits)
        self._file.seek(self._next_offset + end + len(self._usual_end))
        return (channels, True, 255) if self._delay_ms <= _MAX_DELAY_MS else None

    def _read_any_header(self) -> "tuple[int, bool, int]":
        """The samples in a pixel, whether they are binary, and the largest that they can be."""
        self._file.seek(self._next_offset)
        self._delay_ms = _DEFAULT_DELAY_MS
        magic = self._file.read(2)
        if magic not in (b"P2", b"P3", b"P5", b"P6"):
            raise self._error("starts with %r, not P5, P6, P2 or P3; use tlc59 convert" % magic)
        binary = magic in (b"P5", b"P6")
        size, wanted = (self._read_number("width"), self._read_number("height")), (self._width, self._height)
        if size != wanted:
            raise self._error("is %dx%d; use tlc59 convert --size %dx%d" % (size + wanted))
        maxval = self._read_number("maxval")
        if not maxval:
            raise self._error("maxval is 0; it must be 1..65535")
        if binary and self._byte[0] == 13:
            raise self._error("has CR line ends, which shift the pixels; write and copy it as binary")
        return 3 if magic in (b"P3", b"P6") else 1, binary, maxval

    def _read_scaled(self, binary: bool, maxval: int) -> None:
        """Fill `_frame` from samples that are text, or do not run from 0 to 255."""
        frame, samples = self._frame, len(self._frame) // self._height
        wide = maxval > 255
        row = bytearray(2 * samples if wide else samples)
        for start in range(0, len(frame), samples):
            if binary:
                self._read_exactly(row)
            for i in range(samples):
                if not binary:
                    value = self._read_number("a sample")
                elif wide:
                    value = row[2 * i] << 8 | row[2 * i + 1]
                else:
                    value = row[i]
                if value > maxval:
                    raise self._error("a sample is %d, above maxval %d" % (value, maxval))
                frame[start + i] = (value * 255 + maxval // 2) // maxval

    def _read_exactly(self, buffer: "bytearray | memoryview") -> None:
        if self._file.readinto(buffer) != len(buffer):
            raise self._error("is cut short in its pixels")

    def _read_number(self, name: str) -> int:
        byte = self._read_nonblank()
        value = 0
        while 48 <= byte <= 57:
            value = 10 * value + byte - 48
            if value > 65535:
                raise self._error("%s is above 65535" % name)
            byte = self._read_text_byte()
        if byte == _END:
            raise self._error("is cut short: %s, or the line end after it, is missing" % name)
        if byte not in _WHITESPACE:
            raise self._error("%s has %r where a digit belongs" % (name, bytes((byte,))))
        return value

    def _read_nonblank(self) -> int:
        while True:
            byte = self._read_text_byte()
            if byte not in _WHITESPACE:
                return byte

    def _read_text_byte(self) -> int:
        """The next byte; a comment counts as the line end that closes it."""
        byte = self._read_byte()
        if byte == 35:  # the number sign
            comment = bytearray()
            while byte not in (10, 13, _END):
                if len(comment) < _MAX_COMMENT:
                    comment.append(byte)
                byte = self._read_byte()
            if byte != _END:
                self._take_delay(bytes(comment))
        return byte

    def _read_byte(self) -> int:
        return self._byte[0] if self._file.readinto(self._byte) else _END

    def _take_delay(self, comment: bytes) -> None:
        words = comment[1:].split()
        if not words or words[0] != b"tlc59-frame":
            return
        if len(words) > 1 and words[1] != b"1":
            raise self._error("has format version %r; this Player reads version 1" % words[1])
        whole = len(words) == 3 and len(comment) < _MAX_COMMENT
        digits = words[2][9:] if whole and words[2].startswith(b"delay_ms=") else b""
        if not digits.isdigit() or int(digits) > _MAX_DELAY_MS:
            raise self._error("has %r, not '# tlc59-frame 1 delay_ms=0..%d'" % (comment, _MAX_DELAY_MS))
        self._delay_ms = int(digits)
