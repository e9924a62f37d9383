"""A picture of the LEDs as a PNG and as a GIF."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from PIL import GifImagePlugin, Image, ImageChops, ImageDraw

_UNLIT = (30, 30, 30)
_PITCH = 12  # pixels from one LED to the next


def with_unlit(picture: Image.Image) -> Image.Image:
    return ImageChops.lighter(picture, Image.new("RGB", picture.size, _UNLIT))


@lru_cache(maxsize=2)
def _dots(width: int, height: int) -> Image.Image:
    mask = Image.new("1", (width, height))
    draw = ImageDraw.Draw(mask)
    for y in range(0, height, _PITCH):
        for x in range(0, width, _PITCH):
            draw.ellipse((x + 1, y + 1, x + _PITCH - 2, y + _PITCH - 2), fill=1)
    return mask


def as_dots(picture: Image.Image) -> Image.Image:
    size = (_PITCH * picture.width, _PITCH * picture.height)
    large = with_unlit(picture).resize(size, Image.Resampling.NEAREST)
    return Image.composite(large, Image.new("RGB", size), _dots(*size))


def save_gif(frames: Sequence[tuple[Image.Image, int]], path: Path) -> None:
    """Each frame comes with its milliseconds. Pillow's own writer would hold them all, enlarged."""
    size = max(frame.width for frame, _ in frames), max(frame.height for frame, _ in frames)
    before = None
    with path.open("wb") as file:
        for frame, ms in frames:
            dots = as_dots(frame.crop((0, 0, *size)))
            if before is None:
                file.writelines(GifImagePlugin.getheader(dots.quantize(), info={"loop": 0})[0])
            box = (
                ImageChops.difference(dots, before).getbbox() or (0, 0, 1, 1)
                if before
                else (0, 0, *dots.size)
            )
            changed = dots.crop(box).quantize()
            file.writelines(GifImagePlugin.getdata(changed, box[:2], duration=ms, include_color_table=True))
            before = dots
        file.write(b";")
