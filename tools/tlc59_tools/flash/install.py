"""Brings a board's files up to date. Stopped at any step, it loses nothing, and a second run finishes."""

import itertools
import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import PurePosixPath

from rich.console import Console
from rich.markup import escape
from rich.progress import Progress

from ..errors import UserError
from .board import Board, Entry, digest
from .project import Project
from .room import Tally

_PACKAGE = "lib/tlc59"
# Lists the user's files as we last wrote them. Any other content is the user's own work.
_RECORD = ".tlc59.sha256"
# A new file waits under this name while the user's files are moved out of its way.
_WAITING = ".tlc59.new"

_Echo = Callable[[str], None]


def install(
    board: Board,
    project: Project,
    report: _Echo,
    progress: _Echo = lambda line: None,
    tracebacks: bool = False,
) -> str:
    """Installs the drivers and the project. Returns a summary."""
    _refuse_shadows(board)
    files = _with_program(board, project)
    if board.has_frozen_drivers:
        report(f"This firmware has tlc59 frozen in, and imports that in place of /{_PACKAGE}")
    drivers = _DriversUpdate(board, tracebacks)
    users = _ProjectUpdate(board, files, project.guessed, report)
    if disk := board.disk():
        tally = Tally(disk)
        drivers.count(tally)
        users.count(tally)
        tally.require_room()
    drivers.apply(progress)
    users.apply(progress)  # last, so that a failure above leaves the user's files in place

    copied, total = drivers.changed | users.changed, len(drivers.files) + len(files)
    summary = f"Copied {len(copied)} of {total} files ({sum(map(len, copied.values())):,} bytes)"
    return f"{summary}, removed {len(drivers.stale)} stale" if drivers.stale else summary


class _DriversUpdate:
    """Constructing one changes nothing on the board."""

    def __init__(self, board: Board, tracebacks: bool) -> None:
        self._board = board
        self.files = {f"{_PACKAGE}/{name}": data for name, data in board.drivers(tracebacks).items()}
        present = self._present = board.entries(_PACKAGE)
        self.changed = _differing(self.files, present)
        self.stale = present.keys() - self.files.keys() - _folders_of(self.files)
        # In reverse order, a folder comes after what it holds.
        self._outdated = sorted(self.stale | (self.changed.keys() & present.keys()), reverse=True)

    def count(self, tally: Tally) -> None:
        for name in self._outdated:
            if name.endswith("/"):
                tally.remove_folder()
            else:
                tally.remove_file(self._present[name].size)
        tally.add_folders(_missing_folders(self._board, self.changed))
        for data in self.changed.values():
            tally.add_file(len(data))

    def apply(self, progress: _Echo) -> None:
        # Removing comes first to make room; it also takes away a .py that would hide a new .mpy.
        for name in self._outdated:
            self._board.remove(name)
        if self.changed:
            progress(f"Copying {len(self.changed)} of the drivers' files")
        _copy(self._board, self.changed)


class _ProjectUpdate:
    """The same for the user's files. One that already matches stays theirs."""

    def __init__(self, board: Board, files: dict[str, bytes], guessed: set[str], report: _Echo) -> None:
        self._board, self._files = board, files
        self._report = cache(report)  # the files of a package share their obstacles
        record = _read_record(board)
        found = {name: board.entries(name).get(name) for name in files}
        present = self._present = {name: entry for name, entry in found.items() if entry}
        changed = self.changed = _differing(files, present)
        self._theirs = {it for it in changed if it in present and (present[it].digest, it) not in record}
        for name in sorted(self._theirs & guessed):  # such as scores that the program has saved
            report(f"Left the board's own {name}; name it to replace it")
            del changed[name]
        # With the old contents and the new, so that it is true wherever the run stops.
        record = [
            (value, name)
            for value, name in record
            if name not in changed or value == present.get(name, Entry()).digest
        ]
        record += [(digest(data), name) for name, data in changed.items()]
        self._record = "".join(f"{value}  {name}\n" for value, name in record).encode()

    def count(self, tally: Tally) -> None:
        if self.changed:
            tally.add_file(len(self._record))
        tally.add_folders(_missing_folders(self._board, self.changed))
        for name, data in self.changed.items():
            tally.add_file(len(data))
            if name in self._present and name not in self._theirs:
                tally.remove_file(self._present[name].size)

    def apply(self, progress: _Echo) -> None:
        board, changed = self._board, self.changed
        if changed:
            board.write(_RECORD, self._record, lambda _: None)
        for name, data in self._files.items():
            obstacles = list(dict.fromkeys(_obstacles(board, name, self._files, self._report)))
            if name in changed:
                if name in self._theirs:
                    obstacles.append(name)
                progress(f"Copying {name} ({len(data):,} bytes)")
                _copy(board, {_WAITING if obstacles else name: data})
            # Only now, so that a board that fills up keeps its old program.
            for obstacle in obstacles:
                self._report(f"Kept your {obstacle} as {_set_aside(board, obstacle)}")
            if name in changed and obstacles:
                board.rename(_WAITING, name)


def _differing(files: dict[str, bytes], present: dict[str, Entry]) -> dict[str, bytes]:
    return {name: data for name, data in files.items() if present.get(name, Entry()).digest != digest(data)}


def _folders_of(files: dict[str, bytes]) -> set[str]:
    return {f"{folder}/" for name in files for folder in PurePosixPath(name).parents[:-1]}


def _missing_folders(board: Board, files: dict[str, bytes]) -> list[str]:
    return [folder for folder in _folders_of(files) if not board.exists(folder)]


def _with_program(board: Board, project: Project) -> dict[str, bytes]:
    """The program comes last, so that it never starts without its files."""
    if project.program is None:
        return project.files
    for name in board.startup_files:
        if project.files.get(name, project.program) != project.program:
            raise UserError(f"this board would run the project's {name} in place of the program; rename it")
    others = {name: data for name, data in project.files.items() if name not in board.startup_files}
    return others | {board.startup_files[-1]: project.program}


def _obstacles(board: Board, name: str, files: dict[str, bytes], report: _Echo) -> Iterator[str]:
    """What on the board is in this file's way, or would be run or imported in its place."""
    path = PurePosixPath(name)
    rivals = [*map(str, reversed(path.parents[:-1])), f"{name}/"]
    folders = []
    if name == board.startup_files[-1]:
        rivals += board.startup_files
    elif path.suffix in (".py", ".mpy"):
        # A folder is imported before a source file, and that before a compiled one.
        folders.append(f"{path.with_suffix('')}/")
        rivals.append(str(path.with_suffix(".py")))
        if path.parts[0] == "lib":  # and the top folder is searched before lib
            stem = path.parts[1].partition(".")[0]
            folders.append(f"{stem}/")
            rivals += [f"{stem}.py", f"{stem}.mpy"]
    for folder in folders:
        if board.exists(folder) and not any(it.startswith(f"{folder}__init__.") for it in files):
            if board.exists(f"{folder}__init__.py") or board.exists(f"{folder}__init__.mpy"):
                yield folder.rstrip("/")
            else:  # it may hold the user's data
                report(f"The board may import its folder /{folder} in place of your module; rename one")
    yield from (rival.rstrip("/") for rival in rivals if rival not in files and board.exists(rival))


def _refuse_shadows(board: Board) -> None:
    for name in ("tlc59", "tlc59.py", "tlc59.mpy"):
        if board.exists(name if "." in name else f"{name}/"):
            raise UserError(
                f"/{name} on the board would be imported in place of /{_PACKAGE}; rename or remove it"
            )


def _read_record(board: Board) -> list[tuple[str, str]]:
    text = board.read(_RECORD).decode(errors="replace") if board.exists(_RECORD) else ""
    return re.findall(r"^(\w+)  ([^\r\n]+)", text, re.MULTILINE)


def _set_aside(board: Board, name: str) -> str:
    candidates = (f"{name}.bak{number if number > 1 else ''}" for number in itertools.count(1))
    backup = next(it for it in candidates if not (board.exists(it) or board.exists(f"{it}/")))
    board.rename(name, backup)
    return backup


def _copy(board: Board, files: dict[str, bytes]) -> None:
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("", total=sum(map(len, files.values())))
        width = max(map(len, files), default=0)
        for name, data in files.items():
            progress.update(task, description=escape(name.ljust(width)))
            board.write(name, data, partial(progress.advance, task))
