"""Finds the drivers, boards and examples, in a checkout or in an installed wheel."""

import ast
from pathlib import Path

import tlc59

from .convert.source_file import marked_encoding
from .errors import UserError

_PACKAGE = Path(__file__).resolve().parent
_CHECKOUT = _PACKAGE.parents[1]
_ROOT = _CHECKOUT if _PACKAGE.parent.name == "tools" else _PACKAGE / "bundled"
_MOST_SOURCE_BYTES = 16 << 20  # no board has more flash

DRIVERS = Path(tlc59.__file__).resolve().parent
BOARDS = _ROOT / "boards"
EXAMPLES = _ROOT / "examples"


def find_program(name: str) -> Path:
    """The program at this path, or the example of this name."""
    return _find(name, EXAMPLES, "example")


def find_board(name: str) -> Path:
    """The wiring file at this path, or the bundled one of this name."""
    return _find(name, BOARDS, "board")


def board_target(wiring: Path) -> str | None:
    """The `TARGET = "..."` line of a wiring file, read without running the file."""
    return next(iter(_strings_given_to("TARGET", wiring)), None)


def board_targets(wiring: Path) -> tuple[str, ...]:
    """Its TARGET, and then those of its line `OTHER_TARGETS = (...)`, for a board that runs several."""
    target = board_target(wiring)
    return () if target is None else (target, *_strings_given_to("OTHER_TARGETS", wiring))


def _strings_given_to(name: str, path: Path) -> list[str]:
    try:
        statements = ast.parse(read_python(path)).body
    except (SyntaxError, ValueError):  # whoever runs or copies the file says so
        return []
    for statement in statements:
        match statement:
            case ast.Assign([ast.Name(given)], value) | ast.AnnAssign(ast.Name(given), _, value):
                if given == name and value:
                    found = (node.value for node in ast.walk(value) if isinstance(node, ast.Constant))
                    return [it for it in found if isinstance(it, str)]
    return []


def read_python(path: Path) -> str:
    """A source file's text, without the byte order mark that no firmware skips. Boards read only UTF-8."""
    try:
        if path.stat().st_size > _MOST_SOURCE_BYTES:
            raise UserError(
                f"{path} is over {_MOST_SOURCE_BYTES >> 20} MiB, which is too large for Python source"
            )
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        encoding = marked_encoding(error.object[:4])
        reason = f"it is {encoding.upper()}" if encoding else f"line {line}: {error.reason}"
        raise UserError(f"{path} is not Python source in UTF-8 ({reason}); save it as UTF-8") from None


def _find(name: str, folder: Path, kind: str) -> Path:
    for path in (Path(name), folder / f"{name}.py"):
        if path.is_file():
            read_python(path)
            return path.resolve()
    known = ", ".join(sorted(path.stem for path in folder.glob("*.py")))
    raise UserError(f"no file or {kind} named {name!r}; give a path, or one of: {known}")
