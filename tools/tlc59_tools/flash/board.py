"""What the installer needs of a board, however it is reached."""

import hashlib
import re
from collections.abc import Callable
from typing import NamedTuple, Protocol

from .room import Disk

# A file is written under this name and then renamed, so that no real name ever holds half a file.
PARTIAL_FILE = ".tlc59.part"


class Entry(NamedTuple):
    """A file on a board. A folder has no digest and no size."""

    digest: str = ""
    size: int = 0


class Board(Protocol):
    """Paths are relative to the board's root. A folder's path ends with a slash."""

    description: str
    target: str
    has_frozen_drivers: bool
    installer: str  # the command that puts a library on it
    # Files that the firmware would run at start-up, first choice first, down to the one we install.
    startup_files: tuple[str, ...]

    def drivers(self, tracebacks: bool) -> dict[str, bytes]:
        """The driver files in the form this firmware loads, by path inside the package."""

    def lacks_module(self, name: str) -> bool:
        """Whether an import of this name, which has no dot, would fail."""

    def exists(self, path: str) -> bool:
        """Whether there is such a file, or with a slash such a folder."""

    def entries(self, path: str) -> dict[str, Entry]:
        """Every file and folder at or under this path."""

    def disk(self) -> Disk | None:
        """None if the firmware cannot tell."""

    def read(self, path: str) -> bytes: ...

    def write(self, path: str, data: bytes, advance: Callable[[int], None]) -> None:
        """Replaces the file in one step, making its folders. `advance` is told of bytes as they go."""

    def rename(self, path: str, new_path: str) -> None:
        """Makes the new path's folders, and replaces a file that is there."""

    def remove(self, path: str) -> None:
        """Removes a file or an empty folder."""


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def chip_of(machine: str) -> str:
    """The chip family in a firmware's own name for its board, such as "TinyS3 with ESP32-S3-FN8"."""
    chip = machine.rpartition(" with ")[2].strip().lower().replace("-", "")
    family = re.match(r"rp2040|rp2350|esp32([chps]\d+)?", chip)
    return family[0] if family else chip
