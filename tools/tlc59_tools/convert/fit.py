"""Brings a decoded picture of any size and mode to the panel's size, upright and on its background."""

from typing import NamedTuple

from PIL import ExifTags, Image

from .frame_file import Color, Size
from .srgb import to_rgba

FITS = ("contain", "cover", "stretch")

_STRIP_PIXELS = 1_000_000
# By EXIF orientation. From 5 on, width and height change places.
_UPRIGHT = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}


class Fitting(NamedTuple):
    size: Size
    fit: str
    background: Color

    @property
    def enough(self) -> int:
        """A decoder may shrink a picture until its shorter side is this long, and lose nothing visible."""
        return 8 * max(self.size)

    def apply(self, image: Image.Image) -> Image.Image:
        image.load()  # which turns a TIFF upright
        orientation = image.getexif().get(ExifTags.Base.Orientation)
        small = self._scaled(image, self.size[::-1] if orientation in (5, 6, 7, 8) else self.size)
        if orientation in _UPRIGHT:
            small = small.transpose(_UPRIGHT[orientation])
        panel = Image.new("RGB", self.size, self.background)
        panel.paste(small, ((panel.width - small.width) // 2, (panel.height - small.height) // 2))
        return panel

    def _scaled(self, image: Image.Image, size: Size) -> Image.Image:
        width, height = size
        scales = (width / image.width, height / image.height)
        # Enlarged pixel art stays sharp; Hamming, unlike Lanczos, puts no halo on dark LEDs.
        method = Image.Resampling.NEAREST if min(scales) >= 1 else Image.Resampling.HAMMING
        left = top = 0.0
        if self.fit == "contain":
            width, height = (max(1, round(side * min(scales))) for side in image.size)
        elif self.fit == "cover":
            left = max(0, image.width - width / max(scales)) / 2
            top = max(0, image.height - height / max(scales)) / 2
        right, bottom = image.width - left, image.height - top
        # A wide picture is narrowed strip by strip, so that there is never a second copy of it.
        narrows = image.width > width
        flat = Image.new("RGB", (width if narrows else image.width, image.height))
        rows = max(1, _STRIP_PIXELS // image.width)
        for y in range(0, image.height, rows):
            strip = self._flattened(image, y, min(y + rows, image.height))
            if narrows:
                strip = strip.resize((width, strip.height), method, (left, 0, right, strip.height))
            flat.paste(strip, (0, y))
        return flat.resize(
            (width, height), method, (0, top, width, bottom) if narrows else (left, top, right, bottom)
        )

    def _flattened(self, image: Image.Image, top: int, bottom: int) -> Image.Image:
        sample_bits = getattr(image, "tag_v2", {}).get(ExifTags.Base.BitsPerSample, (16,))[0]
        strip = to_rgba(image.crop((0, top, image.width, bottom)), sample_bits)
        flat = Image.new("RGB", strip.size, self.background)
        flat.paste(strip, mask=strip)
        return flat
