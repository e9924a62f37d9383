"""A picture of the LEDs in a terminal: in colour and fitted to the window, or as plain text."""

from functools import lru_cache
from typing import Any

import numpy as np
from PIL import Image
from rich.color import Color, ColorSystem
from rich.console import COLOR_SYSTEMS, Console
from rich.segment import ControlType, Segment, Segments

from ..panel.arrangement import GAMMA
from .pictures import with_unlit

_RAMP = " .:-=+*#%@"


def in_ascii(picture: Image.Image) -> str:
    steps = -(-np.asarray(picture, int).max(axis=2) * (len(_RAMP) - 1) // 255)
    return "\n".join(f"|{''.join(2 * _RAMP[step] for step in line)}|" for line in steps.tolist())


def described(display: Any) -> str:
    """What its LEDs show, in words and as a picture where their places are known."""
    words = f"{display.chips.sheet.name}: channels {display.lit()}"
    if not display.arrangement:
        return words
    return f"{words}\n{in_ascii(shrink(display.picture(0.02).convert('RGB'), 64, 64))}"


def shrink(picture: Image.Image, width: int, height: int) -> Image.Image:
    """To fit this size. It averages light and not levels, so that a lone LED still shows."""
    scale = min(width / picture.width, height / picture.height)
    if scale >= 1:
        return picture
    size = max(1, round(scale * picture.width)), max(1, round(scale * picture.height))
    light = (np.asarray(picture, np.float32) / 255) ** GAMMA
    bands = [Image.fromarray(light[..., band]).resize(size, Image.Resampling.BOX) for band in range(3)]
    return Image.fromarray(
        np.rint(255 * np.dstack([np.asarray(band) for band in bands]) ** (1 / GAMMA)).astype(np.uint8)
    )


@lru_cache(maxsize=1 << 16)
def _code(rgb: int, foreground: bool, system: ColorSystem) -> str:
    if system == ColorSystem.TRUECOLOR:
        return f"{38 if foreground else 48};2;{rgb >> 16};{rgb >> 8 & 255};{rgb & 255}"
    color = Color.from_rgb(rgb >> 16, rgb >> 8 & 255, rgb & 255)
    return ";".join(color.downgrade(system).get_ansi_codes(foreground))


def _in_color(picture: Image.Image, columns: int, lines: int, system: ColorSystem) -> list[str]:
    """Two columns for each LED, or where that is too large, two LEDs in each cell."""
    roomy = 2 * picture.width <= columns and picture.height <= lines
    pixels = np.asarray(with_unlit(shrink(picture, columns, 2 * lines)))
    rows = (pixels @ np.array([1 << 16, 1 << 8, 1])).tolist()
    if roomy:
        return ["".join([f"\x1b[{_code(rgb, True, system)}m● " for rgb in row]) for row in rows]
    drawn = []
    for y in range(0, len(rows), 2):
        codes = [_code(rgb, True, system) for rgb in rows[y]]
        if y + 1 < len(rows):
            codes = [
                f"{top};{_code(rgb, False, system)}" for top, rgb in zip(codes, rows[y + 1], strict=True)
            ]
        drawn.append("".join([f"\x1b[{code}m▀" for code in codes]))
    return drawn


def fitted(picture: Image.Image, console: Console, lines: int) -> Segments:
    """The whole picture, in the console's width and at most so many lines."""
    columns, lines = max(4, console.width), max(1, lines)
    if not console.color_system or console.no_color or console.legacy_windows:
        return Segments([Segment(in_ascii(shrink(picture, columns // 2 - 1, lines)) + "\n")])
    drawn = _in_color(picture, columns, lines, COLOR_SYSTEMS[console.color_system])
    # Rich passes a control segment on as it is. A style for each cell would take longer than a frame lasts.
    raw = (Segment(line + "\x1b[0m", None, [(ControlType.BELL,)]) for line in drawn)
    return Segments(segment for line in raw for segment in (line, Segment.line()))
