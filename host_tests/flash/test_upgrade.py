"""Upgrades over each release, on MicroPython's unix port with a folder as its file system."""

import hashlib
import json
import re
from functools import cache
from pathlib import Path

import pytest

from host_tests.flash import released
from host_tests.flash.files import BOOT_LOG, contents, write
from host_tests.flash.unix_board import unix_board
from host_tests.unix_port import run_micropython
from tlc59_tools import resources
from tlc59_tools.flash import Project, drivers, mip
from tlc59_tools.flash.bundle import bundle
from tlc59_tools.flash.install import install
from tlc59_tools.flash.modules import sources_for

# Sets three channels, and prints what a chip would have shifted in when LAT rose.
PROGRAM = """
from tlc59 import TLC59283, TLC59482, Layout, Matrix, Pixels, Player, Wiring, check
from tlc59.tlc59482 import TLC59482
bits = []
class Line:
    def __init__(self, on_rise=None):
        self.level, self.on_rise = 0, on_rise
    def __call__(self, level=None):
        if level and not self.level and self.on_rise:
            self.on_rise()
        self.level = self.level if level is None else int(level)
        return self.level
    value = __call__
    def init(self, *mode, value=0, **more):
        self(value)
sin = Line()
latched = []
sclk, lat = Line(lambda: bits.append(sin.level)), Line(lambda: latched.append(bits[-16:]))
leds = TLC59283(sin=sin, sclk=sclk, lat=lat)
leds[0] = leds[1] = leds[15] = 1
leds.show()
print(*latched[-1], sep="")
"""
RELEASES = {
    "first, as source": (released.FIRST, ".py"),
    "first, compiled": (released.FIRST, ".mpy"),
    "second, as source": (released.SECOND, ".py"),
    "second, compiled": (released.SECOND + released.SECOND_BUNDLES, ".mpy"),
    "third, as source": (released.THIRD, ".py"),
    "third, compiled": (" ".join(released.THIRD_FLASHED), ".mpy"),
}


@pytest.fixture(params=RELEASES)
def root(request, tmp_path):
    """A board that a release flashed, on which each of its modules fails if it is imported."""
    names, suffix = RELEASES[request.param]
    for name in names.split():
        write(tmp_path / "board/lib/tlc59" / f"{name}{suffix}", "raise SystemExit('a stale module')")
    programs = ("main.py", "code.py")
    for name in programs:
        write(tmp_path / "board" / name, "# flashed")
    flashed = hashlib.sha256(b"# flashed").hexdigest()
    write(tmp_path / "board/.tlc59.sha256", "".join(f"{flashed}  {name}\n" for name in programs))
    return tmp_path / "board"


def empty_folders(root):
    return [path for path in root.rglob("*") if path.is_dir() and not any(path.iterdir())]


def run_on(root, script):
    return run_micropython(f"import sys; sys.path[:] = [{str(root / 'lib')!r}]\n{script}")


def mip_install(root, content=Path.read_text):
    """As mip does, it writes the listed files and removes nothing."""
    for target, source in json.loads(mip.manifest())["urls"]:
        write(root / "lib" / target, content(resources.DRIVERS.parents[1] / source))


def test_after_mip_no_stale_file_hides_a_module(root):
    mip_install(root, lambda source: "")
    names = [target for target, _ in json.loads(mip.manifest())["urls"]]
    modules = [name.removesuffix(".py").removesuffix("/__init__").replace("/", ".") for name in names]
    found = run_on(root, f"for name in {modules}: print(__import__(name, None, None, ['_']).__file__)")
    assert found.splitlines() == [str(root / "lib" / name) for name in names]


def test_after_mip_a_program_runs(root):
    mip_install(root)
    assert run_on(root, PROGRAM) == "1000000000000011\n"


def flash_micropython(root, tracebacks=False):
    with unix_board(root) as board:
        reports = []
        install(board, Project(write(Path("sign.py"), PROGRAM), None), reports.append, tracebacks=tracebacks)
    return reports


def modules_on(root):
    installed = [path.relative_to(root / "lib/tlc59") for path in root.glob("lib/tlc59/**/*.*")]
    return sorted(path.with_suffix(".py").as_posix() for path in installed)


@pytest.fixture
def compiled_once(monkeypatch):
    monkeypatch.setattr(drivers, "for_micropython", _for_micropython)
    monkeypatch.setattr(drivers, "for_circuitpython", _for_circuitpython)


_for_micropython, _for_circuitpython = cache(drivers.for_micropython), cache(drivers.for_circuitpython)


def test_after_flash_only_the_new_drivers_remain_and_a_program_runs(root, compiled_once):
    assert flash_micropython(root) == []  # the old program is known for ours, so no copy of it is kept
    assert modules_on(root) == sorted(bundle(sources_for("")))
    assert empty_folders(root) == []
    assert not (root / "lib/tlc59/pio").exists()
    assert run_on(root, (root / "main.py").read_text()) == "1000000000000011\n"


def test_on_circuitpython_too(root, flash, compiled_once):
    write(root / "boot_out.txt", BOOT_LOG)
    write(root / "lib/tlc59/pio/._scans.py", "left by macOS")
    assert "Kept" not in flash(write(Path("sign.py"), PROGRAM), "--drive", root)
    assert modules_on(root) == sorted(bundle(sources_for("circuitpython-rp2040")))
    assert not any("a stale module" in text for text in contents(root).values())
    assert empty_folders(root) == []
    for path in root.rglob("*.mpy"):  # for the unix port
        path.write_bytes(b"M" + path.read_bytes()[1:])
    no_machine = "sys.modules['machine'] = None\n"  # as on CircuitPython
    assert run_on(root, no_machine + (root / "code.py").read_text()) == "1000000000000011\n"


@pytest.mark.parametrize("suffix", [".py", ".mpy"])
def test_a_module_may_become_a_folder_and_a_folder_a_module(small_drivers, tmp_path, suffix):
    root = tmp_path / "board"
    for name in ("bus", "part/__init__", "part/deep/inside"):
        write(root / f"lib/tlc59/{name}{suffix}", "raise SystemExit('a stale module')")
    write(small_drivers / "part.py", "C = 3")
    flash_micropython(root)
    assert run_on(root, "from tlc59._bus_pins import B; from tlc59.part import C; print(B, C)") == "2 3\n"


def test_a_users_program_is_kept_on_micropython(small_drivers, tmp_path):
    root = write(tmp_path / "board/main.py", "# mine").parent
    assert flash_micropython(root) == ["Kept your main.py as main.py.bak"]
    assert [(root / name).read_text() for name in ("main.py", "main.py.bak")] == [PROGRAM, "# mine"]


def test_tracebacks_name_true_files_and_lines_until_the_next_flash(tmp_path, compiled_once):
    root = write(tmp_path / "board/boot.py", "").parent
    script = """
import tlc59
try:
    tlc59.TLC59283(sin=3, sclk=2, lat=4, chips=-1)
except ValueError as error:
    sys.print_exception(error)
"""
    flash_micropython(root, tracebacks=True)
    assert not list(root.glob("lib/**/__init__.py"))
    name, line = re.findall(r'File "tlc59/(.*)", line (\d+)', run_on(root, script))[-1]
    assert "raise " in (resources.DRIVERS / name).read_text().splitlines()[int(line) - 1]
    flash_micropython(root)
    assert modules_on(root) == sorted(bundle(sources_for("")))
