"""Gathers the user's files for a board: a program, its wiring, what they import, and what was named."""

import ast
import os
import re
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from .. import resources
from ..errors import UserError
from .circuitpython import BOOT_LOG
from .imports import imported_modules, mentioned_paths, needed_modules

WIRING_FILE = "wiring.py"
PROGRAM_NAMES = ("main.py", "code.py")
MAX_MEGABYTES = 16  # the whole flash of the largest common boards

_TOP = PurePosixPath()
_IMPORT_PATH = (_TOP, PurePosixPath("lib"))
_PC_ONLY = re.compile(
    r"__pycache__|__pypackages__|node_modules|site-packages|venv|.*\.(pyc|egg-info|dist-info)"
    r"|Thumbs\.db|desktop\.ini|System Volume Information"
)
# Environments and caches of any name hold one of these.
_PC_ONLY_MARKS = ("pyvenv.cfg", "conda-meta", "bin/activate", "Scripts/activate", "CACHEDIR.TAG")
_TESTS = re.compile(r"tests?|test_.*\.py|.*_test\.py|conftest\.py|pytest\.ini|pyproject\.toml")
_DRIVERS = re.compile(r"(lib/)?tlc59(/.*|\.m?py)?")
_UNFIT_FOR_FAT = re.compile(r'[<>:"\\|?*]')


class Project:
    """Everything is read and checked here, before the board is touched."""

    def __init__(self, program: Path | None, wiring: Path | None, extras: Iterable[Path] = ()) -> None:
        self.files: dict[str, bytes] = {}  # by path on the board; the program is not among them
        self.guessed: set[str] = set()  # those that a string in the source named, and nothing else did
        self.notes: list[str] = []
        self.imports_wiring = False
        self.needs: set[str] = set()  # the modules that it imports, and does not bring
        self._origins: dict[str, Path] = {}
        self._mentions: list[tuple[Path, PurePosixPath]] = []
        self._visited: set[tuple[Path, PurePosixPath]] = set()
        self._program = program.resolve() if program else None
        self._own_wiring = wiring
        self._bytes = 0

        root = program.parent if program else Path.cwd()
        if wiring:
            self._add(wiring, PurePosixPath(WIRING_FILE), wiring.parent)
        self.program = self._read_python(program, _TOP, root) if program else None
        for extra in extras:
            self._add_named(extra, root)
        self._add_mentioned()
        brought = {re.split("[/.]", name.removeprefix("lib/"))[0] for name in self.files}
        self.needs -= {"tlc59", "wiring", "__future__", *brought}

    @property
    def wiring(self) -> Path | None:
        return self._origins.get(WIRING_FILE)

    def _add_named(self, path: Path, root: Path) -> None:
        if not os.path.exists(path):
            raise UserError(f"no file or folder named {str(path)!r}")
        # Links are followed only as far as the folder, so that a linked file keeps its own name.
        full = path.resolve() if path.name in ("", "..") else path.parent.resolve() / path.name
        top = root if full.is_relative_to(root) else full.parent
        name = PurePosixPath(*full.relative_to(top).parts)
        # A hidden file can be named, but nothing in a hidden folder.
        folders = [top / part for part in (name, *name.parents) if part != _TOP and (top / part).is_dir()]
        if any(map(_is_pc_only, folders)):
            self.notes.append(f"Left out {path}: a hidden folder, an environment or a cache")
        elif full.is_dir():
            self._add_folder(full, name, top)
        elif full.resolve() != self._program:
            self._add(full, name, top)

    def _add_folder(
        self, folder: Path, name: PurePosixPath, root: Path, above: tuple[Path, ...] = ()
    ) -> None:
        if folder.resolve() in above:  # a link to a folder that holds it
            return
        try:
            entries = sorted(folder.iterdir())
        except OSError as error:
            raise UserError(f"cannot read {folder}: {error.strerror}") from None
        for entry in entries:
            place = name / entry.name
            if _is_pc_only(entry) or entry.resolve() == self._program or str(place) == BOOT_LOG:
                continue
            if _DRIVERS.fullmatch(str(place)):
                self.notes.append(f"Left out {place}: the drivers come from this command")
            elif _TESTS.fullmatch(str(place)):  # what the program imports goes in any case
                continue
            elif self._program and str(place) in (*PROGRAM_NAMES, "code.txt"):
                self.notes.append(f"Left out {place}: the program is {self._program.name}")
            elif entry.is_dir():
                self._add_folder(entry, place, root, (*above, folder.resolve()))
            elif not (self._own_wiring and str(place) == WIRING_FILE):
                self._add(entry, place, root)

    def _add(self, path: Path, place: PurePosixPath, root: Path) -> None:
        name = str(place)
        if name in self._origins and self._origins[name].resolve() == path.resolve():
            return
        # Half of the boards ignore case.
        if rival := next((self._origins[it] for it in self._origins if it.lower() == name.lower()), None):
            raise UserError(f"{rival} and {path} would both be /{name} on the board; rename one")
        if not name.isprintable() or _UNFIT_FOR_FAT.search(name):
            raise UserError(f"a board cannot hold a file named {name!r}; rename it")
        if _DRIVERS.fullmatch(name):
            raise UserError(f"{path} would hide or replace the drivers; rename it")
        if not path.is_file():
            raise UserError(f"{path} is no plain file, or a link that leads nowhere; remove it")
        self._bytes += path.stat().st_size
        if self._bytes > MAX_MEGABYTES * 1_000_000:
            raise UserError(
                f"the project passes {MAX_MEGABYTES} MB at {path}; name only what the board needs"
            )
        self._origins[name] = path
        if place.suffix == ".py":
            package = place.parent.relative_to("lib") if place.is_relative_to("lib") else place.parent
            self.files[name] = self._read_python(path, package, root)
        else:
            try:
                self.files[name] = path.read_bytes()
            except OSError as error:
                raise UserError(f"cannot read {path}: {error.strerror}") from None

    def _read_python(self, path: Path, package: PurePosixPath, root: Path) -> bytes:
        """Also adds the modules that it imports."""
        source = resources.read_python(path)
        try:
            tree = ast.parse(source)
        except (SyntaxError, ValueError) as error:
            reason = f"line {error.lineno}: {error.msg}" if isinstance(error, SyntaxError) else error
            raise UserError(f"{path} is not Python source in UTF-8 ({reason})") from None
        self._mentions += [(root, mention) for mention in mentioned_paths(tree)]
        self.needs.update(needed_modules(tree))
        for module in imported_modules(tree, package):
            self.imports_wiring |= str(module) == "wiring"
            # A program named like a library of the board's imports that library, and not itself.
            settled = (
                "tlc59",
                "wiring" if self._own_wiring else "",
                path.stem if path.resolve() == self._program else "",
            )
            if module.parts and module.parts[0] not in settled:
                self._add_module(module, root)
        return source.encode()

    def _add_module(self, module: PurePosixPath, root: Path) -> None:
        """A package goes whole, as its code may load any part. Of a plain folder, only what is imported."""
        for start in _IMPORT_PATH:
            for place in (start / part for part in (*module.parents[-2::-1], module)):
                files = [place.with_name(place.name + suffix) for suffix in (".py", ".mpy")]
                if any(_exists(root, place / marker) for marker in ("__init__.py", "__init__.mpy")):
                    if (root, place) not in self._visited:
                        self._visited.add((root, place))
                        self._add_folder(root / place, place, root)
                    return
                if file := next((file for file in files if _exists(root, file)), None):
                    self._add(root / file, file, root)
                    return

    def _add_mentioned(self) -> None:
        folders = set()
        for root, place in self._mentions:
            steps = [root / part for part in (place, *place.parents[:-1])]
            if str(place) in self.files or place.suffix == ".py" or any(map(_is_pc_only, steps)):
                continue
            if _exists(root, place) and os.path.isfile(root / place):
                if not _DRIVERS.fullmatch(str(place)) and str(place) not in (BOOT_LOG, "code.txt"):
                    self._add(root / place, place, root)
                    self.guessed.add(str(place))
            elif os.path.isdir(steps[-1]) and not _DRIVERS.fullmatch(place.parts[0]):
                folders.add(place.parts[0])
        for folder in sorted(folders):
            if not any(name.startswith(f"{folder}/") for name in self.files.keys() - self.guessed):
                self.notes.append(f"The program mentions the folder {folder}; name it to copy all of it")


def find_program(name: str) -> tuple[Path, list[Path]]:
    """The program in this file, folder or example, and the folder if it was one."""
    folder = Path(name)
    programs = [folder / it for it in PROGRAM_NAMES if os.path.isfile(folder / it)]
    if len(programs) == 1:
        return folder.resolve() / programs[0].name, [folder.resolve()]
    if programs or (os.path.isdir(folder) and not (resources.EXAMPLES / f"{name}.py").is_file()):
        raise UserError(
            f"the folder {name} has {'both main.py and' if programs else 'no main.py or'} code.py; "
            f"name the program first, as in: tlc59 flash {folder / 'PROGRAM.py'} {name}"
        )
    return resources.find_program(name), []


def _exists(root: Path, place: PurePosixPath) -> bool:
    """In exactly this case, as a board may ask for it, on computers that ignore case too."""
    return os.path.exists(root / place) and place.name in os.listdir(root / place.parent)


def _is_pc_only(path: Path) -> bool:
    return (
        path.name.startswith(".")
        or bool(_PC_ONLY.fullmatch(path.name))
        or any(os.path.exists(path / mark) for mark in _PC_ONLY_MARKS)
    )
