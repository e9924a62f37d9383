"""`tlc59 sim` on a project: its folder, its settings, its slips, and `--watch`."""

import queue
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from host_tests.flash.files import write
from tlc59_tools import resources
from tlc59_tools.cli import main
from tlc59_tools.sim.session import Session

CHAIN = "from tlc59 import Wiring\nhardware = Wiring(sin=3, sclk=2, lat=4, blank=5, chips=2)\n"
LEDS = "from wiring import hardware\nleds = hardware.chain()\n"
MATRIX = "from wiring import hardware\nmatrix = hardware.matrix()\n"
ON_CIRCUITPYTHON = ("--board", "circuitpython_rp2040", "--seconds", "0.1")


def test_a_folder_runs_with_its_boot_py_its_wiring_and_more_files(tmp_path, capsys):
    write(tmp_path / "sign" / "wiring.py", CHAIN)
    write(tmp_path / "sign" / "boot.py", "greeting = 'hello'\n")
    write(tmp_path / "sign" / "main.py", LEDS + "import far\nprint(greeting, far.WORD, len(leds))\n")
    far = write(tmp_path / "elsewhere" / "far.py", "WORD = 'world'\n")
    assert main(["sim", str(tmp_path / "sign"), "--seconds", "0.1", str(far)]) == 0
    assert "hello world 32" in capsys.readouterr().out


@pytest.mark.parametrize(("start", "line_end"), [("", "\n"), ("\ufeff", "\r\n")])
def test_getenv_reads_settings_toml_and_not_the_pcs_environment(sim, start, line_end):
    Path("settings.toml").write_bytes(line_end.join([f'{start}NAME = "Zoë" # hers', "COUNT = 3"]).encode())
    source = "import os\nprint([os.getenv(it, '-') for it in ('NAME', 'COUNT', 'PATH')])"
    assert "['Zoë', 3, '-']" in sim(source, *ON_CIRCUITPYTHON)


def test_a_faulty_settings_toml_is_named(sim):
    Path("settings.toml").write_text("NAME = Zoe\n")
    assert "settings.toml is not TOML" in sim("import os\nos.getenv('NAME')", *ON_CIRCUITPYTHON, status=1)


def test_the_built_in_font_is_one_bitmap_with_a_tile_for_each_character(sim):
    source = """
from terminalio import FONT
width, height = FONT.get_bounding_box()
def ink(character):
    left = width * FONT.get_glyph(ord(character)).tile_index
    return sum(FONT.bitmap[left + x, y] for x in range(width) for y in range(height))
print(ink(" ") == 0 < ink(".") < ink("W"))
"""
    assert "True" in sim(source, *ON_CIRCUITPYTHON)


def test_a_framebuffer_is_a_buffer(sim):
    source = """
import framebuf
canvas = framebuf.FrameBuffer(bytearray(4), 2, 2, framebuf.GS8)
canvas.pixel(1, 0, 7)
memoryview(canvas)[2] = 9
print(list(bytes(canvas)), list(bytearray(canvas)), canvas.pixel(0, 1))
"""
    assert "[0, 7, 9, 0] [0, 7, 9, 0] 9" in sim(source, "--seconds", "0.1")


def test_displayio_on_a_wiring_for_micropython_is_refused_with_the_cause(sim):
    printed = sim("import displayio", "--board", "esp32_devkitc", status=2)
    assert "needs CircuitPython, but esp32_devkitc.py is for MicroPython" in printed


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (MATRIX + "matrix.fill(255)", "does not call show()"),
        (MATRIX + "matrix.brightness = 0\nmatrix.fill(255)\nmatrix.show()", "brightness is 0"),
        (LEDS + "leds[3] = 1", "does not call show()"),
    ],
)
def test_dark_leds_are_explained(sim, source, cause):
    assert cause in sim(source, "--seconds", "0.1")


def test_a_blink_that_nothing_moves_is_explained(sim):
    source = LEDS + "import time, tlc59\ntlc59.LED(leds, 0).blink(0.1, 0.1)\n"
    options = ("--board", "circuitpython_rp2040", "--seconds", "1")
    assert "has no timer" in sim(source + "time.sleep(2)", *options)
    assert "has no timer" not in sim(source + "leds.refresh(2)", *options)


@pytest.mark.parametrize(
    ("call", "status"),
    [("helper.light(leds)", 1), ("machine.Timer(period=60, callback=lambda _: helper.light(leds))", 0)],
)
def test_a_slip_shows_only_the_users_frames(sim, call, status):
    Path("helper.py").write_text("def light(leds):\n    leds[99] = 1\n")
    printed = sim(LEDS + f"import helper, machine\n{call}", "--seconds", "0.1", status=status)
    files = [Path(line.split('"')[1]).name for line in printed.splitlines() if line.startswith("  File")]
    assert files == ["my program.py", "helper.py"]
    assert "99" in printed and "--board" not in printed


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [("data", "sin"), ("sdi", "sin"), ("clock", "sclk"), ("latch", "lat"), ("oe", "blank")],
)
def test_another_drivers_name_for_a_pin_gets_ours(sim, theirs, ours):
    pins = ", ".join(f"{name}={2 + at}" for at, name in enumerate(("sclk", "sin", "lat", "blank")))
    source = f"from tlc59 import TLC59283\nTLC59283({pins.replace(ours, theirs)})"
    assert ours in sim(source, status=1).partition("TypeError")[2]


NAMED_PAIRS = [
    (wiring.stem, target)
    for wiring in sorted(resources.find_board("pico").parent.glob("*.py"))
    for target in resources.board_targets(wiring)[1:]
]


@pytest.mark.parametrize(("board", "target"), NAMED_PAIRS)
def test_a_wiring_gives_a_picture_on_each_of_its_other_targets(tmp_path, board, target):
    program = write(tmp_path / "main.py", MATRIX + "matrix.fill(255)\nmatrix.show()\nmatrix.refresh(1)\n")
    session = Session(target, 0.3)
    session.run(program, resources.find_board(board))
    assert session.last_lit.convert("L").getextrema()[0] > 0
    assert (session.simulator.violations, session.warnings) == ([], [])


@pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGINT")
def test_watch_starts_again_at_each_save_and_outlives_an_error(tmp_path):
    write(tmp_path / "wiring.py", CHAIN)
    write(tmp_path / "helper.py", "WORD = 'first'\n")
    write(tmp_path / "main.py", LEDS + "import helper\nprint(helper.WORD, len(leds))\n")
    # A job in the background starts with Ctrl-C ignored.
    start = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    start += "import tlc59_tools.cli; exit(tlc59_tools.cli.main())"
    command = [sys.executable, "-u", "-c", start, "sim", tmp_path, "--watch", "--seconds", "0.1"]
    lines = queue.Queue()

    def next_run():
        return "".join(iter(lambda: lines.get(timeout=60), "Watching for a change; Ctrl-C ends this\n"))

    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as watching:
        threading.Thread(target=lambda: [lines.put(it) for it in watching.stdout], daemon=True).start()
        try:
            assert "first 32" in next_run()
            write(tmp_path / "helper.py", "WORD = (\n")
            assert "SyntaxError" in next_run()
            write(tmp_path / "helper.tmp", "WORD = 'second'\n").replace(
                tmp_path / "helper.py"
            )  # as editors do
            assert "second 32" in next_run()
            write(tmp_path / "wiring.py", CHAIN.replace("chips=2", "chips=3"))
            assert "second 48" in next_run()
            watching.send_signal(signal.SIGINT)
            assert watching.wait(60) == 0
        finally:
            watching.kill()
