"""Writes the file that `tlc59.Player` reads: binary Netpbm pictures, each with its delay in a comment."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from ..errors import UserError

STILL_DELAY_MS = 1000
ANIMATION_DELAY_MS = 100  # for frames that name no time of their own
MAX_FRAMES = 10_000
MAX_DELAY_MS = 3_600_000
MAX_MEGABYTES = 16  # the whole flash of the largest common boards

Size = tuple[int, int]
Color = tuple[int, int, int]


class Frame(NamedTuple):
    image: Image.Image
    delay_ms: int


def write_frames(frames: Iterable[Frame], path: Path) -> int:
    """Write the whole file or leave `path` as it was. Returns the number of frames."""
    data = bytearray()
    count = 0
    for frame in frames:
        data += _encode(frame)
        count += 1
        if count > MAX_FRAMES:
            raise UserError(f"the output passes the limit of {MAX_FRAMES} frames; use fewer")
        if len(data) > MAX_MEGABYTES * 1_000_000:
            raise UserError(
                f"the output passes the limit of {MAX_MEGABYTES} MB at frame {count}; "
                "use fewer frames, a smaller --size or --grey"
            )
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".tlc59-{os.getpid()}.partial")
    try:
        try:
            partial.write_bytes(data)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from error
    return count


def is_frame_file(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return b"\n# tlc59-frame " in file.read(20)
    except OSError:
        return False


def _encode(frame: Frame) -> bytes:
    pixels = frame.image.convert("RGB").tobytes()
    magic = "P6"
    if pixels[0::3] == pixels[1::3] == pixels[2::3]:
        magic, pixels = "P5", pixels[0::3]
    width, height = frame.image.size
    delay_ms = min(frame.delay_ms, MAX_DELAY_MS)
    return f"{magic}\n# tlc59-frame 1 delay_ms={delay_ms}\n{width} {height}\n255\n".encode() + pixels
