"""`tlc59 flash` and mip against real firmware on an emulated Pico, served on a local socket."""

import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import serial

from host_tests.firmware.disks import fat
from host_tests.firmware.emulator import CIRCUITPYTHON, MICROPYTHON
from tlc59_tools import resources
from tlc59_tools.cli import main
from tlc59_tools.errors import UserError
from tlc59_tools.flash import actions, bundle, discovery, mip, repl, run_on_board, watchdog
from tlc59_tools.flash.project import Project

pytestmark = pytest.mark.firmware

# The emulator takes minutes over the real drivers; these have the same shape.
DRIVERS = {
    "__init__.py": "",
    "bus/__init__.py": f"PADDING = {'0123456789' * 200!r}\n",
    "bus/viper.py": "@micropython.viper\ndef twice(n: int) -> int:\n    return 2 * n\n",
}
PROGRAM = "from wiring import N\nimport tlc59._bus_viper as viper\nprint(viper.twice(N), viper.__file__)\n"
BUSY = "while True: print('.', sum(range(999)))"
# Left to itself, an idle board's clock would race ahead by days, and no watchdog could be fed in time.
IN_REAL_TIME = """
from rp2040py.cli import main
from rp2040py.simulator import Simulator
execute = Simulator.execute
def paced(simulator):
    simulator.real_io_begin()
    return execute(simulator)
Simulator.execute = paced
main()
"""


@contextmanager
def served(*options):
    """The port of an emulated Pico."""
    log = Path("emulator.log")
    command = [sys.executable, "-c", IN_REAL_TIME, "micropython", *options, "--tcp-port", "0"]
    with log.open("w") as output:
        emulator = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    try:
        while not (address := re.search(r"(socket://127\.0\.0\.1:\d+)`", log.read_text())):
            assert emulator.poll() is None, log.read_text()
            time.sleep(0.1)
        yield address[1]
    finally:
        emulator.kill()
        emulator.wait()


@pytest.fixture
def port(micropython_image):
    with served("--image", MICROPYTHON) as address:
        # mpremote fails if it connects while the firmware is still booting.
        with serial.serial_for_url(address, timeout=60) as console:
            console.write(b"6 * 7\r")
            assert console.read_until(b"42\r\n>>> ").endswith(b">>> ")
        yield address


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    files = {f"drivers/tlc59/{name}": source for name, source in DRIVERS.items()}
    for name, source in {**files, "program.py": PROGRAM, "mine.py": 'TARGET = "rp2040"\nN = 21\n'}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(source)
    monkeypatch.setattr(resources, "DRIVERS", tmp_path / "drivers" / "tlc59")
    monkeypatch.setattr(bundle, "BUNDLES", {})
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(discovery, "_DRIVE_PATTERNS", [])  # no test may find a developer's real board
    # The emulator is many times slower than a board, and slower again on a busy computer.
    monkeypatch.setattr(repl, "_ANSWER_SECONDS", 60)
    monkeypatch.setattr(repl, "_WATCH_SECONDS", 60)


@pytest.fixture
def flash(port, capsys):
    def run(*words, status=0):
        result = main(["flash", *words, "--port", port])
        printed = "".join(capsys.readouterr())
        assert result == status, printed
        return printed

    return run


def on_board(port, source):
    with repl.connect(port) as board:
        return board.execute(f"import os\n{source}").strip()


def put(port, name, text):
    on_board(port, f"with open({name!r}, 'w') as f: f.write({text!r})")


def start(port, name, source):
    """Leaves the board running this file, which must print a dot."""
    with repl.connect(port) as board:
        board.execute(f"with open({name!r}, 'w') as f: f.write({source!r})")
        board.restart()
        assert board.serial.read_until(b".").endswith(b".")


def test_a_bare_board_runs_the_program_and_later_gets_only_changes(flash):
    first = flash("program.py", "--board", "mine.py")
    assert "Raspberry Pi Pico with RP2040 (MicroPython 1.25.0)" in first
    assert "Copied 5 of 5" in first
    assert first.endswith("Restarted the board\n  42 /lib/tlc59/_bus_viper.mpy\n")

    Path("parts").mkdir()
    Path("parts/broken.py").write_text("1 / int(open('zero.txt').read())\n")
    Path("zero.txt").write_text("0")
    Path("program.py").write_text("import parts.broken\n")
    second = flash("program.py", "--board", "mine.py", status=1)
    assert "Copied 3 of 7" in second
    assert "ZeroDivisionError" in second
    assert "Kept" not in second


def test_flash_after_mip_leaves_no_source_to_hide_the_mpy(flash, port):
    Path("package.json").write_text(mip.manifest())
    command = [sys.executable, "-m", "mpremote", "connect", port, "mip", "install", "./package.json"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    assert on_board(port, "import tlc59.bus.viper as v; print(v.twice(4))") == "8"

    printed = flash("program.py", "--board", "mine.py")
    assert "removed 4 stale" in printed
    assert "42 /lib/tlc59/_bus_viper.mpy" in printed


def test_an_interrupted_copy_is_mended_and_the_users_busy_program_is_kept(flash, port, monkeypatch):
    start(port, "main.py", BUSY)
    execute = repl.Repl.execute

    def unplug_after_a_full_chunk(self, source):
        output = execute(self, source)
        if source.startswith("f.write") and len(source) > 2000:
            self._transport.serial.close()
        return output

    with monkeypatch.context() as patch:
        patch.setattr(repl.Repl, "execute", unplug_after_a_full_chunk)
        assert "run the same command again" in flash("program.py", "--board", "mine.py", status=2)

    printed = flash("program.py", "--board", "mine.py")
    assert "Copied 4 of 5" in printed
    assert "Kept your main.py as main.py.bak" in printed
    assert "42 /lib" in printed
    assert on_board(port, "print(open('main.py.bak').read(), '.tlc59.part' in os.listdir())") == (
        f"{BUSY} False"
    )


def test_a_wiring_for_another_chip_changes_nothing(flash, port):
    Path("mine.py").write_text('TARGET = "esp32"\n')
    message = flash("program.py", "--board", "mine.py", status=2)
    assert "mine.py is wired for esp32" in message
    assert "give --board pico" in message
    assert on_board(port, "print(os.listdir())") == "[]"


def test_run_on_board_streams_lines_and_leaves_main_alone(port):
    put(port, "main.py", "# mine")
    lines = []
    source = PROGRAM + "print()\nprint('µ', open('main.py').read(), end='')\nraise ValueError('no chips')\n"
    with pytest.raises(UserError, match="ValueError: no chips"):
        run_on_board(source, Path("mine.py"), port, lines.append)
    assert lines == ["42 /lib/tlc59/_bus_viper.mpy", "", "µ # mine"]


def test_it_gets_past_a_boot_py_that_never_ends(flash, port, monkeypatch):
    waiting = "import time\nwhile True:\n    print('.', end='')\n    time.sleep_ms(20)\n"
    start(port, "boot.py", waiting)
    monkeypatch.setattr(repl, "_WATCH_SECONDS", 1)
    assert "Copied 5 of 5" in flash("program.py", "--board", "mine.py")
    assert on_board(port, "print(repr(open('boot.py').read())); import main").splitlines() == [
        repr(waiting),
        "42 /lib/tlc59/_bus_viper.mpy",
    ]


WATCHED = "import machine, time\ndog = machine.WDT(timeout=100)\nprint('.')\n"
FEEDING = "while True:\n    dog.feed()\n    time.sleep_ms(5)\n"


@pytest.fixture
def slow_copy(monkeypatch):
    """One file takes the board longer than that watchdog waits."""
    execute = repl.Repl.execute

    def slowly(self, source):
        is_slow = source.startswith("f.close()") and "wiring.py" in source
        return execute(self, "import time; time.sleep_ms(120); " * is_slow + source)

    monkeypatch.setattr(repl.Repl, "execute", slowly)


@pytest.mark.parametrize("started_by", ["main.py", "boot.py"])
def test_a_running_watchdog_does_not_end_the_copy(flash, port, slow_copy, monkeypatch, started_by):
    start(port, started_by, WATCHED + FEEDING)
    monkeypatch.setattr(repl, "_WATCH_SECONDS", 1)
    printed = flash("program.py", "--board", "mine.py")
    assert "Copied 5 of 5" in printed
    assert "reset itself" not in printed
    assert on_board(
        port, "import machine, main; print(machine.reset_cause() == machine.WDT_RESET)"
    ).split() == [
        "42",
        "/lib/tlc59/_bus_viper.mpy",
        "False",
    ]


def test_a_watchdog_that_cannot_be_stopped_is_fed(flash, port, slow_copy, monkeypatch):
    """As an ESP32's must be."""
    monkeypatch.setattr(watchdog, "STOP", "pass")
    monkeypatch.setattr(watchdog, "can_be_stopped", lambda target: False)
    monkeypatch.setattr(repl, "_ANSWER_SECONDS", 10)
    monkeypatch.setattr(repl, "_WATCH_SECONDS", 5)
    start(port, "main.py", WATCHED + FEEDING)
    assert "reset itself" in flash("program.py", "--board", "mine.py")
    assert on_board(port, "import main; print(repr(open('main.py.bak').read()))").splitlines() == [
        "42 /lib/tlc59/_bus_viper.mpy",
        repr(WATCHED + FEEDING),
    ]


def test_the_monitor_shows_the_output_and_leaves_the_program_running(port):
    Path("program.py").write_text(
        "import time\nfor n in range(10**9):\n    print('°', n)\n    time.sleep_ms(20)\n"
    )
    shown = []

    def show(text):
        shown.append(text)
        if "° 2\n" in "".join(shown):
            raise KeyboardInterrupt

    assert actions.flash(Project(Path("program.py"), None), port, print, show=show)
    assert "° 0\n° 1\n° 2\n" in "".join(shown)
    with serial.serial_for_url(port, timeout=60) as console:
        console.read_until("° ".encode())
        assert int(console.readline()) > 2


def test_circuitpython_with_no_drive_gets_its_files_through_the_prompt(circuitpython_image, capsys):
    boot = b"import storage\nstorage.disable_usb_drive()\nstorage.remount('/', readonly=False)\n"
    Path("disk.img").write_bytes(fat({"boot.py": boot, "code.py": BUSY.encode()}))
    Path("mine.py").write_text('TARGET = "circuitpython"\nN = 21\n')
    Path("program.py").write_text("import tlc59, wiring\nprint(2 * wiring.N, open('code.py.bak').read())\n")
    with served("--circuitpython", "--image", CIRCUITPYTHON, "--fat12", "disk.img") as port:
        with serial.serial_for_url(port, timeout=120) as console:  # until it has booted
            assert console.read_until(b". ").endswith(b". ")
        for copied in ("Copied 4 of 4", "Copied 0 of 4"):
            assert main(["flash", "program.py", "--board", "mine.py", "--port", port]) == 0
            printed = capsys.readouterr().out
            assert copied in printed
            assert f"42 {BUSY}" in printed
