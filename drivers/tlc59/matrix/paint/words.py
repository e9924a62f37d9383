"""Painting for parts that take a 16-bit word for each LED, high byte first."""

from array import array

from . import NO_SOURCE, Painter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from . import Bytes, Job


class WordPainter(Painter):
    """A level goes in the top bits of its word. Places with no source are left alone."""

    def __init__(self, job: "Job") -> None:
        super().__init__(job)
        self._viper: Any = None
        if self._loops.IN_VIPER:
            from . import words_viper

            self._viper = words_viper
        else:
            from .plain import Reader

            self._reader = Reader(job, self._levels)
            self._words = array("H", bytes(2 * job.rows))

    def _paint(self, pixels: "Bytes", frame: bytearray, form: int) -> None:
        job = self.job
        if self._viper:
            self._viper.paint_words(pixels, frame, form, job, self._levels)
            return
        for run in range(job.runs):
            for column in range(len(job.columns)):
                source = job.sources[run * len(job.columns) + column]
                if source != NO_SOURCE:
                    self._reader.read(pixels, form, column, source, self._words, 0)
                    self._write(frame, run, job.columns[column])

    def _write(self, frame: bytearray, run: int, byte: int) -> None:
        job = self.job
        for row in range(job.rows):
            word, at = self._words[row] << 16 - job.bits, job.offsets[run * job.rows + row] + byte
            frame[at], frame[at + 1] = word >> 8, word & 255

    def _weigh(self, frame: bytearray, masks: bytes) -> int:
        job = self.job
        if self._viper:
            return int(self._viper.weigh_words(frame, job, masks))
        total = 0
        for offset in job.offsets:
            for column in range(len(masks)):
                if masks[column]:
                    at = offset + job.columns[column]
                    total += (frame[at] << 8 | frame[at + 1]) >> 16 - job.bits
        return total
