"""Finds a GIF's frames and colours. Pillow only unpacks each frame's indexes.

Pillow drops a palette that is a grey ramp, and takes a file that was cut between two frames for a whole one.
"""

import io
import struct
from collections.abc import Iterator
from functools import partial

from PIL import Image

from .animation import Disposal, Patch, Source, animation
from .source_file import Reader

_DISPOSALS = {2: Disposal.CLEAR, 3: Disposal.RESTORE, 4: Disposal.RESTORE}  # some encoders write 4 for 3
_NO_CONTROL = bytes(4)
_GREY_RAMP = bytes(level for level in range(256) for _ in "RGB")
_INTERLACED = 0x40


def open_gif(data: bytes) -> Source:
    reader = Reader(data)
    width, height, flags = reader.unpack("<6xHHB2x")
    patches = list(_patches(reader, _palette(reader, flags) or _GREY_RAMP))
    for patch in patches[:1]:  # browsers let the first frame enlarge the screen, and crop the others
        width, height = max(width, patch.box[2]), max(height, patch.box[3])
    return animation((width, height), patches)


def _patches(reader: Reader, screen_palette: bytes) -> Iterator[Patch]:
    control = _NO_CONTROL
    while (introducer := reader.read(1)) != b";":
        if introducer == b"!":
            label, blocks = reader.read(1), _blocks(reader)
            if label == b"\xf9":
                control = blocks[1:5]
        elif introducer == b",":
            left, top, width, height, flags = reader.unpack("<4HB")
            palette = _palette(reader, flags) or screen_palette
            bare_gif = (
                struct.pack(
                    "<6sHH3xc4xHHB", b"GIF89a", width, height, b",", width, height, flags & _INTERLACED
                )
                + reader.read(1)
                + _blocks(reader)
                + b";"
            )
            control_flags, centiseconds, clear = struct.unpack("<BHB", control)
            yield Patch(
                (left, top, left + width, top + height),
                partial(_decode, bare_gif, palette, clear if control_flags & 1 else None),
                10 * centiseconds,
                _DISPOSALS.get(control_flags >> 2 & 7, Disposal.KEEP),
            )
            control = _NO_CONTROL
        elif introducer != b"\0":  # some encoders pad between blocks
            raise ValueError(f"unknown block at byte {reader.position - 1}")


def _decode(bare_gif: bytes, palette: bytes, clear: int | None) -> Image.Image:
    image = Image.open(io.BytesIO(bare_gif), formats=["GIF"]).copy()
    image.putpalette(palette.ljust(768, b"\0"))
    if clear is not None:
        image.info["transparency"] = clear
    return image


def _palette(reader: Reader, flags: int) -> bytes:
    return reader.read(6 << (flags & 7)) if flags & 0x80 else b""


def _blocks(reader: Reader) -> bytes:
    blocks = bytearray()
    while length := reader.read(1)[0]:
        blocks.append(length)
        blocks += reader.read(length)
    return bytes(blocks) + b"\0"
