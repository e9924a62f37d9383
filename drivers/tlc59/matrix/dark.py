"""`with matrix.dark():`"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import Matrix


class Dark:
    def __init__(self, matrix: "Matrix") -> None:
        self._matrix = matrix

    def __enter__(self) -> None:
        matrix = self._matrix
        tone, brightness = matrix._tone, matrix.brightness
        self._saved = tone.unit and (bytes(tone.frame), tone.unit, tone.painter.total)
        tone.set_brightness(0)
        try:
            for _ in range(2):  # a frame counts as shown while the last slot of the one before still shines
                matrix.show()
                matrix.wait()
        finally:
            tone.set_brightness(brightness)
        tone.unit = 0  # until the next show()

    def __exit__(self, *exception: object) -> None:
        scan, tone = self._matrix._scan, self._matrix._tone
        if self._saved and not tone.unit and scan.lease.open:
            tone.frame = scan.back()
            tone.frame[:], tone.unit, tone.painter.total = self._saved
            scan.show(tone.frame, tone.unit)
