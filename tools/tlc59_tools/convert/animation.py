"""Composes the frames of a GIF or an animated PNG as a web browser does. Pillow's own composing does not."""

from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from PIL import Image

from .frame_file import Frame, Size
from .srgb import to_rgba


class Disposal(Enum):
    """What becomes of a patch's rectangle once its time is up."""

    KEEP = auto()
    CLEAR = auto()
    RESTORE = auto()


class Patch(NamedTuple):
    """One frame: a rectangle that is laid over the frames before it, or replaces them there."""

    box: tuple[int, int, int, int]
    decode: Callable[[], Image.Image]
    delay_ms: int
    disposal: Disposal
    blends: bool = True


class Source(NamedTuple):
    """A file of which no frame is decoded yet, so that limits can be checked first."""

    size: Size
    frame_count: int
    frames: Iterator[Frame]


def still(size: Size, decode: Callable[[], Image.Image]) -> Source:
    return Source(size, 1, (Frame(decode(), 0) for _ in range(1)))


def animation(size: Size, patches: Sequence[Patch]) -> Source:
    if not patches:
        raise ValueError("it has no frames")
    if len(patches) == 1 and patches[0].box == (0, 0, *size):
        return still(size, patches[0].decode)
    return Source(size, len(patches), _compose(size, patches))


def _compose(size: Size, patches: Sequence[Patch]) -> Iterator[Frame]:
    canvas = Image.new("RGBA", size)
    for patch in patches:
        shown = canvas.copy()
        pixels = patch.decode()
        if patch.blends:
            shown.alpha_composite(to_rgba(pixels), patch.box[:2])
        else:
            shown.paste(to_rgba(pixels), patch.box)
        shown.info["exif"] = pixels.info.get("exif", b"")
        yield Frame(shown, patch.delay_ms)
        if patch.disposal is Disposal.CLEAR:
            canvas.paste((0, 0, 0, 0), patch.box)
        elif patch.disposal is Disposal.KEEP:
            canvas = shown
