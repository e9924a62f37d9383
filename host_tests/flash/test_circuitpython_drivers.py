"""The two forms in which a CircuitPython board gets the drivers: stripped source, and .mpy."""

import ast

import pytest

from host_tests.flash.files import BOOT_LOG, write
from host_tests.unix_port import run_micropython
from tlc59_tools.flash import drivers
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


def test_viper_keeps_the_annotations_that_it_reads():
    source = "@micropython.viper\ndef twice(n: int) -> int:\n    return 2 * n"
    assert ast.unparse(stripped(source.encode())) == source


def test_in_every_driver_each_raise_stays_on_its_line():
    def lines(source):
        return sorted(node.lineno for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Raise))

    sources, flashed = drivers.sources(), drivers.for_circuitpython("circuitpython-rp2040", (11, 0))
    assert {name: lines(flashed[name]) for name in flashed} == {
        name: lines(sources[name]) for name in flashed
    }
    assert sum(map(len, flashed.values())) < 0.8 * sum(len(sources[name]) for name in flashed)


def installed(drive):
    return {path.name: path.read_bytes() for path in (drive / "lib/tlc59").rglob("*.*")}


def running(drive, version):
    write(drive / "boot_out.txt", BOOT_LOG.replace("10.0.3", version))


@pytest.mark.parametrize("version", ["9.0.0", "9.2.8", "10.0.3", "10.2.1", "10.3.0-alpha.4"])
def test_a_checked_version_gets_compiled_drivers(flash, drive, small_drivers, version):
    running(drive, version)
    write(small_drivers / "task.py", "async def run(): pass")
    flash()
    files = installed(drive)
    assert files.keys() == {"__init__.mpy", "_bus_pins.mpy", "task.py"}
    assert files["__init__.mpy"][:4] == b"C\x06\x00\x1f"  # format 6, no native code, 31-bit small ints


@pytest.mark.parametrize("version", ["8.2.9", "10.4.0", "11.0.0-beta.1", "d1b2c3e"])
def test_any_other_version_gets_source_in_place_of_them(flash, drive, small_drivers, version):
    flash()
    running(drive, version)
    flash()
    assert installed(drive) == {"__init__.py": b"A = 1\n", "pins.py": b"B = 2\n"}


def test_compiled_drivers_can_have_tracebacks(flash, drive, small_drivers):
    flash("--tracebacks")
    assert b"tlc59/bus/pins.py" in (drive / "lib/tlc59/bus/pins.mpy").read_bytes()


def test_the_board_has_only_one_small_module_to_compile():
    files = drivers.for_circuitpython("circuitpython-rp2040", (10, 0))
    (source,) = [data for name, data in files.items() if name.endswith(".py")]
    assert b"async def" in source and len(source) < 400
