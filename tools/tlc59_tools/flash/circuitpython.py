"""A CircuitPython board's files, reached through its CIRCUITPY drive."""

import contextlib
import errno
import os
import re
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

from ..errors import UserError
from . import drivers
from .board import PARTIAL_FILE, Entry, chip_of, digest
from .room import Disk

BOOT_LOG = "boot_out.txt"
_BANNER = re.compile(
    r"(?P<firmware>CircuitPython ((?P<major>\d+)\.(?P<minor>\d+))?\S*) on [^;]*; (?P<machine>.+)"
)
_USUAL_CLUSTER = 1024  # bytes; of a drive of a few megabytes

# A drive cannot be asked what the firmware has. These names are those of Adafruit's bundle that none has.
_LIBRARY = re.compile(r"adafruit_(?!bus_device$|pixelbuf$)\w+|asyncio|neopixel|simpleio")

_REMEDIES = {
    errno.ENOSPC: "delete some files from it",
    errno.EROFS: "undo any storage.remount() in its boot.py, reset the board",
    errno.EACCES: "mount it so that your user may write to it",
    errno.EPERM: "mount it so that your user may write to it",
}


class CircuitPythonDrive:
    startup_files: tuple[str, ...] = ("code.txt", "code.py")
    has_frozen_drivers = False  # a drive does not tell
    installer = "circup install"

    def __init__(self, root: Path) -> None:
        self._root = root
        self._written_folders: set[Path] = set()
        with self._explained():
            log = (root / BOOT_LOG).read_text("utf-8", "replace") if (root / BOOT_LOG).is_file() else ""
        banner = _BANNER.search(log)
        if not banner:
            raise UserError(
                f"{root} is not a CIRCUITPY drive: it has no {BOOT_LOG} that names CircuitPython; "
                "give the top folder of the drive, or reset the board so that it writes that file"
            )
        self.description = f"{banner['machine'].strip()} ({banner['firmware']}) at {root}"
        self.target = f"circuitpython-{chip_of(banner['machine'])}"
        self._version = int(banner["major"] or 0), int(banner["minor"] or 0)

    def drivers(self, tracebacks: bool) -> dict[str, bytes]:
        return drivers.for_circuitpython(self.target, self._version, tracebacks)

    def lacks_module(self, name: str) -> bool:
        places = (folder + name + suffix for folder in ("", "lib/") for suffix in ("/", ".py", ".mpy"))
        return bool(_LIBRARY.fullmatch(name)) and not any(map(self.exists, places))

    def exists(self, path: str) -> bool:
        with self._explained():
            return (self._root / path).is_dir() if path.endswith("/") else (self._root / path).is_file()

    def entries(self, path: str) -> dict[str, Entry]:
        found = {}
        with self._explained():
            for entry in (self._root / path, *(self._root / path).rglob("*")):
                name = entry.relative_to(self._root).as_posix()
                if entry.is_dir():
                    found[name + "/"] = Entry()
                # macOS keeps a "._" file beside each file, and removes it with that file.
                elif entry.is_file() and not entry.name.startswith("._"):
                    found[name] = Entry(digest(entry.read_bytes()), entry.stat().st_size)
        return found

    def disk(self) -> Disk:
        with self._explained():
            cluster = os.statvfs(self._root).f_frsize if os.name == "posix" else _USUAL_CLUSTER
            return Disk(shutil.disk_usage(self._root).free, cluster, littlefs=False)

    def read(self, path: str) -> bytes:
        with self._explained():
            return (self._root / path).read_bytes()

    def write(self, path: str, data: bytes, advance: Callable[[int], None]) -> None:
        partial = self._root / PARTIAL_FILE
        with self._explained():
            try:
                with partial.open("wb") as file:
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())
            except OSError:
                partial.unlink(missing_ok=True)
                raise
        self.rename(PARTIAL_FILE, path)
        advance(len(data))

    def rename(self, path: str, new_path: str) -> None:
        with self._explained():
            (self._root / new_path).parent.mkdir(parents=True, exist_ok=True)
            (self._root / path).replace(self._root / new_path)
        self._written_folders.update(self._root / folder for folder in Path(new_path).parents)

    def remove(self, path: str) -> None:
        with self._explained():
            if path.endswith("/"):
                for leftover in (self._root / path).glob("._*"):  # of macOS, which no other system removes
                    leftover.unlink()
                (self._root / path).rmdir()
            else:
                (self._root / path).unlink()

    def reload(self) -> None:
        """Pushes our changes out of the computer's cache. Any write makes CircuitPython run code.py anew."""
        with self._explained():
            (self._root / BOOT_LOG).touch()
            if os.name == "posix":  # Windows caches no writes to a removable drive
                for folder in {self._root, *self._written_folders, *(self._root / "lib").glob("tlc59/**/")}:
                    _flush(folder)
                _flush(self._root / BOOT_LOG)

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            remedy = _REMEDIES.get(error.errno or 0, "check the cable")
            raise UserError(
                f"cannot use {self._root} ({error.strerror}); {remedy} and run the same command again"
            ) from None


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
