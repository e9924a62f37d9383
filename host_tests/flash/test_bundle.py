"""The bundled drivers, which are what `tlc59 flash` compiles."""

import ast

import pytest

from host_tests.flash.files import write
from host_tests.unix_port import run_micropython
from tlc59_tools.flash import bundle, drivers


@pytest.fixture(scope="module")
def bundled():
    return bundle.bundle(drivers.sources())


def run(files, folder, script):
    for name, source in files.items():
        write(folder / "tlc59" / name, source.decode())
    return run_micropython(f"import sys; sys.path[:] = [{str(folder)!r}]\n{script}")


def path_of(module):
    return f"{module.removeprefix('tlc59.')}.py"


def ours(statements):
    return [it for it in statements if isinstance(it, ast.ImportFrom) and it.module.startswith("tlc59.")]


def test_every_import_finds_its_name(bundled):
    trees = {name: ast.parse(source) for name, source in bundled.items()}
    imports = [it for tree in trees.values() for it in ours(ast.walk(tree))]
    assert len(imports) > 100
    for it in imports:
        tree = trees[path_of(it.module)]
        assert it.names[0].name in {bundle._name_defined(node) for node in ast.walk(tree)}, ast.unparse(it)


def test_nothing_that_stays_in_ram_holds_on_to_what_should_leave(bundled):
    leaving = {name for name in bundled if name.endswith("setup.py")}
    assert {"_setup.py", "_pio_setup.py", "_matrix_setup.py"} <= leaving
    for name in bundled.keys() - leaving:
        needed = {path_of(it.module) for it in ours(ast.parse(bundled[name]).body)}
        assert name == "check.py" or not needed & leaving, name


@pytest.mark.parametrize("form", ["bundled", "source"])
def test_construction_frees_its_modules_and_can_be_repeated(bundled, form, tmp_path):
    script = """
import gc, tlc59
class Line:
    def value(self, level): pass
def construct():
    pins = dict(sin=Line(), sclk=Line(), lat=Line(), blank=Line(), rows=[Line(), Line()])
    tlc59.Matrix(tlc59.TLC59283, 16, 2, min_refresh_hz=0, **pins).deinit()
def used():
    gc.collect()
    return gc.mem_alloc()
construct()
once = used()
for _ in range(20): construct()
print([name for name in sys.modules if name.endswith("setup")], used() < 1.5 * once)
"""
    assert run(bundled if form == "bundled" else drivers.sources(), tmp_path, script) == "[] True\n"


def test_the_public_modules_keep_their_names(bundled, tmp_path):
    script = """
from tlc59.matrix import Matrix
from tlc59.matrix import Layout
from tlc59.chain import FRAME, Chain, Format
from tlc59.pixels import Pixels
from tlc59.player import Player
from tlc59.receiver import Receiver
from tlc59.rows import ShiftRows
from tlc59.tlc5928x import TLC59281
from tlc59.tlc59482 import TLC59482
from tlc59.wiring import Wiring
import tlc59, tlc59.check
print(tlc59.Matrix is Matrix, tlc59.Layout is Layout, tlc59.TLC59482 is TLC59482)
"""
    assert run(bundled, tmp_path, script) == "True True True\n"


def test_a_part_of_the_users_own_has_its_hooks_called(bundled, tmp_path):
    script = """
from tlc59 import TLC59283
class Line:
    def value(self, level): pass
class Mine(TLC59283):
    def _prepare(self, bus): print("prepare"); super()._prepare(bus)
    def _start(self): print("start")
    def _perform(self, step): print("perform"); return True
    def _go_dark(self): print("dark")
with Mine(sin=Line(), sclk=Line(), lat=Line()) as leds:
    leds.show()
"""
    assert run(bundled, tmp_path, script).split() == ["prepare", "start", "perform", "dark"]


def test_fonts_that_are_packed_on_the_pc_draw_what_their_sheets_do(bundled, tmp_path):
    script = """
from tlc59 import TLC59283, Matrix
class Line:
    def value(self, level): pass
matrix = Matrix(TLC59283, 8, 8, sin=Line(), sclk=Line(), lat=Line())
for font in ("8x8", "5x7", "3x5"):
    for code in list(range(30, 260)) + [0x20AC]:
        matrix.fill(0)
        matrix.text(chr(code), 0, 0, font=font)
        print(matrix.buffer.hex())
"""
    packed = run(bundled, tmp_path / "packed", script)
    assert packed == run(drivers.sources(), tmp_path / "sheets", script)
    assert len(set(packed.split())) > 400


def test_a_name_with_two_meanings_is_refused(monkeypatch):
    monkeypatch.setattr(bundle, "BUNDLES", {"both": "a b"})
    with pytest.raises(ValueError, match=r"two modules of tlc59\.both define LIMIT"):
        bundle.bundle({"a.py": b"LIMIT = 1", "b.py": b"LIMIT = 2"})
