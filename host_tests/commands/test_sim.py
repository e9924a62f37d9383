"""`tlc59 sim`, and every example on every bundled board."""

import importlib.metadata
import os
import pty
import shutil
import subprocess
import sys
import termios
import time
from pathlib import Path
from select import select

import pytest
from PIL import Image

from tlc59_tools import resources
from tlc59_tools.cli import main
from tlc59_tools.commands._simulating import simulated_target
from tlc59_tools.sim.session import Session
from tlc59_tools.sim.views.pictures import as_dots

EXAMPLES = sorted(path.stem for path in resources.EXAMPLES.glob("*.py"))
BOARDS = sorted(path.stem for path in resources.BOARDS.glob("*.py"))
RAMP = """
from wiring import hardware
matrix = hardware.matrix(width=16, height=8)
matrix.buffer[:] = bytes(range(1, 256, 2))
matrix.show()
"""


def play(example, board, seconds):
    wiring = resources.find_board(board)
    program = resources.find_program(example)
    target = simulated_target(wiring, program)
    session = Session(target, seconds, film=True)
    session.run(program, wiring)
    assert session.simulator.violations == []
    return session


def lit(picture):
    return {
        (x, y) for y in range(picture.height) for x in range(picture.width) if any(picture.getpixel((x, y)))
    }


CHAIN_EXAMPLES = ("fade", "front_panel", "tlc5928x_simpletest", "tlc59482_simpletest")


@pytest.mark.parametrize(
    ("example", "board"),
    [
        (example, board)
        for example in EXAMPLES
        for board in ("pico", "pico2" if example == "scoreboard" else "esp32_c3")
        if board == "pico" or example not in (*CHAIN_EXAMPLES, "displayio_sign")
    ]
    + [("plasma", board) for board in ("pico2", "esp32_devkitc", "esp32_s3")]
    + [(example, board) for example in ("scroll_text", "asyncio_bounce") for board in BOARDS[::6]],
)
def test_an_example_gives_light_and_ends_dark(example, board):
    session = play(example, board, 0.3)
    assert session.last_lit
    (display,) = session.displays
    assert display.sinking() == []


@pytest.mark.parametrize("board", ["pico_p10", "pico_hub75"])
@pytest.mark.parametrize(
    "example",
    ["clock", "message_board", "plasma", "rgb_panel", "weather_sign", "scoreboard", "displayio_sign"],
)
def test_an_example_spreads_over_a_bought_panel(example, board):
    picture = play(example, board, 0.3).last_lit
    left, top, right, bottom = picture.getbbox()
    assert picture.size == {"pico_p10": (32, 16), "pico_hub75": (64, 32)}[board]
    assert left < picture.width // 2 < right and top < picture.height // 2 < bottom


def test_scroll_text_moves_an_h_leftwards():
    pictures = [lit(frame) for frame, _ in play("scroll_text", "pico", 0.5).frames if frame.getbbox()]
    left = [min(x for x, _ in picture) for picture in pictures]
    assert left == sorted(left, reverse=True)
    assert left[0] == 31 > left[-1] + 5
    assert {(left[-1], y) for y in range(4, 11)} <= pictures[-1]  # the H's first upright


def test_the_clock_shows_the_time_as_digits(monkeypatch):
    monkeypatch.setattr(time, "localtime", lambda *_: (2026, 1, 1, 17, 40, 1))
    pixels = lit(play("seven_segment_clock", "pico", 0.2).last_lit)
    spots = {
        "a": (3, 0),
        "b": (6, 3),
        "c": (6, 9),
        "d": (3, 12),
        "e": (0, 9),
        "f": (0, 3),
        "g": (3, 6),
        ".": (8, 12),
    }
    segments = [
        "".join(name for name, (x, y) in spots.items() if (10 * at + x, y) in pixels) for at in range(4)
    ]
    assert segments == ["bc", "abc.", "bcfg", "abcdef"]


def test_pixels_are_shown_in_their_colours(sim):
    chain = "TLC59482(sin=3, sclk=2, lat=4, gsclk=5)"
    source = (
        f"from tlc59 import *\npixels = Pixels({chain}, 'GRB')\npixels[1] = 0xFF0000\npixels[4] = 0x0000FF"
    )
    sim(source, "--png", "out.png", "--seconds", "0.2")
    with Image.open("out.png") as picture:
        assert picture.size == (5 * 12, 3 * 12)  # with the sixteenth channel below them
        assert [picture.getpixel((12 * at + 6, 6)) for at in (1, 4)] == [(255, 30, 30), (30, 30, 255)]


def test_annotations_are_ignored_as_on_a_board(sim):
    source = "def f(a: Missing = 7) -> Absent:\n    b: Unknown = a\n    return b\n"
    source += "c: Nowhere = f()\nprint('got', c)"
    assert "got 7" in sim(source, "--seconds", "0.1")


def test_a_gif_holds_each_picture_and_stops_growing(sim, monkeypatch):
    monkeypatch.setattr("tlc59_tools.sim.views.film.MOST_FRAMES", 6)
    source = resources.find_program("scroll_text").read_text()
    assert "holds the first 6 pictures" in sim(source, "--gif", "out.gif", "--seconds", "1")
    frames = [as_dots(frame) for frame, _ in play("scroll_text", "pico", 1).frames[:6]]
    with Image.open("out.gif") as film:
        assert film.n_frames == 6
        assert [film.seek(at) or film.convert("RGB").tobytes() for at in range(6)] == [
            it.tobytes() for it in frames
        ]


def test_a_wiring_file_of_gigabytes_is_refused(tmp_path, capsys):
    with (tmp_path / "huge.py").open("wb") as file:
        file.truncate(1 << 32)
    assert main(["sim", "clock", "--board", str(tmp_path / "huge.py")]) == 2
    assert "too large for Python source" in capsys.readouterr().err


@pytest.mark.parametrize("example", CHAIN_EXAMPLES)
@pytest.mark.parametrize("board", ["pico_p10", "esp32_c3", "pico_tlc59482"])
def test_a_chains_example_on_a_decoder_is_refused_with_the_cause(sim, example, board):
    printed = sim(resources.find_program(example).read_text(), "--board", board, status=1)
    assert "a chain would overdrive" in printed and "|" not in printed  # which frames a picture


def test_the_version_is_printed(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"tlc59 {importlib.metadata.version('tlc59')}\n"


def test_the_rainbow_runs_from_red_through_green_to_blue():
    first = play("rgb_panel", "pico", 0.1).frames[0][0]
    assert [max(range(3), key=first.getpixel((x, 5)).__getitem__) for x in (0, 3, 7)] == [0, 1, 2]


def test_the_png_holds_the_grey_that_was_drawn(sim):
    assert "datasheet rules broken: 0" in sim(RAMP, "--png", "out.png", "--seconds", "0.2")
    with Image.open("out.png") as picture:
        assert picture.size == (16 * 12, 8 * 12)
        red = [picture.getpixel((12 * (at % 16) + 6, 12 * (at // 16) + 6))[0] for at in range(128)]
    assert red[16:] == pytest.approx(range(33, 256, 2), abs=1)  # dimmer ones are drawn as unlit


def test_the_gif_lasts_as_long_as_the_run(sim):
    sim(resources.find_program("tlc5928x_simpletest").read_text(), "--gif", "out.gif", "--seconds", "1")
    with Image.open("out.gif") as film:
        durations = [film.seek(frame) or film.info["duration"] for frame in range(film.n_frames)]
    assert (len(durations) >= 10, sum(durations)) == (True, 1000)


def test_a_broken_rule_is_listed_and_fails_the_run(sim):
    source = "from machine import Pin, PWM\nPWM(Pin(5), freq=30_000_000, duty_u16=32768)"
    printed = sim(source, "--board", "pico", "--seconds", "0.1", status=1)
    assert "Broken: TLC59283 tWH2 (BLANK high) at" in printed
    assert "needs 100.0 ns or more" in printed


def test_a_crash_shows_the_programs_own_traceback(sim):
    Path("card.py").write_text("raise OSError('no SD card')")
    printed = sim("x = 1\nimport card", status=1)
    assert 'my program.py", line 2' in printed
    assert 'card.py", line 1' in printed
    assert printed.count('File "') == 2


def test_a_helper_that_is_not_utf_8_is_refused_by_name(sim):
    Path("helper.py").write_bytes(b"# caf\xe9")
    assert sim("import helper", status=2).startswith("tlc59 sim: ")


def test_hardware_that_is_not_simulated_gets_one_line(sim):
    printed = sim("import machine\nmachine.I2S(0)", status=1)
    assert "my program.py, line 2: machine.I2S is not simulated\n" in printed
    assert "Traceback" not in printed


@pytest.mark.parametrize(
    "source", ["while True: pass", "import time\nwhile True:\n try: time.sleep(1)\n except: pass"]
)
def test_seconds_end_a_program_that_never_sleeps_or_swallows_everything(sim, source):
    assert "Simulated 0.20 s" in sim(source, "--seconds", "0.2")


def test_a_wiring_file_beside_the_program_is_used(sim, tmp_path):
    wiring = 'from tlc59 import Wiring\nTARGET = "esp32"\nhardware = Wiring(sin=13, sclk=14, lat=15, chips=2)'
    (tmp_path / "wiring.py").write_text(wiring)
    source = (
        "from wiring import hardware\nleds = hardware.chain()\nleds[17] = 1\nleds.show()\nprint(leds.engine)"
    )
    assert sim(source).startswith(f"viper\n|{' ' * 32}|\n|  @@{' ' * 28}|\n")


@pytest.mark.parametrize(
    "words",
    [
        ["--seconds", "0"],
        ["--seconds", "nan"],
        ["--png", "no/out.png"],
        ["--vcd", "my program.py"],
        ["--board", "x"],
        ["--listen", "everywhere"],
    ],
)
def test_bad_options_are_refused(sim, words):
    assert sim("print('ran')", *words, status=2).startswith("tlc59 sim: ")


def test_a_file_saved_as_utf_16_is_refused_by_name(sim):
    Path("wiring.py").write_text(resources.find_board("pico").read_text(), encoding="utf-16")
    assert "wiring.py is not Python source in UTF-8 (it is UTF-16)" in sim(RAMP, status=2)


@pytest.mark.parametrize(
    ("options", "colors", "warned"),
    [
        ("", [0, 1], True),
        ("order='RGB'", [1], True),
        ("bits=1", [1], False),
        ("", [1, 2, 1], False),
        ("", [0], False),
    ],
)
def test_a_program_that_draws_only_in_colour_1_is_pointed_to_one_bit(sim, options, colors, warned):
    source = f"from wiring import hardware\nm = hardware.matrix(width=8, height=8, {options})\n"
    source += f"for color in {colors}:\n m.text('H', 0, 0, color)\n m.show()"
    assert ("bits=1" in sim(source, "--seconds", "0.05")) == warned


def test_in_a_terminal_it_draws_in_colour_and_a_key_presses_a_button(tmp_path):
    (tmp_path / "button.py").write_text(
        "from machine import Pin\nfrom wiring import hardware\n"
        "leds = hardware.chain()\nleds[0] = 1\nleds.show()\n"
        "first, second = Pin(26, Pin.IN, Pin.PULL_UP), Pin(27, Pin.IN, Pin.PULL_UP)\n"
        "while first.value() and second.value(): pass\n"
        "print('levels', first.value(), second.value())\nraise SystemExit"
    )
    ours, theirs = pty.openpty()
    settings = termios.tcgetattr(theirs)
    command = [sys.executable, "-m", "tlc59_tools.cli", "sim", tmp_path / "button.py", "--seconds", "20"]
    environment = {name: os.environ[name] for name in ("PATH", "PYTHONPATH") if name in os.environ}
    environment |= {"TERM": "xterm-256color", "COLORTERM": "truecolor", "PYTHONUTF8": "1"}
    with subprocess.Popen(command, stdout=theirs, stdin=theirs, env=environment) as process:
        output = b""
        for awaited, key in ((b"2 presses GPIO 27", b"x2"), (b"rules broken", b"")):
            while awaited not in output and (process.poll() is None or select([ours], [], [], 0)[0]):
                output += os.read(ours, 65536) if select([ours], [], [], 0.1)[0] else b""
            os.write(ours, key)
    assert (process.returncode, termios.tcgetattr(theirs)) == (0, settings)
    os.close(ours)
    os.close(theirs)
    assert "\x1b[38;2;255;168;38m● " in output.decode(errors="replace")
    assert b"levels 1 0" in output


@pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="sigrok-cli is not installed")
@pytest.mark.parametrize("engine", ["pio", "viper", "pins"])
@pytest.mark.parametrize(
    ("part", "values", "words"),
    [
        ("TLC59283", "[1, 0, 1] + [0] * 28 + [1]", ["8000", "05"]),
        ("TLC59482", "[0xBEEF] + [0] * 15 + [0x1234] + [0] * 15", ["1234", "BEEF", "00"]),
    ],
)
def test_sigrok_reads_the_data_back_from_the_vcd(sim, engine, part, values, words):
    gate = "gsclk" if part == "TLC59482" else "blank"
    construct = f"from tlc59 import {part}\n"
    construct += f"leds = {part}(sin=3, sclk=2, lat=4, {gate}=5, chips=2, engine={engine!r})\n"
    sim(construct + f"leds[:] = {values}\nleds.show()", "--vcd", "out.vcd", "--seconds", "0.05")
    command = "sigrok-cli -I vcd:compress=50 -i out.vcd -P spi:clk=sclk:mosi=sin:wordsize=16 -A spi=mosi-data"
    decoded = subprocess.run(command.split(), capture_output=True, text=True, check=True).stdout.split()[1::2]
    assert decoded[-len(words) :] == words


def test_a_long_trace_is_cut_and_says_so(sim, monkeypatch):
    monkeypatch.setattr("tlc59_tools.sim.views.trace.MOST_EDGES", 5000)
    assert "out.vcd holds the first" in sim(RAMP, "--vcd", "out.vcd", "--seconds", "0.3")
    assert 5000 < Path("out.vcd").read_text().count("\n") < 11000
