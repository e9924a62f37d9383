"""Upgrades over the first release, on MicroPython's unix port with a folder as its file system."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from host_tests.flash.files import write
from host_tests.unix_port import run_micropython
from tlc59_tools import resources
from tlc59_tools.flash import Project, drivers, mip
from tlc59_tools.flash.bundle import bundle
from tlc59_tools.flash.install import install
from tlc59_tools.flash.micropython import Firmware, MicroPythonBoard

RELEASED = """
__init__ bus/__init__ bus/pins bus/pio bus/spi bus/viper chain check commands copy_viper gpio gsclk
gsclk_viper lease matrix/__init__ matrix/bursts matrix/cpu_bursts matrix/cpu_planes matrix/cpu_scan
matrix/font matrix/framebuffer matrix/kernels matrix/kernels_viper matrix/layout matrix/panel
matrix/pio_bursts matrix/pio_planes matrix/pio_scan matrix/scan matrix/scan_viper matrix/static matrix/tone
pins pio/__init__ pio/circuit pio/circuit_loop pio/micro pio/micro_loop pio/scans pio/send_viper pixels
player probe pwm reset_guard runtime tlc5928x tlc59482 validate wiring
"""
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
SERVER = """
import json, sys
for line in sys.stdin:
    exec(json.loads(line))
    print("\\x04")
"""


class UnixRepl:
    port = "the unix port"

    def __init__(self, process):
        self._process = process

    def execute(self, source):
        print(json.dumps(source), file=self._process.stdin, flush=True)
        lines = []
        while (line := self._process.stdout.readline()) != "\x04\n":
            assert line, "".join(lines)
            lines.append(line)
        return "".join(lines)


@pytest.fixture(params=[".py", ".mpy"], ids=["installed by mip", "installed by flash"])
def root(request, tmp_path):
    """A board on which every released module fails if it is imported."""
    for name in RELEASED.split():
        write(tmp_path / "board/lib/tlc59" / f"{name}{request.param}", "raise SystemExit('a stale module')")
    return tmp_path / "board"


def run_on(root, script):
    return run_micropython(f"import sys; sys.path[:] = [{str(root / 'lib')!r}]\n{script}")


def mip_install(root, content=Path.read_text):
    """As mip does, it writes the listed files and removes nothing."""
    for target, source in json.loads(mip.manifest())["urls"]:
        write(root / "lib" / target, content(resources.DRIVERS.parents[1] / source))


def test_after_mip_no_stale_file_hides_a_module(root):
    mip_install(root, lambda source: "")
    names = [f"tlc59/{name}" for name in drivers.sources()]
    modules = [name.removesuffix(".py").removesuffix("/__init__").replace("/", ".") for name in names]
    found = run_on(root, f"for name in {modules}: print(__import__(name, None, None, ['_']).__file__)")
    assert found.splitlines() == [str(root / "lib" / name) for name in names]


def test_after_mip_a_program_runs(root):
    mip_install(root)
    assert run_on(root, PROGRAM) == "1000000000000011\n"


def test_after_flash_only_the_new_drivers_remain_and_a_program_runs(root):
    mpy_format = int(run_micropython("import sys; print(sys.implementation._mpy)"))
    command = [Path(sys.executable).with_name("micropython"), "-c", SERVER]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        board = MicroPythonBoard(UnixRepl(process), Firmware("micropython", "", "", mpy_format, []))
        board._root = f"{root}/"
        reports = []
        install(board, Project(write(Path("sign.py"), PROGRAM), None), reports.append)
    assert reports == []
    installed = [path.relative_to(root / "lib/tlc59") for path in root.glob("lib/tlc59/**/*.*")]
    assert sorted(path.with_suffix(".py").as_posix() for path in installed) == sorted(
        bundle(drivers.sources())
    )
    assert not (root / "lib/tlc59/pio").exists()
    assert run_on(root, (root / "main.py").read_text()) == "1000000000000011\n"
