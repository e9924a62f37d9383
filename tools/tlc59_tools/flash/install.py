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
from .board import Board, digest
from .drivers import USUAL, Build
from .project import Project

_PACKAGE = "lib/tlc59"
# Lists the user's files as we last wrote them. Any other content is the user's own work.
_RECORD = ".tlc59.sha256"
# A new file waits under this name while the user's files are moved out of its way.
_WAITING = ".tlc59.new"

_Echo = Callable[[str], None]


def install(
    board: Board, project: Project, report: _Echo, progress: _Echo = lambda line: None, build: Build = USUAL
) -> str:
    """Installs the drivers and the project. Returns a summary."""
    _refuse_shadows(board)
    files = _with_program(board, project)
    if board.has_frozen_drivers:
        report(f"This firmware has tlc59 frozen in, and imports that in place of /{_PACKAGE}")
    drivers = {f"{_PACKAGE}/{name}": data for name, data in board.drivers(build).items()}
    present = board.digests(_PACKAGE)
    stale = _stale(present, drivers)
    # Removing comes first to make room; it also takes away a .py that would hide a new .mpy.
    for name in stale:
        board.remove(name)
    copied = {name: data for name, data in drivers.items() if present.get(name) != digest(data)}
    if copied:
        progress(f"Copying {len(copied)} of the drivers' files")
    _copy(board, copied)
    # The user's files are touched last, so that a failure above leaves them in place.
    copied |= _install_project(board, files, project.guessed, report, progress)

    total = len(drivers) + len(files)
    summary = f"Copied {len(copied)} of {total} files ({sum(map(len, copied.values())):,} bytes)"
    return f"{summary}, removed {len(stale)} stale" if stale else summary


def _with_program(board: Board, project: Project) -> dict[str, bytes]:
    """The program comes last, so that it never starts without its files."""
    if project.program is None:
        return project.files
    for name in board.startup_files:
        if project.files.get(name, project.program) != project.program:
            raise UserError(f"this board would run the project's {name} in place of the program; rename it")
    others = {name: data for name, data in project.files.items() if name not in board.startup_files}
    return others | {board.startup_files[-1]: project.program}


def _install_project(
    board: Board, files: dict[str, bytes], guessed: set[str], report: _Echo, progress: _Echo
) -> dict[str, bytes]:
    """Returns what it copied. A file of the user's that already matches stays theirs."""
    record = _read_record(board)
    present = {name: board.digests(name).get(name) for name in files}
    changed = {name: data for name, data in files.items() if present[name] != digest(data)}
    theirs = {name for name in changed if present[name] and (present[name], name) not in record}
    for name in sorted(theirs & guessed):  # such as scores that the program has saved
        report(f"Left the board's own {name}; name it to replace it")
        del changed[name]
    if changed:
        # Written first, with the old contents and the new, so that it is true wherever the run stops.
        record = [(value, name) for value, name in record if name not in changed or value == present[name]]
        record += [(digest(data), name) for name, data in changed.items()]
        board.write(_RECORD, "".join(f"{value}  {name}\n" for value, name in record).encode(), lambda _: None)

    report = cache(report)  # the files of a package share their obstacles
    for name, data in files.items():
        obstacles = list(dict.fromkeys(_obstacles(board, name, files, report)))
        if name in changed:
            if name in theirs:
                obstacles.append(name)
            progress(f"Copying {name} ({len(data):,} bytes)")
            _copy(board, {_WAITING if obstacles else name: data})
        # Only now, so that a board that is full keeps its old program.
        for obstacle in obstacles:
            report(f"Kept your {obstacle} as {_set_aside(board, obstacle)}")
        if name in changed and obstacles:
            board.rename(_WAITING, name)
    return changed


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


def _stale(present: dict[str, str], drivers: dict[str, bytes]) -> list[str]:
    folders = {f"{folder}/" for name in drivers for folder in PurePosixPath(name).parents}
    # In reverse order, a folder comes after what it holds.
    return sorted(present.keys() - drivers.keys() - folders, reverse=True)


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
