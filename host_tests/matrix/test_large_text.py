"""Scaled text, and fonts made by the real font_to_py from a BDF file of our own."""

import runpy
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from host_tests.unix_port import run_micropython
from tlc59.matrix.canvas import Canvas
from tlc59_tools.sim import Simulator

ART = {
    "F": ["##########"] + ["#........."] * 4 + ["#######..."] + ["#........."] * 4,
    "Ж": ["#.#", "###", "#.#", ".#.", "#..", "..#", "#.#", "##.", ".##", "###"],
    "?": ["##"] * 10,
}


def bdf():
    lines = ["STARTFONT 2.1", "FONT -test-odd-medium-r-normal--10-100-75-75-p-60-iso10646-1", "SIZE 10 75 75"]
    lines += [
        "FONTBOUNDINGBOX 10 10 0 0",
        "STARTPROPERTIES 5",
        "PIXEL_SIZE 10",
        "FONT_ASCENT 10",
        "FONT_DESCENT 0",
    ]
    lines += ['CHARSET_REGISTRY "ISO10646"', 'CHARSET_ENCODING "1"', "ENDPROPERTIES", f"CHARS {len(ART)}"]
    for character, rows in ART.items():
        width = len(rows[0])
        lines += [f"STARTCHAR u{ord(character)}", f"ENCODING {ord(character)}", "SWIDTH 500 0"]
        lines += [f"DWIDTH {width + 1} 0", f"BBX {width} 10 0 0", "BITMAP"]
        digits = 4 if width > 8 else 2
        bits = (row.replace("#", "1").replace(".", "0").ljust(4 * digits, "0") for row in rows)
        lines += [*(f"{int(row, 2):0{digits}X}" for row in bits), "ENDCHAR"]
    return "\n".join([*lines, "ENDFONT", ""])


@pytest.fixture(scope="module", params=["-x", "-y", "-xr", "-yr"])
def source(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("font")
    (folder / "odd.bdf").write_text(bdf())
    command = [
        Path(sys.executable).with_name("font_to_py"),
        request.param,
        "-c",
        "FЖ",
        "odd.bdf",
        "0",
        "odd.py",
    ]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / "odd.py"


@pytest.fixture
def font(source):
    return SimpleNamespace(**runpy.run_path(str(source)))


@pytest.fixture(params=["plain", "viper"])
def runtime(request):
    with Simulator("rp2040") if request.param == "viper" else nullcontext():
        yield


def pixels(canvas):
    return np.frombuffer(canvas.buffer, "<u2" if canvas.order else "u1").reshape(canvas.height, canvas.width)


def assert_drawn(canvas, dots, x, y, scale, color):
    """`dots` is the text at scale 1, from its corner."""
    wanted = np.zeros((canvas.height, canvas.width), int)
    for row, column in np.argwhere(np.kron(dots, np.ones((scale, scale)))):
        if 0 <= y + row < canvas.height and 0 <= x + column < canvas.width:
            wanted[y + row, x + column] = color
    assert wanted.any() and (pixels(canvas) == wanted).all()


@pytest.mark.parametrize("name", ["8x8", "5x7", "3x5"])
@pytest.mark.parametrize(("x", "y", "scale"), [(1, 2, 2), (-7, -5, 3), (-150, 9, 4)])
def test_a_built_in_font_is_its_own_dots_enlarged(runtime, name, x, y, scale):
    text, small, canvas = "Größe 21°C, 5€ each", Canvas(200, 8, None), Canvas(40, 20, "RGB")
    small.text(text, 0, 0, 1, name)
    canvas.text(text, x, y, 0xF81F, name, scale)
    assert_drawn(canvas, pixels(small), x, y, scale, 0xF81F)
    assert canvas.text_width(text, name, scale) == scale * small.text_width(text, name)


@pytest.mark.parametrize(("x", "y", "scale"), [(0, 0, 1), (-4, -3, 1), (-13, 5, 2)])
def test_a_font_to_py_module_in_each_mapping(runtime, font, x, y, scale):
    canvas = Canvas(30, 14, None)
    canvas.text("FЖzF", x, y, 200, font=font, scale=scale)
    dots = np.hstack([[[it == "#" for it in row + "."] for row in ART[name]] for name in "FЖ?F"])
    assert_drawn(canvas, dots, x, y, scale, 200)
    assert canvas.text_width("FЖzF", font, scale) == scale * dots.shape[1]


def test_real_viper_draws_the_same(source):
    script = f"""{source.read_text()}
from binascii import crc32
from tlc59.matrix.canvas import Canvas
class Odd: pass
Odd.get_ch, Odd.hmap, Odd.reverse = staticmethod(get_ch), staticmethod(hmap), staticmethod(reverse)
results = []
for order in (None, "RGB"):
    canvas = Canvas(19, 9, order)
    for x in [2**31 - 1, -(2**31)] + list(range(20, -300, -7)):
        for font, scale in ((Odd, 1), (Odd, 3), ("5x7", 2), ("5x7", 1)):
            canvas.fill(0)
            canvas.text("FЖ" * 9, x, x % 23 - 14, 0xABCD, font, scale)
            canvas.text("F", 0, 2**31 - 1, 1, font, scale)
            results.append(crc32(canvas.buffer))
"""
    expected = {}
    exec(script, expected)
    assert eval(run_micropython(script + "print(results)")) == expected["results"]


def test_scrolling_a_long_text_reads_only_what_is_in_sight(font):
    class Text(str):
        reads = 0

        def __getitem__(self, at):
            Text.reads += 1
            return super().__getitem__(at)

    text, canvas = Text("FЖ" * 500), Canvas(32, 20, None)
    canvas.text(text, -9000, 0, font=font, scale=2)
    Text.reads = 0
    canvas.text(text, -9001, 0, font=font, scale=2)
    assert Text.reads < 8


@pytest.mark.parametrize(
    ("options", "error", "text"),
    [
        ({"scale": 0}, ValueError, "scale must be a whole number from 1 to 64, not 0"),
        ({"scale": 1.0}, TypeError, "scale must be"),
        ({"font": np}, ValueError, "made by font_to_py"),
        (
            {"font": SimpleNamespace(get_ch=lambda it: (b"1", 9, 9), hmap=bool, reverse=bool)},
            ValueError,
            "1 bytes",
        ),
    ],
)
def test_what_cannot_be_drawn_is_named(runtime, options, error, text):
    canvas = Canvas(8, 8, None)
    canvas.text(" ", 0, 0)
    with pytest.raises(error, match=text):
        canvas.text("A", 0, 0, **options)
    assert not any(canvas.buffer)
