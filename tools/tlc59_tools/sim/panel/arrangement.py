"""Where a display's LEDs stand in the picture."""

from collections.abc import Callable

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
        self.plain = self  # as the driver has its LEDs, where this draws them otherwise
        self.full = 1.0  # the share of the time for which an LED at its brightest is lit
        self.cycle_hz: float | None = None  # of a scan that repeats exactly
        leds = [led(x, y, c) or (-1, -1) for y in range(height) for x in range(width) for c in range(colors)]
        self._rows, self._channels = np.array(leds).T

    @classmethod
    def by_chip(cls, chips: int) -> "Arrangement":
        """A chain, with a line of the picture for each chip."""
        return cls(16, chips, 1, lambda x, y, color: (0, 16 * y + x))

    def pixels(self, grid: Grid) -> Grid:
        """From a number for each row and channel, to one for each y, x and colour."""
        values = np.where(self._rows < 0, 0.0, grid[self._rows, self._channels])
        return values.reshape(self.height, self.width, self.colors)

    def picture(self, shares: Grid, tint: tuple[float, ...] = (1,)) -> Image.Image:
        """From each row and channel's share of its brightest. LEDs of one colour get `tint`."""
        levels = self.pixels(shares).clip(0, 1) ** (1 / GAMMA) * (tint if self.colors == 1 else 1)
        values = np.rint(255 * levels).astype(np.uint8)
        return Image.fromarray(values[..., 0] if values.shape[2] == 1 else values)
