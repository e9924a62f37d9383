"""Just enough of littlefs to show that a soft reset saves an open file to its disk; and of a mounted file
system, to import an ESP32's native code from it.
"""

import sys
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from ..absent import NotSimulated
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


class _Mount(Loader):
    def __init__(self, files: Any, folder: str) -> None:
        self._files, self.folder = files, folder

    def find_spec(self, name: str, *where: object) -> ModuleSpec | None:
        try:
            found = self.folder in sys.path and self._files.stat(f"/{name}.mpy")[0] & 0x8000
        except OSError:
            return None
        return ModuleSpec(name, self) if found else None

    def exec_module(self, module: ModuleType) -> None:
        soc = current().soc
        assert soc
        soc.native_code.load(self._files.open(f"/{module.__name__}.mpy", "rb").read())


def mount(files: Any, folder: str) -> None:
    if not current().soc or isinstance(files, VfsLfs2):
        raise NotSimulated("vfs.mount")
    files.mount(False, False)
    sys.meta_path.append(_Mount(files, folder))


def umount(folder: str) -> None:
    sys.meta_path[:] = [it for it in sys.meta_path if not (isinstance(it, _Mount) and it.folder == folder)]


MEMBERS: dict[str, Any] = {"VfsLfs2": VfsLfs2, "mount": mount, "umount": umount}
