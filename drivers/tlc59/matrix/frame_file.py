"""Reads a frame file, which is a run of Netpbm pictures, for `Matrix.load` and `Player`."""

from .canvas import framebuf  # type: ignore[attr-defined]  # the runtime's own, or ours
from .paint import convert

_DEFAULT_DELAY_MS = 100
_MAX_DELAY_MS = 3_600_000
_MAX_COMMENT = 48  # longer than any comment of ours; the rest of a comment is not kept
_END = -1
_WHITESPACE = (9, 10, 11, 12, 13, 32)
_USUAL_STARTS = {b"P5\n# tlc59-frame 1 delay_ms=": 1, b"P6\n# tlc59-frame 1 delay_ms=": 3}  # bytes a pixel
_DELAY_AT = 28  # their length
_DELAY_DIGITS = 7


class Picture(framebuf.FrameBuffer):
    """In a canvas's format."""

    def __init__(self, width: int, height: int, in_color: bool) -> None:
        self.width, self.height = width, height
        self.buffer = bytearray(width * height * (2 if in_color else 1))
        super().__init__(self.buffer, width, height, framebuf.RGB565 if in_color else framebuf.GS8)


def first_picture(path: str, in_color: bool) -> Picture:
    file = FrameFile(path)
    try:
        picture = Picture(file.width, file.height, in_color)
        convert(file.pixels, picture.buffer, file.width * file.height)
        return picture
    finally:
        file.close()


class FrameFile:
    """Opening it reads the first frame. With a `size`, every frame must have that."""

    def __init__(self, path: str, size: "tuple[int, int] | None" = None) -> None:
        self._path, self._size = path, size
        self.pixels = self._room = memoryview(bytearray())  # RGB888 or grey
        self.delay_ms = _DEFAULT_DELAY_MS
        self._byte = bytearray(1)
        self._adopt(*size or (0, 0))
        self._file = open(path, "rb")  # noqa: SIM115 (open until close)
        try:
            self._length = self._file.seek(0, 2)
            self.rewind()
            self.read()
            self.rewind()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._file.close()

    def rewind(self) -> None:
        self._start, self._number = 0, 1

    def at_end(self) -> bool:
        return self._start == _END

    def advance(self) -> None:
        """Past the frame that was read."""
        self._start = self._following
        self._number += 1

    def _adopt(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self._usual_end = ("\n%d %d\n255\n" % (width, height)).encode()

    def _error(self, problem: str) -> ValueError:
        return ValueError("%s, frame %d: %s" % (self._path, self._number, problem))

    def read(self) -> None:
        """Decode the next frame into `pixels`. A damaged one is an error, and stays the next."""
        channels, binary, maxval = self._read_usual_header() or self._read_any_header()
        size = channels * self.width * self.height
        if len(self.pixels) != size:
            if not self._size and size > self._length:  # before so much RAM is asked for
                raise self._error("is cut short in its pixels")
            if len(self._room) < size:
                self._room = memoryview(bytearray(size))
            self.pixels = self._room[:size]
        if binary and maxval == 255:
            self._read_exactly(self.pixels)
        else:
            self._read_scaled(binary, maxval)

        # With bytes lost or added, the pixels just read are wrong: the next header is the proof.
        following = self._read_nonblank()
        if following not in (_END, 80):  # P
            raise self._error("does not end after %dx%d pixels" % (self.width, self.height))
        self._following = _END if following == _END else self._file.tell() - 1

    def _read_usual_header(self) -> "tuple[int, bool, int] | None":
        """A header just as `tlc59 convert` writes it, in one read; byte by byte would take milliseconds."""
        self._file.seek(self._start)
        head = self._file.read(_DELAY_AT + _DELAY_DIGITS + len(self._usual_end))
        end = head.find(self._usual_end)
        digits = head[_DELAY_AT:end]
        channels = _USUAL_STARTS.get(head[:_DELAY_AT])
        if not (channels and self.width and end > 0 and digits.isdigit()):
            return None
        self.delay_ms = int(digits)
        self._file.seek(self._start + end + len(self._usual_end))
        return (channels, True, 255) if self.delay_ms <= _MAX_DELAY_MS else None

    def _read_any_header(self) -> "tuple[int, bool, int]":
        """The samples in a pixel, whether they are binary, and the largest that they can be."""
        self._file.seek(self._start)
        self.delay_ms = _DEFAULT_DELAY_MS
        magic = self._file.read(2)
        if magic not in (b"P2", b"P3", b"P5", b"P6"):
            raise self._error("starts with %r, not P5, P6, P2 or P3; use tlc59 convert" % magic)
        binary = magic in (b"P5", b"P6")
        size = self._read_number("width"), self._read_number("height")
        if self._size and size != self._size:
            raise self._error("is %dx%d; use tlc59 convert --size %dx%d" % (size + self._size))
        if 0 in size:
            raise self._error("is %dx%d, which has no pixels" % size)
        self._adopt(*size)
        maxval = self._read_number("maxval")
        if not maxval:
            raise self._error("maxval is 0; it must be 1..65535")
        if binary and self._byte[0] == 13:
            raise self._error("has CR line ends, which shift the pixels; write and copy it as binary")
        return 3 if magic in (b"P3", b"P6") else 1, binary, maxval

    def _read_scaled(self, binary: bool, maxval: int) -> None:
        """Fill `pixels` from samples that are text, or do not run from 0 to 255."""
        frame, samples = self.pixels, len(self.pixels) // self.height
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
        self.delay_ms = int(digits)
