"""What the drivers take of a board's disk, and what happens when that is full."""

import json
import shutil
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest

from host_tests.flash import released
from host_tests.flash.files import PROGRAM, contents, write
from host_tests.flash.unix_board import pico_w
from host_tests.unix_port import run_micropython
from tlc59_tools import resources
from tlc59_tools.errors import UserError
from tlc59_tools.flash import Project, drivers, mip
from tlc59_tools.flash.install import install
from tlc59_tools.flash.modules import sources, sources_for

KIB = 1024
_for_micropython = cache(drivers.for_micropython)


@pytest.fixture
def board(monkeypatch):
    monkeypatch.setattr(drivers, "for_micropython", _for_micropython)
    with pico_w() as board:
        yield board


def put(board, name, data):
    board.write(name, data, lambda _: None)


def fill(board, leave=0):
    with suppress(UserError):
        for number in range(1000):
            free = board.disk().free
            if free <= leave:
                break
            put(board, f"{number}.log", bytes(4000 if free < leave + 64 * KIB else 48_000))


def everything(board):
    names = eval(board._repl.execute("print(os.listdir('/pico'))"))
    return {path: entry for name in names for path, entry in board.entries(name).items()}


def flash_sign(board, *extras):
    sign = write(Path("sign.py"), (resources.EXAMPLES / "network_panel.py").read_text())
    return install(board, Project(sign, resources.find_board("interstate75"), extras), print)


def test_the_drivers_take_300_kib_of_a_pico_w_at_most(board):
    empty = board.disk().free
    install(board, Project(None, None), print)
    assert empty - board.disk().free <= 300 * KIB


@pytest.mark.parametrize("free_kib", [0, 100, *range(272, 344, 8)])
def test_a_board_takes_all_or_is_left_as_it_was(board, free_kib):
    put(board, "main.py", b"# mine")
    fill(board, free_kib * KIB)
    before = everything(board)
    try:
        flash_sign(board)
    except UserError as error:
        assert "the board is too full" in str(error)
        assert everything(board) == before and free_kib < 328
    else:
        assert board.read("main.py") == Path("sign.py").read_bytes()


def test_the_users_own_files_count_too(board):
    flash_sign(board)
    before = everything(board)
    with pytest.raises(UserError, match="too full"):
        flash_sign(board, write(Path("clip.pnm"), "x" * 600 * KIB))
    assert everything(board) == before


def test_a_full_pico_w_that_the_last_release_flashed_upgrades(board):
    for name, size in released.THIRD_FLASHED.items():
        put(board, f"lib/tlc59/{name}.mpy", bytes(size))
    fill(board)
    logs = {name: entry for name, entry in everything(board).items() if name.endswith(".log")}
    assert board.disk().free == 0
    flash_sign(board)
    assert everything(board).items() >= logs.items()
    assert not board.exists("lib/tlc59/matrix/")


def test_a_full_board_that_is_up_to_date_is_not_refused(board):
    flash_sign(board)
    fill(board)
    assert flash_sign(board).startswith("Copied 0 of")


def test_a_drive_that_is_too_full_keeps_its_old_drivers_and_program(flash, drive, monkeypatch):
    write(drive / "code.py", "# mine")
    write(drive / "lib/tlc59/old.py", "old")
    before = contents(drive)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: shutil._ntuple_diskusage(0, 0, 100 * KIB))
    assert "100 KiB free, so nothing was changed" in flash("program.py", "--board", "mine.py", status=2)
    assert contents(drive) == before and PROGRAM not in before.values()


@pytest.mark.parametrize(
    ("target", "has", "lacks"),
    [
        ("rp2350", "on_rp2/ viper", "dma/ on_rp2pio built_ins display framebuffer"),
        ("esp32", "dma/i2s viper", "pio/ lcd_cam built_ins"),
        ("esp32s3", "dma/lcd_cam", "pio/ i2s"),
        ("esp32c3", "viper", "pio/ dma/"),
        ("stm32f405", "framebuffer", "pio/ dma/"),
        ("circuitpython-rp2350", "on_rp2pio built_ins display framebuffer", "viper on_rp2/ dma/"),
        ("circuitpython-esp32s3", "display", "viper pio/ dma/ built_ins"),
    ],
)
def test_a_board_gets_no_other_runtimes_or_chips_modules(target, has, lacks):
    names = " ".join(sources_for(target))
    assert [word for word in f"{has} {lacks}".split() if word in names] == has.split()


def mip_files(*packages):
    urls = [pair for package in packages for pair in json.loads(mip.manifest(package))["urls"]]
    return {f"lib/{target}": sources()[target.removeprefix("tlc59/")] for target, _ in urls}


@pytest.mark.parametrize(
    ("packages", "most_kib"),
    [("chains", 400), ("matrix-rp2 receiver check", 800)],
)
def test_mips_packages_fit_a_pico_w(board, packages, most_kib):
    empty = board.disk().free
    for name, source in mip_files(*(f"drivers/{it}.json" for it in packages.split())).items():
        put(board, name, source)
    assert empty - board.disk().free <= most_kib * KIB


def test_the_package_for_chains_runs_them_and_says_what_a_matrix_needs(tmp_path):
    for name, source in mip_files("drivers/chains.json").items():
        write(tmp_path / name, source.decode())
    script = f"""
import sys
sys.path[:] = [{str(tmp_path / "lib")!r}]
from tlc59 import FM6126A, TLC59283, TLC59482, Pixels, Segments, Wiring
class Line:
    def value(self, level): pass
hardware = Wiring(sin=Line(), sclk=Line(), lat=Line())
Segments(hardware.chain(), 2).print(42)
Pixels(hardware.chain(TLC59482)).fill((1, 2, 3))
try:
    hardware.matrix()
except ImportError as error:
    print(error)
"""
    assert run_micropython(script).startswith("tlc59.Matrix is not on this board; add its package with mip")


def test_the_smaller_packages_add_up_to_the_whole():
    parts = mip_files(*(it for it in mip.PACKAGES if it != "package.json"))
    assert mip_files("package.json").keys() - parts.keys() == {"lib/tlc59/matrix/framebuffer.py"}
