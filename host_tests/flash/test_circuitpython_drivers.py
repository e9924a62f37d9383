"""The two forms in which a CircuitPython board gets the drivers: stripped source, and its own .mpy."""

import ast
import sys
from pathlib import Path

import mpy_cross
import pytest

from host_tests.flash.files import BOOT_LOG, contents, write
from host_tests.unix_port import run_micropython
from tlc59_tools.flash import drivers
from tlc59_tools.flash.shorten import shorten_variables
from tlc59_tools.flash.strip import on_its_lines, stripped

TYPED = '''"""About the module."""
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol
else:
    Protocol = object

class Empty(Protocol):
    """About the class."""
    size: "Size"

    @staticmethod
    def divide(
        top: "Number", *more: "Number", bottom: "Number" = 0
    ) -> "Number":
        # About the next line.
        kept: "Text" = """two

lines"""
        top, bottom = len(kept), bottom
        return top // bottom
'''


def test_stripped_source_runs_and_its_tracebacks_are_true():
    source = on_its_lines(stripped(TYPED.encode())).decode()
    assert not any(word in source for word in ("About", "TYPE_CHECKING", "typing", "Size", "Number", "Text"))
    script = f"""
import sys
exec({source!r})
print(Empty.divide(0, bottom=1))
try:
    Empty.divide(0)
except ZeroDivisionError as error:
    sys.print_exception(error)
"""
    printed = run_micropython(script)
    assert printed.startswith("10\n")
    assert "line 21, in divide" in printed


VARIABLES = """
shared = 100
def outer(first, *, by_keyword=2):
    total = [shared + number for number in range(first)]
    def inner(extra):
        return sum(total) + extra + by_keyword
    try:
        raise KeyError(7)
    except KeyError as error:
        caught = error.args[0]
    return inner(caught)
def count():
    global shared, later
    shared = later = shared + 1
count()
print(outer(2, by_keyword=1000), shared, later)
"""


def test_short_variables_change_nothing_but_names():
    tree = ast.parse(VARIABLES)
    shorten_variables({"tlc59.inner": tree})
    source = on_its_lines(tree).decode()
    assert not any(word in source for word in ("first", "total", "number", "extra", "caught"))
    assert run_micropython(source) == "1210 101 101\n"


def test_short_variables_leave_the_arguments_that_a_program_may_name():
    tree = ast.parse("class Matrix:\n def show(self, frame): pass\n def _inner(self, hidden): pass")
    shorten_variables({"tlc59.matrix": tree})
    assert "frame" in ast.unparse(tree) and "hidden" not in ast.unparse(tree)


def test_viper_keeps_the_annotations_that_it_reads():
    source = "@micropython.viper\ndef twice(n: int) -> int:\n    return 2 * n"
    assert ast.unparse(stripped(source.encode())) == source


def test_in_every_driver_each_raise_stays_on_its_line():
    def lines(source):
        return sorted(node.lineno for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Raise))

    sources, flashed = drivers.sources(), drivers.for_circuitpython()
    assert {name: lines(flashed[name]) for name in flashed} == {
        name: lines(sources[name]) for name in flashed
    }
    assert sum(map(len, flashed.values())) < 0.8 * sum(len(sources[name]) for name in flashed)


def compiler(version, mpy_format):
    """Stands in for CircuitPython's mpy-cross. Its files hold a header, the options and the source."""
    if sys.platform == "win32":
        pytest.skip("the stand-in is a shell script")
    script = f"""#!/bin/sh
[ "$1" = --version ] && exec echo "CircuitPython {version} on 2025-10-17; emitting mpy v{mpy_format}"
grep -q UNCOMPILABLE "$6" && exit 1
{{ printf 'C\\{mpy_format:03o}'; echo "$1 $3"; cat "$6"; }} > "$5"
"""
    write(Path("mpy-cross-cp"), script).chmod(0o755)
    return "mpy-cross-cp"


def running(drive, version):
    write(drive / "boot_out.txt", BOOT_LOG.replace("10.0.3", version))


@pytest.mark.parametrize(
    ("board", "version", "mpy_format"),
    [("10.0.3", "10.0.3", 6), ("9.2.8", "10.0.3", 6), ("8.2.9", "8.0.0", 5), ("99.0.0-rc.1", "99.1.0", 9)],
)
def test_compiled_drivers_replace_the_source(flash, drive, small_drivers, board, version, mpy_format):
    running(drive, board)
    flash()
    flash("--mpy-cross", compiler(version, mpy_format))
    header = f"C{chr(mpy_format)}-O3 tlc59\n"
    assert contents(drive / "lib/tlc59") == {
        "__init__.mpy": f"{header}A = 1\n",
        "bus/pins.mpy": f"{header}B = 2\n",
    }
    flash()
    assert contents(drive / "lib/tlc59").keys() == {"__init__.py", "bus/pins.py"}


def test_compiled_drivers_can_have_tracebacks(flash, drive, small_drivers):
    flash("--mpy-cross", compiler("10.0.3", 6), "--tracebacks")
    assert (drive / "lib/tlc59/bus/pins.mpy").read_text() == "C\6-O2 tlc59/bus/pins.py\nB = 2\n"


@pytest.mark.parametrize(
    ("board", "make", "expected"),
    [
        (
            "10.0.3",
            lambda: compiler("8.2.9", 5),
            "CircuitPython 8.2.9, and makes no files that CircuitPython 10",
        ),
        (
            "8.2.9",
            lambda: compiler("10.0.3", 6),
            "CircuitPython 10.0.3, and makes no files that CircuitPython 8",
        ),
        ("99.0.0", lambda: compiler("10.0.3", 6), "no files that CircuitPython 99 can load"),
        ("10.0.3", lambda: mpy_cross.mpy_cross, "is the mpy-cross of MicroPython"),
        ("10.0.3", lambda: sys.executable, "is no mpy-cross"),
        ("10.0.3", lambda: "missing", "cannot run missing"),
        ("10.0.3", lambda: "program.py", "chmod +x"),
    ],
)
def test_the_wrong_compiler_changes_nothing(flash, drive, small_drivers, board, make, expected):
    running(drive, board)
    flash()
    before = contents(drive)
    assert expected in flash("--mpy-cross", make(), status=2)
    assert contents(drive) == before


def test_a_module_that_does_not_compile_is_named(flash, drive, small_drivers):
    write(small_drivers / "bus/pins.py", "UNCOMPILABLE = 1")
    assert "could not compile tlc59/bus/pins.py" in flash("--mpy-cross", compiler("10.0.3", 6), status=2)
    assert contents(drive).keys() == {"boot_out.txt"}
