"""Turns a picture or an animation into frames of the panel's size."""

import io
import re
from collections.abc import Iterator
from pathlib import Path

from PIL import Image, UnidentifiedImageError

from ..errors import UserError
from . import png
from .animation import Source
from .bmp import open_bmp
from .fit import Fitting
from .frame_file import ANIMATION_DELAY_MS, MAX_FRAMES, STILL_DELAY_MS, Frame
from .gif import open_gif
from .source_file import marked_encoding, read_source

MAX_MEGAPIXELS = 65
MAX_TOTAL_MEGAPIXELS = 500

_OPENERS = {b"GIF8": open_gif, png.SIGNATURE: png.open_png, b"BM": open_bmp}
# Not everything that Pillow opens: EPS, for one, would be handed to Ghostscript.
_PILLOW_FORMATS = ("JPEG", "WEBP", "AVIF", "TIFF", "PPM", "ICO", "QOI", "XBM")
FORMATS = ("GIF", "PNG", "BMP", *_PILLOW_FORMATS)
# A further picture in any other format is a page, a preview or a depth map.
_ANIMATED_FORMATS = ("WEBP", "AVIF")


def picture_frames(path: Path, fitting: Fitting, still_delay_ms: int = STILL_DELAY_MS) -> Iterator[Frame]:
    try:
        data = read_source(path)
        if data.startswith((b"PSEQ", b"FSEQ", b"ESEQ")):
            raise UserError(
                f"{path} is an xLights sequence, which has channels and no picture; "
                "export its model as a GIF or a video, or play it to a Receiver"
            )
        source = _open(data, fitting)
        _check_limits(path, source)
        for image, delay_ms in source.frames:
            if source.frame_count == 1:
                delay_ms = still_delay_ms
            elif delay_ms <= 10:
                delay_ms = ANIMATION_DELAY_MS  # as browsers do, and as such files expect
            yield Frame(fitting.apply(image), delay_ms)
    except UserError:
        raise
    except Exception as error:  # Pillow's decoders report damage with a dozen exception types
        raise UserError(f"{path} {_fault(error)}") from error


def _fault(error: Exception) -> str:
    if isinstance(error, Image.DecompressionBombError):
        return f"is over the limit of {MAX_MEGAPIXELS} megapixels; scale it down"
    if isinstance(error, MemoryError) or "out of memory" in str(error):
        return "needs more memory than is free; scale it down"
    if "broken data stream" in str(error):  # also how libjpeg's lack of memory reaches us
        return f"is damaged, or needs more memory than is free: {error}"
    if isinstance(error, UnidentifiedImageError):
        return f"is damaged, or is no common kind of video, {', '.join(FORMATS)}; save it as PNG"
    if isinstance(error, NotImplementedError) or re.search("unsupported|not supported", str(error), re.I):
        return f"has a feature that cannot be read ({error}); save it as a plain PNG"
    return f"is damaged: {error}"


def _open(data: bytes, fitting: Fitting) -> Source:
    for signature, opener in _OPENERS.items():
        if data.startswith(signature):
            return opener(data)
    if encoding := marked_encoding(data):  # a text PGM or PPM, as Notepad or PowerShell saves it
        data = data.decode(encoding).encode()
    Image.init()
    formats = [name for name in _PILLOW_FORMATS if name in Image.OPEN]  # older Pillows have no AVIF
    image = Image.open(io.BytesIO(data), formats=formats)
    size = image.size
    image.draft(None, (fitting.enough, fitting.enough))  # a JPEG can be decoded at down to 1/8 of its size
    count = getattr(image, "n_frames", 1) if image.format in _ANIMATED_FORMATS else 1
    return Source(size, count, (_decode(image, index) for index in range(count)))


def _decode(image: Image.Image, index: int) -> Frame:
    if index:
        image.seek(index)
    image.load()
    return Frame(image, round(image.info.get("duration", 0)))


def _check_limits(path: Path, source: Source) -> None:
    (width, height), count = source.size, source.frame_count
    if width * height > MAX_MEGAPIXELS * 1_000_000:
        raise UserError(
            f"{path} is {width}x{height}, over the limit of {MAX_MEGAPIXELS} megapixels; scale it down"
        )
    if count > MAX_FRAMES or width * height * count > MAX_TOTAL_MEGAPIXELS * 1_000_000:
        raise UserError(
            f"{path} has {count} frames of {width}x{height}; the limits are {MAX_FRAMES} frames "
            f"and {MAX_TOTAL_MEGAPIXELS} megapixels in all"
        )
