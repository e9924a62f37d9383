"""Painting for parts that take a 16-bit word for each LED, high byte first."""

from array import array

from . import NO_SOURCE, Painter, loops

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from . import Bytes, Job


class WordPainter(Painter):
    """A level goes in the top bits of its word. Places with no source are left alone."""

    def __init__(self, job: "Job") -> None:
        super().__init__(job)
        self._levels = array("H", job.curve)
        self._viper: Any = None
        if loops().IN_VIPER:
            from . import words_viper

            self._viper = words_viper
        else:
            from .plain import Reader

            self._reader = Reader(job, self._levels)
            self._column = array("H", bytes(2 * job.rows))

    def _rescale(self, share: int, cut: int) -> None:
        loops().scale(self._job.curve, self._levels, share, cut)

    def _paint(self, pixels: "Bytes", frame: bytearray, form: int) -> None:
        job = self._job
        if self._viper:
            self._viper.paint_words(pixels, frame, form, job, self._levels)
            return
        column, offsets = self._column, job.offsets
        rows, shift = job.rows, 16 - job.bits
        for run in range(job.runs):
            for place in range(job.places):
                source = job.sources[run * job.places + place]
                if source != NO_SOURCE:
                    self._reader.read(pixels, form, source, column, 0)
                    for row in range(rows):
                        word, at = column[row] << shift, offsets[run * rows + row] + 2 * place
                        frame[at], frame[at + 1] = word >> 8, word & 255

    def weigh(self, frame: bytearray) -> int:
        job = self._job
        if self._viper:
            return int(self._viper.weigh_words(frame, job))
        total, shift = 0, 16 - job.bits
        for row in range(len(job.offsets)):
            first = row // job.rows * job.places
            for place in range(job.places):
                if job.sources[first + place] != NO_SOURCE:
                    at = job.offsets[row] + 2 * place
                    total += (frame[at] << 8 | frame[at + 1]) >> shift
        return total
