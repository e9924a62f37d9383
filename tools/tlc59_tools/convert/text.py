"""Turns one line of text into frames: a still if it fits the panel, else a scroll."""

import unicodedata
from collections.abc import Iterator
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont, features

from ..errors import UserError
from .frame_file import MAX_FRAMES, STILL_DELAY_MS, Color, Frame, Size
from .source_file import marked_encoding, read_source

MAX_CHARACTERS = 2000
SCROLL_DELAY_MS = 50

_RIGHT_TO_LEFT = ("R", "AL")
_IN_NO_FONT = "\U0010ffff"


def read_text(path: Path, encoding: str | None) -> str:
    data = read_source(path)
    encoding = marked_encoding(data) or encoding or "utf-8"
    try:
        return data.decode(encoding)
    except LookupError as error:
        raise UserError(f"--encoding {encoding!r} is unknown; try utf-8, cp1252 or shift_jis") from error
    except UnicodeError as error:
        raise UserError(
            f"{path} is not {encoding} text; save it as UTF-8, or give --encoding, such as cp1252"
        ) from error


def text_frames(
    text: str, font_name: str | None, font_size: int | None, size: Size, color: Color, background: Color
) -> Iterator[Frame]:
    line = _one_line(text)
    _require_shaping(line)
    width, height = size
    font = _largest_font(line, font_name, font_size, height)
    _require_glyphs(line, font)
    ink = _draw(line, font, MAX_FRAMES - width)
    if ink.width <= width:
        lefts, delay_ms = [(width - ink.width) // 2], STILL_DELAY_MS
    else:
        lefts, delay_ms = list(range(width - 1, -ink.width - 1, -1)), SCROLL_DELAY_MS
        if _reads_right_to_left(line):
            lefts = [width - ink.width - left for left in lefts]
    for left in lefts:
        panel = Image.new("RGB", size, background)
        panel.paste(color, (left, (height - ink.height) // 2), ink)
        yield Frame(panel, delay_ms)


def _one_line(text: str) -> str:
    # A Ctrl-Z ends some DOS files; a byte-order mark is left inside files that were joined.
    line = unicodedata.normalize("NFC", " ".join(text.rstrip("\x1a").replace("\ufeff", "").split()))
    if len(line) > MAX_CHARACTERS:
        raise UserError(f"the text has {len(line)} characters; the limit is {MAX_CHARACTERS}")
    for character in line:
        if unicodedata.category(character) in ("Cc", "Cs"):
            raise UserError(
                f"the text holds U+{ord(character):04X}, which is not printable; "
                "if its encoding is not UTF-8, use --text-file with --encoding"
            )
    return line


def _reads_right_to_left(line: str) -> bool:
    directions = map(unicodedata.bidirectional, line)
    return next((kind for kind in directions if kind in ("L", *_RIGHT_TO_LEFT)), "L") != "L"


def _require_shaping(line: str) -> None:
    """Without Raqm, Pillow would draw Arabic unjoined and backwards, and say nothing."""
    if features.check("raqm"):
        return
    for character in line:
        if (
            unicodedata.bidirectional(character) in _RIGHT_TO_LEFT
            or unicodedata.category(character)[0] == "M"
        ):
            raise UserError(
                f"{_describe(character)} needs text shaping, which Pillow does only when the FriBiDi "
                "library is installed (libfribidi0 on Debian, fribidi in Homebrew)"
            )


def _largest_font(line: str, name: str | None, size: int | None, height: int) -> ImageFont.FreeTypeFont:
    problem = ""
    for candidate in [size] if size else range(height, 0, -1):
        try:
            font = ImageFont.truetype(name, candidate) if name else ImageFont.load_default(candidate)
            _, top, _, bottom = font.getbbox(line)
        except OSError as error:  # a bitmap font opens only at its own sizes, so keep trying
            problem = problem or (
                f"cannot use font {name!r} at size {candidate} ({error}); "
                "give a TTF or OTF file, or a BDF file and its own --font-size"
            )
            continue
        assert isinstance(font, ImageFont.FreeTypeFont)
        if bottom - top > height and size:
            top, bottom = _ink_rows(line, font)  # a bitmap font's box is that of its cells
        if bottom - top <= height:
            return font
        problem = f"at font size {candidate} the text is {bottom - top} pixels high; the panel has {height}"
    raise UserError(problem)


def _ink_rows(line: str, font: ImageFont.FreeTypeFont) -> tuple[int, int]:
    """Of each character alone, as a whole line of a large font could fill the memory."""
    spans = []
    for character in set(line):
        mask, (_, top) = font.getmask2(character)
        if box := mask.getbbox():
            spans.append((top + box[1], top + box[3]))
    return min((top for top, _ in spans), default=0), max((bottom for _, bottom in spans), default=0)


def _require_glyphs(line: str, font: ImageFont.FreeTypeFont) -> None:
    """Pillow cannot list a font's characters, but it draws every missing one alike."""
    suspects = dict.fromkeys(line)
    try:
        # Large, so that no real glyph blurs into the missing one.
        probe = font.font_variant(size=48, layout_engine=ImageFont.Layout.BASIC)
    except OSError:
        # A bitmap font stands in with one of its real glyphs, such as the question mark.
        probe = font.font_variant(layout_engine=ImageFont.Layout.BASIC)
        suspects = dict.fromkeys(character for character in line if not character.isascii())

    def shape(character: str) -> tuple[object, bytes]:
        return probe.getbbox(character), bytes(probe.getmask(character))

    missing = shape(_IN_NO_FONT)
    for character in suspects:
        invisible = unicodedata.category(character) in ("Cf", "Zs") or "\ufe00" <= character <= "\ufe0f"
        if not invisible and shape(character) == missing:
            raise UserError(f"the font has no {_describe(character)}; give a --font that has it")


def _draw(line: str, font: ImageFont.FreeTypeFont, max_width: int) -> Image.Image:
    left, top, right, bottom = map(int, font.getbbox(line))
    if right - left > max_width:
        raise UserError(
            f"the text is {right - left} pixels wide, which scrolls past the limit of {MAX_FRAMES} frames; "
            "shorten it"
        )
    ink = Image.new("L", (right - left, bottom - top))
    ImageDraw.Draw(ink).text((-left, -top), line, 255, font)
    box = ink.getbbox()
    if box is None:
        raise UserError(f"the text {line!r} has nothing to draw")
    return ink.crop(box)


def _describe(character: str) -> str:
    return f"{character!r} (U+{ord(character):04X})"
