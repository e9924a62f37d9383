"""Streams a frame file from flash to a matrix."""

from .matrix import Matrix
from .matrix.frame_file import FrameFile, Picture
from .matrix.paint import convert
from .port.runtime import const
from .port.ticks import elapsed, millisecond_clock
from .port.validate import whole

_MOST_LATE_MS = const(250)  # that is made up for. After a longer stall the clip would race


class Player:
    """Shows the frames of the file at `path`. They must be the size of `matrix`, unless `at` places them."""

    def __init__(self, matrix: Matrix, path: str, *, at: "tuple[int, int] | None" = None) -> None:
        if at is not None:
            if not isinstance(at, (tuple, list)) or len(at) != 2:
                raise TypeError("at must be an (x, y), not %r" % (at,))
            at = whole("x in at=", at[0], -65535, 65535), whole("y in at=", at[1], -65535, 65535)
        self._matrix, self._at = matrix, at
        self._picture: Picture | None = None
        # A subclass's own show() may take no frame, or draw on the canvas first.
        self._takes_frames = not at and getattr(type(matrix), "show", None) is Matrix.show
        self._file = FrameFile(path, None if at else (matrix.width, matrix.height))
        self._closed = False

    def play(self, loops: "int | None" = 1) -> None:
        """Play the file from its start `loops` times, or for ever if None."""
        if loops is not None and not (isinstance(loops, int) and loops >= 0):
            error = ValueError if isinstance(loops, int) else TypeError
            raise error("loops is %r; give a whole number from 0 up, or None for ever" % (loops,))
        self._require_open()
        self._file.rewind()
        clock = millisecond_clock()
        played, ahead_ms, then = 0, 0, clock()
        while played != loops:
            if self.step() is None:
                played += 1
            else:
                now = clock()  # reading and showing the frame are a part of its delay
                ahead_ms = max(ahead_ms + self._file.delay_ms - elapsed(now, then), -_MOST_LATE_MS)
                then = now
                self._matrix.refresh(max(0, ahead_ms) / 1000)

    def step(self, show: bool = True) -> "float | None":
        """Draw and show the next frame, and give its delay in seconds. At the end, rewind and give None."""
        self._require_open()
        file, matrix = self._file, self._matrix
        if file.at_end():
            file.rewind()
            return None
        file.read()  # first, so that a damaged frame never reaches the matrix
        if self._at:
            self._place(*self._at)
        else:
            convert(file.pixels, matrix.buffer, file.width * file.height)
        if show and self._takes_frames:
            matrix.show(file.pixels)  # which keeps all 24 bits
        elif show:
            matrix.show()
        file.advance()
        return file.delay_ms / 1000

    def _place(self, x: int, y: int) -> None:
        file, picture = self._file, self._picture
        if not picture or (picture.width, picture.height) != (file.width, file.height):
            picture = self._picture = Picture(file.width, file.height, bool(self._matrix.order))
        convert(file.pixels, picture.buffer, file.width * file.height)
        self._matrix.blit(picture, x, y)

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
