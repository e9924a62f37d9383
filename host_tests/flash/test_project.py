"""Which of a project's files `tlc59 flash` copies, and what becomes of those on the board."""

import hashlib
from pathlib import Path

import pytest

from host_tests.flash.files import WIRING, contents, write
from host_tests.flash.unix_board import unix_board
from host_tests.unix_port import run_micropython
from tlc59_tools.flash.circuitpython import CircuitPythonDrive

pytestmark = pytest.mark.usefixtures("small_drivers")


def project(files, folder="sign"):
    for name, text in files.items():
        write(Path(folder, name), text)


def flashed(drive):
    ours = ("lib/tlc59/", "boot_out.txt", ".tlc59")
    return {name: text for name, text in contents(drive).items() if not name.startswith(ours)}


NEEDED = {
    "wiring.py": "import pins\n" + WIRING,
    "pins.py": "",
    "helper.py": "import time\ndef later():\n    from gui.core import colors\n    return colors.RED\n",
    "gui/core/colors.py": "from ..names import RED\n",
    "gui/names.py": "import helper\nRED = 'red'\n",
    "fonts/__init__.py": "",
    "fonts/small.bin": "glyphs",
    "lib/greet.py": "WORD = __import__('plugin').WORD\n",
    "plugin.py": "WORD = 'hello'\n",
    "data/my message é.txt": "world",
}
SIGN = """
import wiring, fonts, helper
from greet import WORD
print(WORD, helper.later(), open("data/my message é.txt").read())
"""


def test_a_program_brings_its_wiring_imports_and_data_and_runs(flash, drive):
    project({"sign.py": SIGN, **NEEDED, "other.py": "", "gui/demo.py": "", "notes.txt": "", "time/log": ""})
    printed = flash("sign/sign.py")
    assert flashed(drive) == {"code.py": SIGN, **NEEDED}
    assert "Copying plugin.py (15 bytes)" in printed
    script = (
        f"import os, sys; os.chdir({str(drive)!r}); sys.path[:] = ['', 'lib']; exec(open('code.py').read())"
    )
    assert run_micropython(script) == "hello red world\n"


def test_board_wins_over_the_wiring_beside_the_program(flash, drive):
    project({"main.py": "import wiring", "wiring.py": "TARGET = 'esp32'"})
    assert "wiring.py is wired for esp32" in flash("sign/main.py", status=2)
    flash("sign", "--board", "mine.py")
    assert flashed(drive) == {"code.py": "import wiring", "wiring.py": WIRING}


JUNK = (
    *(".git/config", ".env", ".venv/lib/x.py", "py311/pyvenv.cfg", "py311/lib/x.py", "env/bin/activate"),
    *("__pycache__/a.pyc", "art/__pycache__/b.pyc", "art/.DS_Store", "node_modules/a.js", "out/CACHEDIR.TAG"),
    *("lib/tlc59/old.py", "tlc59/__init__.py", "boot_out.txt"),
)


@pytest.mark.parametrize("words", ["sign", "sign/main.py sign", "sign/main.py --drive media/CIRCUITPY sign/"])
def test_a_folder_goes_whole_but_for_what_belongs_to_the_pc(flash, drive, words):
    project(
        {"main.py": "'.env', '.git/config'", "boot.py": "", "art/a.pnm": "a", **dict.fromkeys(JUNK, "junk")}
    )
    Path("sign/art/loop").symlink_to(Path("sign").resolve())
    flash(*words.split())
    assert flashed(drive) == {"code.py": "'.env', '.git/config'", "boot.py": "", "art/a.pnm": "a"}
    assert "junk" not in contents(drive).values()


def test_named_files_keep_their_place_beside_the_program_and_others_go_on_top(flash, drive):
    project({"sign.py": "", "art/a.pnm": "a", "art/b.pnm": "b", "venv/x.txt": "", ".git/HEAD": ""})
    project({"clip.pnm": "c", "frames/1.pnm": "1"}, "elsewhere")
    named = "sign/sign.py sign/art/a.pnm elsewhere/clip.pnm elsewhere/frames sign/venv sign/.git/HEAD"
    assert "Left out sign/venv" in flash("sign/sign.py", *named.split())
    assert flashed(drive) == {"code.py": "", "art/a.pnm": "a", "clip.pnm": "c", "frames/1.pnm": "1"}


def test_a_folder_that_the_program_mentions_is_pointed_out(flash, drive):
    project({"sign.py": "open('frames/%d.pnm' % 1)", "frames/1.pnm": "1"})
    assert "mentions the folder frames; name it" in flash("sign/sign.py")
    assert "mentions" not in flash("sign/sign.py", "sign/frames")


def test_data_that_changed_on_the_board_stays_unless_it_is_named(flash, drive):
    project({"sign.py": "open('/scores.txt')", "scores.txt": "0"})
    flash("sign/sign.py")
    project({"scores.txt": "1"})
    flash("sign/sign.py")
    assert (drive / "scores.txt").read_text() == "1"
    write(drive / "scores.txt", "99")
    assert "Left the board's own scores.txt" in flash("sign/sign.py")
    assert (drive / "scores.txt").read_text() == "99"
    flash("sign/sign.py", "sign/scores.txt")
    assert [(drive / name).read_text() for name in ("scores.txt", "scores.txt.bak")] == ["1", "99"]


def test_what_is_in_the_way_on_the_board_is_kept_under_another_name(flash, drive):
    new = {
        "a b.txt": "",
        "data/x": "",
        "notes": "",
        "fast.mpy": "",
        "pkg.py": "",
        "lib/deep.py": "",
        "art.py": "",
    }
    old = (
        "a b.txt",
        "data",
        "notes/x",
        "fast.py",
        "pkg/__init__.py",
        "deep.py",
        "art/cat.pnm",
        "unrelated.py",
    )
    project({"main.py": "", **new})
    project(dict.fromkeys(old, "old"), drive)
    assert "may import its folder /art/" in flash("sign")
    kept = (
        "a b.txt.bak",
        "data.bak",
        "notes.bak/x",
        "fast.py.bak",
        "pkg.bak/__init__.py",
        "deep.py.bak",
        *old[-2:],
    )
    assert flashed(drive) == {"code.py": "", **new, **dict.fromkeys(kept, "old")}
    project({"a b.txt": "newer"})
    assert "Kept" not in flash("sign")


def test_a_run_that_stops_midway_leaves_the_old_program_and_knows_its_own_files(flash, drive, monkeypatch):
    project({"main.py": "import a, b", "a.py": "1", "b.py": "1"})
    flash("sign")
    project({"main.py": "import b, a", "a.py": "2", "b.py": "2"})
    real = CircuitPythonDrive.write

    def unplugged_at_a(self, path, *rest):
        if path == "a.py":
            raise KeyboardInterrupt
        real(self, path, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(CircuitPythonDrive, "write", unplugged_at_a)
        flash("sign", status=130)
    assert flashed(drive) == {"code.py": "import a, b", "a.py": "1", "b.py": "2"}
    project({"a.py": "3", "b.py": "3"})
    flash("sign")
    assert flashed(drive) == {"code.py": "import b, a", "a.py": "3", "b.py": "3"}


def test_the_first_releases_record_is_understood(flash, drive):
    project({"code.py": "# ours", "wiring.py": "# edited"}, drive)
    ours = hashlib.sha256(b"# ours").hexdigest()
    write(drive / ".tlc59.sha256", f"{ours}  wiring.py\n{ours}  code.py\n")
    flash("program.py", "--board", "mine.py")
    assert flashed(drive).keys() == {"code.py", "wiring.py", "wiring.py.bak"}


def test_a_program_named_like_a_library_does_not_hide_it(flash, drive):
    project({"neopixel.py": "import neopixel"})
    flash("sign/neopixel.py")
    assert flashed(drive).keys() == {"code.py"}


@pytest.mark.parametrize(
    ("files", "words", "expected"),
    [
        ({"main.py": "import a", "a.py": "\nif"}, "sign", "a.py is not Python source in UTF-8 (line 2"),
        ({"main.py": "import a", "a.py": "import wiring"}, "sign", "the board has no wiring.py"),
        ({"main.py": ""}, "sign absent.pnm", "no file or folder named 'absent.pnm'"),
        ({"a.py": ""}, "sign", "has no main.py or code.py; name the program first"),
        ({"main.py": "", "code.py": ""}, "sign", "has both main.py and code.py"),
        ({"a.py": "import code", "code.py": "1"}, "sign/a.py", "run the project's code.py in place of"),
        ({"main.py": "", "mine.py": ""}, "sign mine.py", "would both be /mine.py"),
        ({"main.py": "", "what?.txt": ""}, "sign", "cannot hold a file named 'what?.txt'"),
        ({"main.py": "", "tlc59.py": ""}, "sign/main.py sign/tlc59.py", "would hide or replace the drivers"),
    ],
)
def test_a_refusal_changes_nothing(flash, drive, files, words, expected):
    project(files)
    assert expected in flash(*words.split(), status=2)
    assert contents(drive).keys() == {"boot_out.txt"}


def test_a_folder_larger_than_any_board_is_refused_unread(flash, drive):
    project({"main.py": ""})
    with open("sign/film.mp4", "wb") as file:
        file.truncate(16_000_001)
    assert "passes 16 MB at" in flash("sign", status=2)


def test_a_folders_tests_stay_on_the_pc(flash, drive):
    tests = dict.fromkeys(("tests/test_it.py", "tests/data.txt", "test_more.py", "conftest.py"), "")
    project({"code.py": "import test_pattern\n", "test_pattern.py": "", "contest.txt": "", **tests})
    flash("sign")
    assert sorted(flashed(drive)) == ["code.py", "contest.txt", "test_pattern.py"]


def test_a_library_that_the_drive_lacks_is_named_with_its_command(flash, drive):
    imports = "import time, adafruit_ticks, adafruit_mine\nfrom adafruit_display_text import label\n"
    project({"code.py": imports + "try:\n    import neopixel\nexcept ImportError:\n    pass\n"})
    project({"lib/adafruit_mine.py": ""})
    write(drive / "lib" / "adafruit_ticks.mpy", "")
    printed = flash("sign")
    assert printed.count("circup install") == 1
    assert printed.index("circup install adafruit_display_text") < printed.index("now reloads")


def test_micropython_is_asked_which_modules_it_lacks(tmp_path):
    with unix_board(tmp_path) as board:
        assert list(filter(board.lacks_module, ["json", "asyncio", "rich", "ssd1306"])) == ["rich", "ssd1306"]
