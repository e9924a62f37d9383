"""Keeps a camera's pictures."""

from PIL import Image

_LONGEST_MS = 600_000  # of one frame of a GIF, which counts to 65,535 hundredths
MOST_FRAMES = 15_000  # ten minutes of a picture that never stands still


class Film:
    def __init__(self, whole: bool) -> None:
        self.frames: list[tuple[Image.Image, int]] = []  # if `whole`, each picture and its milliseconds
        self.last_lit: Image.Image | None = None
        self.last: Image.Image | None = None
        self.whole, self._filmed_ms = whole, 0

    @property
    def is_full(self) -> bool:
        return len(self.frames) >= MOST_FRAMES

    def add(self, frame: Image.Image, seconds: float) -> None:
        """The picture of the time from the last one up to `seconds`. It is empty while no panel is wired."""
        ms = round(100 * seconds) * 10 - self._filmed_ms  # a GIF counts hundredths
        self._filmed_ms += ms
        if not frame.width:
            return
        self.last = frame
        self.last_lit = frame if frame.getbbox() else self.last_lit
        if self.whole and not self.is_full:
            if self.frames and self.frames[-1][0] == frame:
                ms += self.frames.pop()[1]
            self.frames.append((frame, min(ms, _LONGEST_MS)))
