"""A board's files, which are those in its program's folder. It can change no other file of the PC's."""

import builtins
import errno
import os
import posixpath
import sys
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from types import FrameType
from typing import Any

from .absent import absentees

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

SETTINGS = "settings.toml"
ROOT = "__tlc59_root__"  # in the globals of each of the program's modules
# The libraries whose paths are the board's, by the start of their names.
_ON_THE_BOARD = ("tlc59.", "adafruit_", "displayio.")
# Python's audit events that change a file, and which of their arguments are its paths.
_CHANGES = {
    "open": (0,),
    "os.link": (0, 1),
    "os.rename": (0, 1),
    "os.symlink": (1,),
    "shutil.rmtree": (0,),
    "sqlite3.connect": (0,),
    **dict.fromkeys(
        (f"os.{it}" for it in ("chmod", "chown", "mkdir", "remove", "rmdir", "truncate", "utime")), (0,)
    ),
    **dict.fromkeys(("os.exec", "os.posix_spawn", "os.spawn", "os.system", "subprocess.Popen"), ()),
}
_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC


class Files:
    """The program's folder is the board's root. To be read, a file that is not there may be the PC's."""

    def __init__(self, root: Path, extras: Iterable[Path] = ()) -> None:
        self.root, self._open = root.resolve(), builtins.open
        # Those from outside the folder stand in the root, as `tlc59 flash` puts them.
        self._extras = {it.name: it for it in map(Path.resolve, extras) if not it.is_relative_to(self.root)}
        confine_programs()

    def to_change(self, name: Any) -> Any:
        """As on a board, `..` stops at the root."""
        if isinstance(name, int):
            return name
        inside = self.root / posixpath.normpath("/" + os.fsdecode(name)).lstrip("/")
        _require_inside(inside, self.root)  # a link may lead out, and on Windows a drive's letter
        return str(inside)

    def place(self, name: str) -> Path:
        """Where on the PC this path of the board's is."""
        top, _, rest = name.lstrip("/").partition("/")
        inside = self.root / name.lstrip("/")
        return self._extras[top] / rest if top in self._extras and not inside.exists() else inside

    def setting(self, key: str, default: object = None) -> object:
        """CircuitPython's `os.getenv`, which reads settings.toml."""
        path = self.place(SETTINGS)
        try:
            settings = tomllib.loads(path.read_text("utf-8-sig")) if path.is_file() else {}
        except ValueError as error:
            raise ValueError(f"{SETTINGS} is not TOML in UTF-8: {error}") from None
        if key in settings and type(settings[key]) not in (str, int):
            raise ValueError(f"{key} in {SETTINGS} must be a string in quotes, or a whole number")
        return settings.get(key, default)

    def to_read(self, name: Any) -> Any:
        if not isinstance(name, str):
            return name
        inside = self.place(name)
        on_pc = os.path.exists(name) or (name.count("/") > 1 and not inside.parent.is_dir())
        return name if on_pc and not inside.exists() else str(inside)

    def open(self, file: Any, mode: str = "r", *args: Any, **options: Any) -> Any:
        """As the program has it."""
        file = self.to_change(file) if set(mode) & set("wax+") else self.to_read(file)
        if "b" not in mode and not args:
            options = {"encoding": "utf-8", "newline": ""} | options
        return self._open(file, mode, *args, **options)

    def open_for_anyone(self, *args: Any, **options: Any) -> Any:
        """Stands in for the built-in. It leaves the PC's libraries alone."""
        on_the_board = sys._getframe(1).f_globals.get("__name__", "").startswith(_ON_THE_BOARD)
        return (self.open if on_the_board else self._open)(*args, **options)

    def members(self) -> dict[str, Any]:
        """Of `os`."""

        def mapped(function: Callable[..., Any], path: Callable[[Any], Any]) -> Callable[..., Any]:
            return lambda *names: function(*map(path, names or (".",)))

        def entries(folder: str) -> Any:
            return (
                (it.name, 0x4000 if it.is_dir() else 0x8000, 0, it.stat().st_size)
                for it in os.scandir(folder)
            )

        reading: dict[str, Any] = {"listdir": os.listdir, "stat": os.stat, "ilistdir": entries}
        changing = ("mkdir", "remove", "rename", "rmdir", "unlink")
        return {
            **{name: mapped(function, self.to_read) for name, function in reading.items()},
            **{name: mapped(getattr(os, name), self._not_the_root) for name in changing},
            "getcwd": lambda: "/",
            "sync": lambda: None,
            **absentees("os", "VfsFat VfsLfs2 chdir dupterm mount statvfs umount"),
        }

    def _not_the_root(self, name: Any) -> Any:
        path = self.to_change(name)
        if path == str(self.root):
            raise PermissionError(errno.EPERM, "that is the board's root", name)
        return path


def _require_inside(path: Path, root: Path) -> None:
    if not path.resolve().is_relative_to(root):
        raise PermissionError(errno.EACCES, f"a simulated program may change only files in {root}", str(path))


@cache
def confine_programs() -> None:
    """Refuses the ways round `Files`: `io.FileIO`, say, or on Blinka `pathlib` and `shutil`."""
    sys.addaudithook(_audit)


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in _CHANGES or (event == "open" and not arguments[2] & _WRITING):
        return
    if not (root := _root_of_caller(sys._getframe(1))):
        return
    if not _CHANGES[event]:
        raise PermissionError(errno.EACCES, "a simulated program may start no other")
    # rmtree was judged as a whole, and names what it removes relative to an open folder.
    by_descriptor = event in ("os.remove", "os.rmdir") and arguments[-1] not in (-1, None)
    for path in (arguments[at] for at in _CHANGES[event] if not by_descriptor):
        if not isinstance(path, int) and path not in (os.devnull, ":memory:"):
            _require_inside(Path(os.fsdecode(path)), root)


def _root_of_caller(frame: FrameType | None) -> Path | None:
    """None if the call is the simulator's own, or Python's as it imports."""
    while frame and ROOT not in frame.f_globals:
        is_ours = frame.f_globals.get("__name__", "").startswith(("tlc59_tools.", "importlib", "_frozen_"))
        if is_ours and frame.f_code is not Files.open_for_anyone.__code__:
            return None
        frame = frame.f_back
    return frame.f_globals[ROOT] if frame else None
