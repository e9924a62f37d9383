"""`tlc59 convert`: a picture, a video, a folder of frames or text becomes a frame file for `Player`."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

from PIL import ImageColor

from .. import resources, units
from ..convert.board import Panel, panel_of, size_warning
from ..convert.fit import FITS, Fitting
from ..convert.folder import folder_frames
from ..convert.frame_file import MAX_DELAY_MS, Color, Frame, Size, write_frames
from ..convert.picture import picture_frames
from ..convert.text import read_text, text_frames
from ..convert.video import MAX_DEFAULT_FPS, is_video, video_frames
from ..errors import UserError

_MAX_SIDE = 1024
_SUFFIXES = (".pnm", ".pgm", ".ppm")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "picture", nargs="?", type=Path, help="a picture, an animation, a video or a folder of frames"
    )
    source.add_argument("--text", help="a line of text; it scrolls if it is wider than the panel")
    source.add_argument("--text-file", type=Path, metavar="FILE", help="the same, read from a file")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help="such as clip.pnm")
    parser.add_argument("--board", help="a wiring file or a bundled board's name, for --size and --grey")
    parser.add_argument("--size", metavar="WxH", help="the panel's size (default: the board's, or 32x16)")
    parser.add_argument("--grey", "--gray", action="store_true", help="drop colour, for a one-colour panel")
    parser.add_argument("--background", default="black", metavar="COLOR", help="default: black")
    parser.add_argument("--delay", metavar="TIME", help="show every frame for this long, such as 50ms or 2s")
    pictures = parser.add_argument_group("pictures")
    pictures.add_argument("--fit", choices=FITS, help="add borders (the default), crop, or distort")
    pictures.add_argument(
        "--fps", help=f"frames a second to take from a video (default: its own, up to {MAX_DEFAULT_FPS})"
    )
    text = parser.add_argument_group("text")
    text.add_argument("--font", help="a TTF, OTF or BDF file (default: Pillow's, which has little but ASCII)")
    text.add_argument("--font-size", type=int, metavar="PIXELS", help="default: the largest that fits")
    text.add_argument("--color", help="default: white")
    text.add_argument("--encoding", help="of a --text-file with no byte-order mark (default: UTF-8)")


def run(args: argparse.Namespace) -> int:
    wiring = resources.find_board(args.board) if args.board else None
    panel = panel_of(wiring) if wiring else Panel((32, 16), grey=False)
    size = panel.size if args.size is None else _parse_size(args.size)
    grey = args.grey or panel.grey
    delay = None if args.delay is None else _parse_delay(args.delay)
    _require_range("--font-size", args.font_size, 1, _MAX_SIDE)
    _check_output(args.output, args.picture or args.text_file)
    frames = (
        Frame(image.convert("L") if grey else image, delay_ms if delay is None else delay)
        for image, delay_ms in _source_frames(args, size)
    )
    with warnings.catch_warnings():
        # Pillow warns of sizes that our own limits refuse, and of metadata that it can do without.
        warnings.filterwarnings("ignore", module="PIL")
        count = write_frames(frames, args.output)
    length = args.output.stat().st_size
    print(f"Wrote {count} frame{'s' * (count != 1)} of {size[0]}x{size[1]}, {length} bytes")
    if warning := size_warning(length, wiring):
        _warn(warning)
    return 0


def _warn(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def _source_frames(args: argparse.Namespace, size: Size) -> Iterator[Frame]:
    background = _parse_color("--background", args.background)
    if args.text_file is None:
        _refuse_options(args, ["encoding"], "--text-file")
    video = args.picture is not None and is_video(args.picture)
    if not video:
        _refuse_options(args, ["fps"], "a video; for anything else, give --delay")
    if args.picture is not None:
        _refuse_options(args, ["font", "font_size", "color"], "text")
        fitting = Fitting(size, args.fit or "contain", background)
        if video:
            fps = None if args.fps is None else units.FRAME_RATE.parse("--fps", args.fps)
            return video_frames(args.picture, fitting, fps)
        if os.path.isdir(args.picture):
            return folder_frames(args.picture, args.output, fitting, _warn)
        return picture_frames(args.picture, fitting)
    _refuse_options(args, ["fit"], "a picture")
    text = read_text(args.text_file, args.encoding) if args.text is None else args.text
    color = _parse_color("--color", args.color or "white")
    return text_frames(text, args.font, args.font_size, size, color, background)


def _refuse_options(args: argparse.Namespace, names: list[str], purpose: str) -> None:
    for name in names:
        if getattr(args, name) is not None:
            raise UserError(f"--{name.replace('_', '-')} applies only to {purpose}")


def _require_range(option: str, value: int | None, lowest: int, highest: int) -> None:
    if value is not None and not lowest <= value <= highest:
        raise UserError(f"{option} is {value}; it must be {lowest}..{highest}")


def _parse_delay(text: str) -> int:
    milliseconds = 1000 * units.DELAY.parse("--delay", text)
    if 0 < milliseconds < 1:
        raise UserError(f"--delay {text} is less than 1 ms; for seconds, write the unit, as in 0.5s")
    _require_range("--delay", round(milliseconds), 0, MAX_DELAY_MS)
    return round(milliseconds)


def _parse_size(text: str) -> Size:
    match = re.fullmatch(r"\s*(\d{1,9})\s*[xX*,\N{MULTIPLICATION SIGN}]\s*(\d{1,9})\s*", text)
    if not match or not all(1 <= int(side) <= _MAX_SIDE for side in match.groups()):
        raise UserError(f"--size is {text!r}; give WIDTHxHEIGHT, each 1..{_MAX_SIDE}, such as 32x16")
    return int(match[1]), int(match[2])


def _parse_color(option: str, text: str) -> Color:
    css = re.sub(r"(?i)^(?:0x)?([0-9a-f]{6})$", r"#\1", text.strip())
    css = re.sub(r"^\(?(\d+ *, *\d+ *, *\d+)\)?$", r"rgb(\1)", css)
    try:
        levels = ImageColor.getrgb(css)
    except ValueError:
        levels = None
    if levels is None or len(levels) != 3 or max(levels) > 255:
        raise UserError(f"{option} is {text!r}; give an opaque colour, such as orange or '#ff8000'")
    return levels


def _check_output(output: Path, source: Path | None) -> None:
    # The suffix keeps swapped arguments from overwriting a picture.
    if output.suffix.lower() not in _SUFFIXES:
        raise UserError(f"the output is {output}; its name must end in {', '.join(_SUFFIXES)}")
    if os.path.exists(output):
        if not output.is_file():
            raise UserError(f"the output {output} is not a plain file; give another name")
        if source is not None and os.path.exists(source) and output.samefile(source):
            raise UserError(f"the output {output} is also the input; give another name")
