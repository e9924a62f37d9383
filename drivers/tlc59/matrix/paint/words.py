"""Painting for parts that take a 16-bit word for each LED, high byte first."""

from array import array

from . import NO_SOURCE, Painter, loops

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from . import Bytes, Job


class WordPainter(Painter):
    """A level goes in the top bits of its word. Places with no source are left alone."""

    def __init__(self, job: "Job") -> None:
        super().__init__(job)
        self._levels = array("H", job.curve)
        self._viper: Callable[..., int] | None = None
        if loops().IN_VIPER:
            from .words_viper import paint_words

            self._viper = paint_words
        else:
            from .plain import Reader

            self._reader = Reader(job, self._levels)
            self._column = array("H", bytes(2 * job.rows))

    def _rescale(self, share: int, cut: int) -> None:
        loops().scale(self._job.curve, self._levels, share, cut)

    def _paint(self, pixels: "Bytes", frame: bytearray, form: int) -> None:
        if self._viper:
            self.total = self._viper(pixels, frame, form, self._job, self._levels)
        else:
            self.total = self._paint_plainly(pixels, frame, form)

    def _paint_plainly(self, pixels: "Bytes", frame: bytearray, form: int) -> int:
        job, column = self._job, self._column
        offsets, rows, shift = job.offsets, job.rows, 16 - job.bits
        total = 0
        for run in range(job.runs):
            for place in range(job.places):
                source = job.sources[run * job.places + place]
                if source != NO_SOURCE:
                    self._reader.read(pixels, form, source, column, 0)
                    for row in range(rows):
                        word, at = column[row] << shift, offsets[run * rows + row] + 2 * place
                        frame[at], frame[at + 1] = word >> 8, word & 255
                        total += column[row]
        return total

    def weigh(self, frame: bytearray) -> int:
        return self.total
