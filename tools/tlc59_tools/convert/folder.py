"""Turns a folder of pictures into frames, in the order of their numbers."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from PIL import Image

from ..errors import UserError
from .fit import Fitting
from .frame_file import ANIMATION_DELAY_MS, Frame, is_frame_file
from .picture import FORMATS, picture_frames

_SYSTEM_FILES = ("thumbs.db", "desktop.ini")


def folder_frames(
    folder: Path, output: Path, fitting: Fitting, warn: Callable[[str], None]
) -> Iterator[Frame]:
    try:
        entries = sorted(folder.iterdir(), key=_by_number)
    except OSError as error:
        raise UserError(f"cannot read {folder}: {error.strerror}") from error
    formats = Image.registered_extensions()
    pictures, others = [], []
    for path in entries:
        if path.name.startswith(".") or path.name.lower() in _SYSTEM_FILES:
            continue
        if path.resolve() == output.resolve():
            if not is_frame_file(path):
                raise UserError(f"the output {output} is also one of the inputs; give another name")
        elif formats.get(path.suffix.lower()) in FORMATS and not path.is_dir():
            pictures.append(path)
        else:
            others.append(path.name)
    if not pictures:
        raise UserError(
            f"{folder} holds no picture ({', '.join(FORMATS)}); folders inside it are not searched"
        )
    if others:
        more = f" and {len(others) - 5} more" if len(others) > 5 else ""
        warn(f"left out of {folder}: {', '.join(others[:5])}{more}")
    for path in pictures:
        yield from picture_frames(path, fitting, ANIMATION_DELAY_MS)


def _by_number(path: Path) -> tuple[list[str | int], str]:
    """Puts frame2 before frame10."""
    pieces = re.split(r"(\d+)", path.stem.casefold())
    return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)], path.name
