"""Whether the files that are to be copied fit a board's disk. Each sum errs toward "too full"."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..errors import UserError

# littlefs lists a folder in pairs of blocks, and keeps a small file in that list.
_LISTED_FILE_BYTES = 512  # at most; the limit depends on the port
_SURELY_LISTED_BYTES = 128
_ENTRY_BYTES = 64  # with its name, on either file system
_LINK_BYTES = 8  # in each block of a file


@dataclass(frozen=True)
class Disk:
    free: int
    block: int
    littlefs: bool  # or else FAT


class Tally:
    """Follows a disk's use through the steps of an installation, from 0."""

    def __init__(self, disk: Disk) -> None:
        self._disk = disk
        self._folder_blocks = 2 if disk.littlefs else 1
        self._blocks = self._listed_bytes = 0
        self._peaks: list[int] = []  # in blocks, after each thing that is added

    def remove_file(self, size: int) -> None:
        if not self._disk.littlefs or size > _LISTED_FILE_BYTES:
            self._blocks -= -(-size // self._disk.block)

    def remove_folder(self) -> None:
        self._blocks -= self._folder_blocks

    def add_folders(self, folders: Iterable[str]) -> None:
        for _ in folders:
            self._add(self._folder_blocks, 0)

    def add_file(self, size: int) -> None:
        if not self._disk.littlefs:
            self._add(-(-size // self._disk.block), 0)
        elif size > _SURELY_LISTED_BYTES:
            self._add(1 + max(0, -(-(size - self._disk.block) // (self._disk.block - _LINK_BYTES))), 0)
        else:
            self._add(0, size)

    def _add(self, blocks: int, listed_bytes: int) -> None:
        self._blocks += blocks
        self._listed_bytes += _ENTRY_BYTES + listed_bytes
        # A list may grow as soon as its block is half full.
        lists = -(-2 * self._listed_bytes // self._disk.block)
        self._peaks.append(self._blocks + lists * self._folder_blocks)

    def require_room(self) -> None:
        lacking = max((peak * self._disk.block - self._disk.free for peak in self._peaks), default=0)
        if lacking > 0:
            raise UserError(
                f"the board is too full, with {self._disk.free // 1024:,} KiB free, so nothing was "
                f"changed; delete {-(-lacking // 1024):,} KiB of files from it, or copy fewer"
            )
