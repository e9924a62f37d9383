"""Finds a PNG's frames, and hands each to Pillow as a still.

Pillow compares a transparent colour with pixels that it has already scaled to 8 bits, skips checksums, and
leaves black the rows that a short stream lacks.
"""

import io
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import accumulate

from PIL import Image, ImageChops, ImageFile

from .animation import Disposal, Patch, Source, animation, still
from .frame_file import Size
from .source_file import Reader

SIGNATURE = b"\x89PNG\r\n\x1a\n"

_SHARED = (b"PLTE", b"tRNS", b"iCCP", b"eXIf")  # by all frames
_KNOWN = (b"IHDR", b"IDAT", b"acTL", b"fcTL", b"fdAT", *_SHARED)
# Texts in which some programs note the orientation. Pillow refuses a file for a long one.
_NOTES, _MAX_NOTE_BYTES = (b"Raw profile type exif\0", b"XML:com.adobe.xmp\0"), 65536
_GREY, _RGB = 0, 2
_SAMPLES = {_GREY: 1, _RGB: 3, 3: 1, 4: 2, 6: 4}  # in a pixel, by colour type
_DISPOSALS = (Disposal.KEEP, Disposal.CLEAR, Disposal.RESTORE)

_Chunk = tuple[bytes, bytes]


def open_png(data: bytes) -> Source:
    chunks = list(_chunks(data))
    kinds = [kind for kind, _ in chunks]
    if kinds[:1] != [b"IHDR"] or b"IDAT" not in kinds:
        raise ValueError("it lacks its header or its pixels")
    png = _Png(chunks)
    if b"acTL" not in kinds[: kinds.index(b"IDAT")]:
        return still(
            png.size, partial(png.decode, png.size, [body for kind, body in chunks if kind == b"IDAT"])
        )
    if kinds.count(b"acTL") > 1:
        raise ValueError("it announces more than one animation")
    patches = list(_patches(png, chunks))
    (count,) = struct.unpack(">I4x", dict(chunks)[b"acTL"])
    if count != len(patches):
        raise ValueError(f"it announces {count} frames and holds {len(patches)}")
    return animation(png.size, patches)


class _Png:
    """What all frames have in common."""

    def __init__(self, chunks: list[_Chunk]) -> None:
        width, height, self._depth, self._color_type = struct.unpack(">IIBB3x", chunks[0][1])
        if self._color_type not in _SAMPLES:
            raise ValueError(f"it has the unknown colour type {self._color_type}")
        self.size = (width, height)
        self._encoding = chunks[0][1][8:]
        self._shared = {kind: body for wanted in _SHARED for kind, body in chunks if kind == wanted}
        self._notes = [(kind, body) for kind, body in chunks if kind not in _KNOWN]

    def decode(self, size: Size, parts: list[bytes]) -> Image.Image:
        width, height = size
        row_bytes = 1 + (width * self._depth * _SAMPLES[self._color_type] + 7) // 8
        if not _inflates_to(height * row_bytes, parts):
            raise ValueError("some of its pixels are missing")
        image = self._open(size, parts)
        clear = self._shared.get(b"tRNS")
        if clear and self._color_type == _GREY and self._depth < 8:
            white = 2**self._depth - 1
            image.info["transparency"] = (clear[1] & white) * 255 // white
        elif clear and self._color_type == _RGB and self._depth == 16:
            low_bytes = self._open(size, parts)
            low_bytes.tile = [tile._replace(args="RGB;16L") for tile in low_bytes.tile]
            alpha = ImageChops.lighter(_differs(image, clear[0::2]), _differs(low_bytes, clear[1::2]))
            image.putalpha(alpha)
        return image

    def _open(self, size: Size, parts: list[bytes]) -> ImageFile.ImageFile:
        file = io.BytesIO()
        file.write(SIGNATURE)
        header = struct.pack(">II", *size) + self._encoding
        pixels = [(b"IDAT", part) for part in parts]
        for kind, body in ((b"IHDR", header), *self._shared.items(), *self._notes, *pixels, (b"IEND", b"")):
            file.writelines((struct.pack(">I", len(body)), kind, body, _checksum(kind, body)))
        return Image.open(file, formats=["PNG"])


def _chunks(data: bytes) -> Iterator[_Chunk]:
    reader = Reader(data, len(SIGNATURE))
    while True:
        length, kind = reader.unpack(">I4s")
        if kind == b"IEND":
            return
        body, checksum = reader.read(length), reader.read(4)
        if checksum != _checksum(kind, body):
            raise ValueError(f"its {kind.decode('ascii', 'replace')!r} chunk has a wrong checksum")
        if kind in _KNOWN or (length <= _MAX_NOTE_BYTES and kind.endswith(b"Xt") and body.startswith(_NOTES)):
            yield kind, body
        elif kind[:1].isupper():
            raise NotImplementedError(f"a {kind.decode('ascii', 'replace')!r} chunk")


def _patches(png: _Png, chunks: list[_Chunk]) -> Iterator[Patch]:
    numbers = [int.from_bytes(body[:4], "big") for kind, body in chunks if kind in (b"fcTL", b"fdAT")]
    if numbers != list(range(len(numbers))):
        raise ValueError("its frames are out of sequence")
    # Pixels before the first fcTL are a still for viewers that cannot animate, and go to no frame.
    parts: list[bytes] = []
    for kind, body in chunks:
        if kind in (b"IDAT", b"fdAT"):
            parts.append(body if kind == b"IDAT" else body[4:])
        elif kind == b"fcTL":
            width, height, left, top, time, per_second, disposal, blends = struct.unpack(">4x4I2H2B", body)
            if left + width > png.size[0] or top + height > png.size[1] or disposal > 2 or blends > 1:
                raise ValueError("a frame's place, disposal or blending is out of range")
            parts = []
            yield Patch(
                (left, top, left + width, top + height),
                partial(png.decode, (width, height), parts),
                round(1000 * time / (per_second or 100)),
                _DISPOSALS[disposal],
                bool(blends),
            )


def _checksum(kind: bytes, body: bytes) -> bytes:
    return struct.pack(">I", zlib.crc32(body, zlib.crc32(kind)))


def _inflates_to(length: int, parts: list[bytes]) -> bool:
    stream, step = zlib.decompressobj(), 4096  # a step inflates to 4 MB at most
    pieces = (part[start : start + step] for part in parts for start in range(0, len(part), step))
    return any(total >= length for total in accumulate(len(stream.decompress(piece)) for piece in pieces))


def _differs(image: Image.Image, color: bytes) -> Image.Image:
    image.info["transparency"] = tuple(color)
    alpha = image.convert("RGBA").getchannel("A")
    del image.info["transparency"]
    return alpha
