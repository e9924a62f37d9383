"""Runs a board program, and the modules beside it, on the virtual clock."""

import ast
import builtins
import importlib.util
import re
import runpy
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any
from unittest.mock import patch

import mpy_cross  # type: ignore[import-untyped, unused-ignore]

from ..resources import read_python
from . import board
from .board.files import ROOT, SETTINGS, Files, confine_programs
from .board.firmware import Firmware
from .board.mcu import Cause, Reset, current
from .board.micropython import as_buffer
from .board.unsimulated import stand_in_for
from .timeline import Timeline

_TURN_NS = 10_000  # of a loop in the program
_TURNS_AT_ONCE = 500
_BOOT_NS = 100e6


class TimeUp(SystemExit):
    """Ends the program. Of the exceptions that a task may raise, asyncio passes on only this kind."""


class _CountTurns(ast.NodeTransformer):
    """Python takes no virtual time, so without this `while True: pass` would stop the clock."""

    def _loop(self, node: ast.While | ast.For) -> ast.AST:
        self.generic_visit(node)
        turn = ast.Expr(ast.Call(ast.Name("__tlc59_turn__", ast.Load()), [], []))
        node.body.insert(0, ast.copy_location(turn, node))
        return node

    def visit_While(self, node: ast.While) -> ast.AST:
        return self._loop(node)

    def visit_For(self, node: ast.For) -> ast.AST:
        return self._loop(node)


def _pass_buffers(tree: ast.AST) -> None:
    """To the calls that a FrameBuffer is given to for its bytes."""
    for node in ast.walk(tree):
        match node:
            case ast.Call(
                ast.Name("memoryview" | "bytearray") | ast.Attribute(attr="write" | "readinto"),
                [ast.Name() | ast.Attribute() as first, *_],
            ):
                node.args[0] = ast.Call(ast.Name("__tlc59_buffer__", ast.Load()), [first], [])


def _ignore_annotations(tree: ast.AST) -> None:
    """As a board does, but for viper's."""
    for node in ast.walk(tree):
        if isinstance(node, ast.AnnAssign):
            node.annotation = ast.Constant(None)
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) and not any(
            "viper" in ast.unparse(it) for it in node.decorator_list
        ):
            node.returns = None
            for argument in ast.walk(node.args):
                if isinstance(argument, ast.arg):
                    argument.annotation = None


def load_wiring(path: Path) -> ModuleType:
    confine_programs()
    return board.module("wiring", runpy.run_path(str(path), {ROOT: path.resolve().parent}, "wiring"))


def _check_syntax(path: Path, source: str) -> None:
    """By MicroPython's own compiler, which CircuitPython shares."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "source.py")
        copy.write_text(source, encoding="utf-8")
        try:
            said = (
                mpy_cross.run("-march=armv7emsp", str(copy), stderr=subprocess.PIPE).communicate()[1].decode()
            )
        except OSError:  # the mpy-cross binary does not run on this system
            return
    if "asm_" not in source and (found := re.search(r"line (\d+).*\nSyntaxError: (.*)", said)):
        line = int(found[1])
        text = "".join(source.splitlines()[line - 1 : line])
        raise SyntaxError(f"{found[2]} (on a board)", (str(path), line, None, text))


class Program:
    """`extras` are the files and folders that `tlc59 flash` would be given with it."""

    def __init__(self, path: Path, timeline: Timeline, extras: Sequence[Path] = ()) -> None:
        self._path, self._timeline = path, timeline
        self._files = Files(path.parent, extras)
        self._boot_file = self._files.place("boot.py")
        self._has_boot = self._boot_file != path and any(
            it.resolve() in (self._boot_file, path.parent) for it in extras
        )
        self.sources = {path, self._files.place(SETTINGS)}  # that it has read, or tried to
        self.on_turn: Callable[[], None] = lambda: None  # of any of its loops
        # The modules from before a test began. It shares with the program any that it imports later.
        self.imported_before: set[str] | None = None
        self._compiled: dict[Path, CodeType] = {}
        self._modules: dict[str, ModuleType] = {}  # the program's own
        self._turns = 0
        self._ended = False

    def end(self) -> None:
        """Raises now, and again in any loop that swallows that."""
        self._ended = True
        raise TimeUp

    def _turn(self) -> None:
        if self._ended:
            raise TimeUp
        if self._mcu.resetting:
            raise Reset
        self.on_turn()
        self._turns += 1
        if self._turns % _TURNS_AT_ONCE == 0:
            self._timeline.poll(_TURNS_AT_ONCE * _TURN_NS, grows=False)

    def run(self, wiring: Path | ModuleType | None, idle: Callable[[], None]) -> None:
        """With this for `import wiring`. `idle` follows its end, and a reset starts it again."""
        self._mcu = current()
        with patch.object(builtins, "open", self._files.open_for_anyone):
            while not self._boot(wiring, idle):
                if self._mcu.reset_cause != Cause.SOFT:
                    self._mcu.restart()
                board.soft_reset(self._mcu)
                self._timeline.sleep(_BOOT_NS)

    def _boot(self, wiring: Path | ModuleType | None, idle: Callable[[], None]) -> bool:
        """False if it ends in a reset."""
        self._firmware, self._modules = Firmware(self._mcu, self._files), {}
        self._builtins = vars(builtins) | {
            "__import__": self._import,
            "open": self._files.open,
            "__tlc59_buffer__": as_buffer,
        }
        try:
            if wiring:
                self._modules["wiring"] = (
                    self._execute("wiring", wiring) if isinstance(wiring, Path) else wiring
                )
            self._run_main()
            self._mcu.end_program()
            idle()
        except Reset:
            return False
        return not self._mcu.resetting

    def _run_main(self) -> None:
        # CircuitPython keeps nothing of its boot.py but settings, such as of USB, that are not simulated.
        boots = self._has_boot and self._boot_file.is_file() and self._mcu.target.runtime == "micropython"
        try:
            names = vars(self._execute("__main__", self._boot_file)) if boots else {}
            self._execute("__main__", self._path, names)
        except SystemExit as error:
            if type(error) is not SystemExit:  # sys.exit() ends only the program
                raise

    def _compile(self, path: Path) -> CodeType:
        if path not in self._compiled:
            self.sources.add(path.resolve())
            source = read_python(path)
            tree = _CountTurns().visit(ast.parse(source, str(path)))
            if self._mcu.target.runtime != "blinka":
                _check_syntax(path, source)
                _ignore_annotations(tree)
                _pass_buffers(tree)
            ast.fix_missing_locations(tree)
            self._compiled[path] = compile(tree, str(path), "exec", dont_inherit=True)
        return self._compiled[path]

    def _execute(self, name: str, path: Path, names: dict[str, Any] | None = None) -> ModuleType:
        """`path` may be a package's folder."""
        package = name if path.is_dir() else name.rpartition(".")[0]
        file = path / "__init__.py" if path.is_dir() else path
        given = {"__builtins__": self._builtins, "__tlc59_turn__": self._turn, "__package__": package}
        module = board.module(name, (names or {}) | given | {"__file__": str(file), ROOT: self._files.root})
        self._modules[name] = sys.modules[board.OWN_MODULES + name] = module
        try:
            if file.is_file():
                exec(self._compile(file), vars(module))
        except Exception:
            del self._modules[name]
            raise
        return module

    def _own(self, name: str) -> ModuleType | None:
        """The module from the program's folder, if it is there."""
        parent, _, last = name.rpartition(".")
        package = self._own(parent) if parent else None
        if name in self._modules or (parent and not package):
            return self._modules.get(name)
        for folder in self._firmware.path:
            stem = "/".join([folder, *name.split(".")])
            for path in (self._files.place(f"{stem}.py"), self._files.place(stem)):
                if path.is_file() if path.suffix else any(path.glob("**/*.py")):
                    module = self._imported_by_the_test(name, path) or self._execute(name, path)
                    if package:
                        setattr(package, last, module)
                    return module
        return None

    def _imported_by_the_test(self, name: str, path: Path) -> ModuleType | None:
        """So that what the test has patched in it counts."""
        module, earlier = sys.modules.get(name), self.imported_before
        file = getattr(module, "__file__", None)
        if earlier is None or name in earlier or not file or Path(file).resolve() != path:
            return None
        return module

    def _import(self, name: str, scope: Any = None, _: Any = None, names: Any = (), level: int = 0) -> Any:
        if level:
            name = importlib.util.resolve_name("." * level + name, scope["__package__"])
        top = name.partition(".")[0]
        if top not in (*self._mcu.modules, "wiring", "__main__") and (
            stand_in := stand_in_for(name if names else top)
        ):
            return stand_in
        if top == "tlc59" or top in self._mcu.modules or not self._own(top):
            found = self._firmware.find(top)
            return __import__(name, fromlist=names or ()) if found is sys.modules.get(top) else found
        module = self._own(name)
        if not module:
            raise ModuleNotFoundError(f"no module named {name!r}", name=name)
        for member in names or ():
            if not hasattr(module, member):
                self._own(f"{name}.{member}")
        return module if names else self._modules[top]
