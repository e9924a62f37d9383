"""Just enough of littlefs to show that a soft reset saves an open file to its disk."""

from typing import Any

from ..mcu import current


class VfsLfs2:
    """The file system, and its only file."""

    def __init__(self, disk: Any, mtime: bool = True) -> None:
        self._disk, self._unsaved = disk, bytearray()

    @staticmethod
    def mkfs(disk: Any) -> None:
        disk.writeblocks(0, bytearray(1), 0)

    def open(self, name: str, mode: str) -> "VfsLfs2":
        current().finalisers.append(self.close)
        return self

    def write(self, data: bytes) -> None:
        self._unsaved += data

    def close(self) -> None:
        unsaved, self._unsaved = self._unsaved, bytearray()
        if unsaved:
            self._disk.writeblocks(0, unsaved, 0)


MEMBERS: dict[str, Any] = {"VfsLfs2": VfsLfs2}
