"""A picture of the LEDs in the terminal, as a PNG and as a GIF."""

from collections.abc import Sequence
from pathlib import Path

from PIL import Image, ImageChops, ImageDraw
from rich.color import Color
from rich.segment import Segment, Segments
from rich.style import Style

_UNLIT = (30, 30, 30)
_PITCH = 12  # pixels from one LED to the next
_RAMP = " .:-=+*#%@"


def _rows(picture: Image.Image) -> list[list[bytes]]:
    data, width = picture.tobytes(), 3 * picture.width
    return [
        [data[at : at + 3] for at in range(top, top + width, 3)] for top in range(0, len(data), width or 1)
    ]


def _with_unlit(picture: Image.Image) -> Image.Image:
    return ImageChops.lighter(picture, Image.new("RGB", picture.size, _UNLIT))


def in_color(picture: Image.Image, columns: int) -> Segments:
    """Two columns for each LED, or where that is too wide, two LEDs in each cell."""
    rows = [[Color.from_rgb(*pixel) for pixel in row] for row in _rows(_with_unlit(picture))]
    if 2 * picture.width <= columns:
        lines = [[Segment("● ", Style(color=color)) for color in row] for row in rows]
    else:
        rows += [[Color.default()] * picture.width] * (len(rows) % 2)
        lines = [
            [Segment("▀", Style(color=top, bgcolor=bottom)) for top, bottom in zip(*pair, strict=True)][
                :columns
            ]
            for pair in zip(rows[::2], rows[1::2], strict=True)
        ]
    return Segments(segment for line in lines for segment in (*line, Segment.line()))


def in_ascii(picture: Image.Image) -> str:
    steps = len(_RAMP) - 1
    lines = ("".join(2 * _RAMP[-(-max(pixel) * steps // 255)] for pixel in row) for row in _rows(picture))
    return "\n".join(f"|{line}|" for line in lines)


def as_dots(picture: Image.Image) -> Image.Image:
    size = (_PITCH * picture.width, _PITCH * picture.height)
    mask = Image.new("1", size)
    draw = ImageDraw.Draw(mask)
    for y in range(0, size[1], _PITCH):
        for x in range(0, size[0], _PITCH):
            draw.ellipse((x + 1, y + 1, x + _PITCH - 2, y + _PITCH - 2), fill=1)
    large = _with_unlit(picture).resize(size, Image.Resampling.NEAREST)
    return Image.composite(large, Image.new("RGB", size), mask)


def save_gif(frames: Sequence[tuple[Image.Image, int]], path: Path) -> None:
    """Each frame comes with its milliseconds."""
    size = max(frame.width for frame, _ in frames), max(frame.height for frame, _ in frames)
    first, *rest = (as_dots(frame.crop((0, 0, *size))).quantize() for frame, _ in frames)
    first.save(path, "GIF", save_all=True, append_images=rest, duration=[ms for _, ms in frames], loop=0)
