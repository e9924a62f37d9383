"""Runs a board program, and the modules beside it, on the virtual clock."""

import ast
import builtins
import importlib.util
import re
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any
from unittest.mock import patch

import mpy_cross  # type: ignore[import-untyped, unused-ignore]

from ..resources import read_python
from . import board
from .board.files import ROOT, Files, confine_programs
from .board.firmware import Firmware
from .board.mcu import Cause, Reset, current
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
    def __init__(self, path: Path, timeline: Timeline) -> None:
        self._path, self._timeline = path, timeline
        self._files = Files(path.parent)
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
        self._turns += 1
        if self._turns % _TURNS_AT_ONCE == 0:
            self._timeline.poll(_TURNS_AT_ONCE * _TURN_NS, grows=False)

    def run(self, wiring: Path | ModuleType | None) -> None:
        """With this for `import wiring`. Runs it again after each reset."""
        self._mcu = current()
        with patch.object(builtins, "open", self._files.open_for_anyone):
            while not self._boot(wiring):
                if self._mcu.reset_cause != Cause.SOFT:
                    self._mcu.restart()
                board.soft_reset(self._mcu)
                self._timeline.sleep(_BOOT_NS)

    def _boot(self, wiring: Path | ModuleType | None) -> bool:
        """False if it ends in a reset."""
        self._firmware, self._modules = Firmware(self._mcu, self._files), {}
        self._builtins = vars(builtins) | {"__import__": self._import, "open": self._files.open}
        try:
            if wiring:
                module = self._execute("wiring", wiring) if isinstance(wiring, Path) else wiring
                sys.modules["wiring"] = self._modules["wiring"] = module
            self._execute("__main__", self._path)
            self._mcu.end_program()
        except Reset:
            return False
        finally:
            sys.modules.pop("wiring", None)
        return not self._mcu.resetting

    def _compile(self, path: Path) -> CodeType:
        if path not in self._compiled:
            source = read_python(path)
            tree = _CountTurns().visit(ast.parse(source, str(path)))
            if self._mcu.target.runtime != "blinka":
                _check_syntax(path, source)
                _ignore_annotations(tree)
            ast.fix_missing_locations(tree)
            self._compiled[path] = compile(tree, str(path), "exec", dont_inherit=True)
        return self._compiled[path]

    def _execute(self, name: str, path: Path) -> ModuleType:
        """`path` may be a package's folder."""
        package = name if path.is_dir() else name.rpartition(".")[0]
        file = path / "__init__.py" if path.is_dir() else path
        given = {"__builtins__": self._builtins, "__tlc59_turn__": self._turn, "__package__": package}
        module = board.module(name, given | {"__file__": str(file), ROOT: self._files.root})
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
            stem = self._path.parent.joinpath(folder.lstrip("/"), *name.split("."))
            for path in (stem.with_suffix(".py"), stem):
                if path.is_file() if path.suffix else any(path.glob("**/*.py")):
                    module = self._execute(name, path)
                    if package:
                        setattr(package, last, module)
                    return module
        return None

    def _import(self, name: str, scope: Any = None, _: Any = None, names: Any = (), level: int = 0) -> Any:
        if level:
            name = importlib.util.resolve_name("." * level + name, scope["__package__"])
        top = name.partition(".")[0]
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
