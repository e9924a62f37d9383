"""Where a display's LEDs stand in the picture."""

from collections.abc import Callable, Sequence

import numpy as np
from PIL import Image

from .light import Grid

GAMMA = 2.2

Led = tuple[int, int]  # its row and channel


class Arrangement:
    """`led(x, y, color)` is None where there is none. `colors` is 1, or 3 for red, green and blue."""

    def __init__(
        self, width: int, height: int, colors: int, led: Callable[[int, int, int], Led | None]
    ) -> None:
        self.width, self.height, self.colors = width, height, colors
        self.led = led
        self.full = 1.0  # the share of the time for which an LED at its brightest is lit
        self.cycle_hz: float | None = None  # of a scan that repeats exactly
        leds = [led(x, y, c) or (-1, -1) for y in range(height) for x in range(width) for c in range(colors)]
        self._rows, self._channels = np.array(leds).T

    @classmethod
    def by_chip(cls, chips: int, outputs: int = 16) -> "Arrangement":
        """A chain, with a pixel row for each chip."""
        return cls(outputs, chips, 1, lambda x, y, color: (0, outputs * y + x))

    def leds(self) -> list[Led]:
        """In reading order."""
        return [
            (row, channel)
            for row, channel in zip(self._rows.tolist(), self._channels.tolist(), strict=True)
            if row >= 0
        ]

    def pixels(self, grid: Grid) -> Grid:
        """From a number for each row and channel, to one for each y, x and colour."""
        values = np.where(self._rows < 0, 0.0, grid[self._rows, self._channels])
        return values.reshape(self.height, self.width, self.colors)

    def picture(self, shares: Grid, tint: tuple[float, ...] = (1,)) -> Image.Image:
        """From each row and channel's share of its brightest. LEDs of one colour get `tint`."""
        levels = self.pixels(shares).clip(0, 1) ** (1 / GAMMA) * (tint if self.colors == 1 else 1)
        values = np.rint(255 * levels).astype(np.uint8)
        return Image.fromarray(values[..., 0] if values.shape[2] == 1 else values)


def stack(pictures: Sequence[Image.Image]) -> Image.Image:
    """One below another, with a dark pixel row between."""
    height = sum(picture.height + 1 for picture in pictures) - 1
    frame = Image.new("RGB", (max((picture.width for picture in pictures), default=0), max(0, height)))
    top = 0
    for picture in pictures:
        frame.paste(picture, (0, top))
        top += picture.height + 1
    return frame
