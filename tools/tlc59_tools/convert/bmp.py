"""Reads a BMP's header, colour masks and runs. Pillow only unpacks its rows.

Pillow knows a handful of masks, misreads rows when a short palette is grey, and paints skipped pixels.
"""

import io
import struct

from PIL import Image, ImageMath

from .animation import Source, still
from .png import open_png
from .source_file import Reader

_PLAIN, _RUNS_8, _RUNS_4, _MASKS, _JPEG, _PNG, _ALPHA_MASKS = range(7)
_FILE_HEADER, _CORE_HEADER, _INFO_HEADER, _OS2_HEADER, _V5_HEADER = 14, 12, 40, 64, 124
_INDEXES = {1: "P;1", 2: "P;2", 4: "P;4", 8: "P"}
_DEPTHS = {
    _PLAIN: (*_INDEXES, 16, 24, 32),
    _RUNS_8: (8,),
    _RUNS_4: (4,),
    _MASKS: (16, 32),
    _ALPHA_MASKS: (16, 32),
}
_END_OF_ROW, _END_OF_PICTURE, _SKIP = range(3)


def open_bmp(data: bytes) -> Source:
    bmp = _Bmp(data)
    if bmp.compression == _PNG:
        return open_png(data[bmp.start :])
    if bmp.compression == _JPEG and bmp.header_length != _OS2_HEADER:  # where 4 means 24-bit runs
        jpeg = Image.open(io.BytesIO(data[bmp.start :]), formats=["JPEG"])
        return still(jpeg.size, lambda: jpeg)
    if bmp.depth not in _DEPTHS.get(bmp.compression, ()):
        raise NotImplementedError(f"{bmp.depth} bits a pixel with compression {bmp.compression}")
    return still(bmp.size, bmp.decode)


class _Bmp:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self.start, self.header_length = Reader(data).unpack("<10xII")
        if not _CORE_HEADER <= self.header_length <= _V5_HEADER:
            raise ValueError(f"its header has the unknown length {self.header_length}")
        self._header = Reader(data, _FILE_HEADER).read(self.header_length).ljust(_V5_HEADER, b"\0")
        layout = "<4xHH2xHI16xI" if self.header_length == _CORE_HEADER else "<4xii2xHI12xI"
        width, height, self.depth, self.compression, self._colors = struct.unpack_from(layout, self._header)
        if width <= 0 or height == 0:
            raise ValueError(f"its size is {width}x{height}")
        self.size = (width, abs(height))
        self._direction = 1 if height < 0 else -1
        self._entry = 3 if self.header_length == _CORE_HEADER else 4  # bytes of one palette colour
        self._palette_start = _FILE_HEADER + self.header_length
        if self.depth in _INDEXES and self.start == self._palette_start:  # some writers forget the palette
            self.start += self._entry * (self._colors or 2**self.depth)

    def decode(self) -> Image.Image:
        if self.compression in (_RUNS_8, _RUNS_4):
            indexes, painted = self._runs()
            image = self._colored(indexes).convert("RGB")
            image.putalpha(painted)
        elif self.depth in _INDEXES:
            image = self._colored(self._rows("P", _INDEXES[self.depth]))
        elif self.compression == _PLAIN and self.depth != 16:
            image = self._rows("RGB", "BGR" if self.depth == 24 else "BGRX")
        else:
            image = self._masked(self._rows("I", "I;16" if self.depth == 16 else "I;32S"))
        color_space, start, length = struct.unpack_from("<56x4s52xII", self._header)
        if color_space == b"DEBM":  # an embedded profile
            image.info["icc_profile"] = self._data[_FILE_HEADER + start :][:length]
        return image

    def _rows(self, mode: str, raw_mode: str) -> Image.Image:
        width, height = self.size
        stride, used = (width * self.depth + 31) // 32 * 4, (width * self.depth + 7) // 8
        # Some writers leave out the last row's padding.
        rows = Reader(self._data, self.start).read(stride * (height - 1) + used) + bytes(stride - used)
        return Image.frombytes(mode, self.size, rows, "raw", raw_mode, stride, self._direction)

    def _colored(self, indexes: Image.Image) -> Image.Image:
        table = self._data[self._palette_start : self.start][: self._entry * min(self._colors or 256, 256)]
        if not table:
            raise ValueError("it has no palette")
        indexes.putpalette(table.ljust(256 * self._entry, b"\0"), "BGRX"[: self._entry])
        return indexes

    def _masked(self, pixels: Image.Image) -> Image.Image:
        masks: tuple[int, ...] = (0x7C00, 0x03E0, 0x001F, 0)
        if self.compression != _PLAIN:
            has_alpha = self.compression == _ALPHA_MASKS or self.header_length >= _INFO_HEADER + 16
            masks = (*Reader(self._data, _FILE_HEADER + _INFO_HEADER).unpack(f"<{3 + has_alpha}I"), 0)[:4]
        if not any(masks):  # as some screenshots have it
            masks = (0xFF0000, 0xFF00, 0xFF, 0xFF000000) if self.depth == 32 else (0x7C00, 0x03E0, 0x001F, 0)
        bands = [_band(pixels, mask) for mask in masks]
        # Browsers, too, take an alpha that is zero everywhere for an unused one.
        return Image.merge("RGBA", bands) if bands[3].getbbox() else Image.merge("RGB", bands[:3])

    def _runs(self) -> tuple[Image.Image, Image.Image]:
        """The indexes, and a mask of the pixels that were not skipped."""
        width, height = self.size
        indexes, painted = bytearray(width * height), bytearray(width * height)
        reader = Reader(self._data, self.start)
        x = y = 0
        while y * width + min(x, width) < width * height:
            count, code = reader.read(2)
            if count:
                run = self._split(bytes([code]) * count)[:count]
            elif code == _END_OF_PICTURE:
                break
            elif code in (_END_OF_ROW, _SKIP):
                right, up = reader.read(2) if code == _SKIP else (-x, 1)
                x, y = x + right, y + up
                continue
            else:
                run = self._split(reader.read((code * self.depth + 15) // 16 * 2))[:code]
                if x + len(run) > (width + 7) // 8 * 8:  # some writers encode a row's padding
                    raise ValueError(f"it has too many pixels in row {y}")
            run = run[: max(0, width - x)]
            place = slice(y * width + x, y * width + x + len(run))
            indexes[place], painted[place] = run, b"\xff" * len(run)
            x += len(run)
        return (
            Image.frombytes("P", self.size, indexes, "raw", "P", 0, self._direction),
            Image.frombytes("L", self.size, painted, "raw", "L", 0, self._direction),
        )

    def _split(self, packed: bytes) -> bytes:
        return packed if self.depth == 8 else bytes(half for byte in packed for half in divmod(byte, 16))


def _band(pixels: Image.Image, mask: int) -> Image.Image:
    # At most the mask's top 16 bits, so that the sums below fit.
    shift = max((mask & -mask).bit_length() - 1, mask.bit_length() - 16, 0)
    top = mask >> shift
    if top & (top + 1):
        raise ValueError(f"its colour mask {mask:#x} has a gap")
    levels: Image.Image = ImageMath.lambda_eval(
        lambda names: ((names["pixels"] >> shift & top) * 255 + top // 2) / max(top, 1), pixels=pixels
    )
    return levels.convert("L")
