"""A simulated program's folder is its board's root. It can change no other file."""

from contextlib import suppress

import pytest

from host_tests.flash.files import contents, write
from tlc59_tools.cli import main
from tlc59_tools.sim import Simulator

ON_ANY_BOARD = [
    "open(PATH, 'w').write('lost')",
    "open(PATH, 'ab').write(b'lost')",
    "open(PATH, 'r+').write('lost')",
    "open(PATH + '.new', 'x')",
    "import io; io.open(PATH, 'w')",
    "import io; io.FileIO(PATH, 'w')",
    "import builtins; builtins.open(PATH, 'w')",
    "import os; os.remove(PATH)",
    "import os; os.rename(PATH, 'taken')",
    "import os; os.rename('mine.txt', PATH)",
    "import os; os.mkdir(PATH + '.new')",
    "import os; os.rmdir(PATH.replace('letter.txt', 'empty'))",
]
ON_LINUX = [
    "import pathlib; pathlib.Path(PATH).write_text('lost')",
    "import pathlib; pathlib.Path(PATH).unlink()",
    "import os; os.replace('mine.txt', PATH)",
    "import os; os.truncate(PATH, 0)",
    "import shutil; shutil.rmtree(PATH.rpartition('/')[0])",
    "import logging; logging.FileHandler(PATH, 'w')",
]


@pytest.fixture
def home(tmp_path, monkeypatch):
    """The PC's own folder, from which the command is run. The program's is beside it."""
    write(tmp_path / "home" / "letter.txt", "dear")
    (tmp_path / "home" / "empty").mkdir()
    write(tmp_path / "project" / "mine.txt", "mine")
    (tmp_path / "project" / "link").symlink_to(tmp_path / "home")
    monkeypatch.chdir(tmp_path / "home")
    yield tmp_path / "home"
    assert contents(tmp_path / "home") == {"letter.txt": "dear"}
    assert sorted(it.name for it in (tmp_path / "home").iterdir()) == ["empty", "letter.txt"]


def program(home, source):
    return write(home.parent / "project" / "main.py", source)


@pytest.mark.parametrize(
    ("target", "call"),
    [(target, call) for target in ("rp2040", "circuitpython", "blinka") for call in ON_ANY_BOARD]
    + [("blinka", call) for call in ON_LINUX],
)
def test_no_path_leads_out(home, target, call):
    for path in (home / "letter.txt", "../home/letter.txt", "link/letter.txt", "./letter.txt"):
        with Simulator(target) as sim, suppress(OSError, AttributeError, ImportError):
            sim.run(program(home, f"PATH = {str(path)!r}\n{call}"), 0.01)
        assert (home / "letter.txt").read_text() == "dear", path


def test_nor_from_the_command_or_a_wiring_file(home):
    write(home.parent / "project" / "wiring.py", f"open({str(home / 'letter.txt')!r}, 'w')")
    assert main(["sim", str(program(home, "import wiring")), "--seconds", "0.01"]) != 0


def test_nor_under_the_fixture(home, tlc59_sim):
    with pytest.raises(OSError):
        tlc59_sim.run(program(home, "import os; os.remove('../home/letter.txt')"))


def test_a_programs_own_files_work_from_any_path(home):
    source = """
import os
os.mkdir('/logs')
with open('/logs/../../../score.txt', 'w') as file:
    file.write('7')
os.rename('score.txt', '/logs/best.txt')
os.remove('/mine.txt')
assert open('/logs/best.txt').read() == '7'
"""
    with Simulator() as sim:
        sim.run(program(home, source), 0.01)
    assert sorted(it.name for it in (home.parent / "project").iterdir()) == ["link", "logs", "main.py"]
