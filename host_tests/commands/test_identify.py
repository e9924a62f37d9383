"""`tlc59 identify`, answered by a user who sees only the light of a simulated panel."""

import runpy
from contextlib import contextmanager
from itertools import pairwise

import pytest

from host_tests.boards import Board
from host_tests.hub75 import MAPS, on_one_panel
from tlc59 import FM6126A, ShiftRows
from tlc59_tools import resources
from tlc59_tools.cli import main
from tlc59_tools.commands import identify
from tlc59_tools.sim.panel.rows import RowWiring

PINS = {"sin": range(6), "sclk": 11, "lat": 12, "blank": 13}
ADDRESS = (6, 7, 8, 9, 10)
COLORS = {"R": "red", "G": "green", "B": "blue"}


class FM6127(FM6126A):
    POWER_UP = ((0xFFCE, 11), (0xE062, 12), (0x5F00, 10))


class User:
    """Has a panel on an Interstate 75, and says what is on it."""

    def __init__(self, board, wired, chip="TLC59283", rows="decoder", order="RGB"):
        self.board, self.wired, self.order, self.answers, self.slips = board, wired, order, 0, {}
        width, height = wired.size
        self.length = width * height // wired.scan // (1 if wired.quirk == "no halves" else 2)
        selection = {
            "decoder": {"address": ADDRESS[: max(1, (wired.scan - 1).bit_length())], "scan": wired.scan},
            "SM5368": {"rows": ShiftRows(wired.scan, clock=6, blanking=7, data=8)},
            "SM5266P": {"rows": RowWiring("SM5266P", wired.scan, ADDRESS)},
        }[rows]
        board.display = board.wire(chip, chips=self.length // 16, whole_bytes=False, **PINS, **selection)
        self._names = {}

    def stream(self, source, echo):
        exec(source, self._names)

    def look(self):
        """The colours of each pixel that is lit."""
        self.board.display.light(0.005)
        light = self.board.display.light(0.01)
        self.brightest = max(getattr(self, "brightest", 0), *map(max, light))
        seen = {}
        for y in range(self.wired.size[1]):
            for x in range(self.wired.size[0]):
                half, row, place = on_one_panel(self.wired, x, y)
                ends = [(3 * half + line + 1) * self.length - 1 - place for line in range(3)]
                if lit := {color for color, end in zip(self.order, ends, strict=True) if light[row][end]}:
                    seen[x, y] = lit
        return seen

    def __call__(self, prompt):
        self.answers += 1
        if not prompt.lstrip().startswith("Type"):
            self._question = " ".join(prompt.split())
        question = self._question
        if self.answers in self.slips:
            return self.slips[self.answers]
        if "How many LEDs" in question:
            return "{}x{}".format(*self.wired.size)
        if "or stop" in question:
            return "stop"
        seen = self.look()
        rows = sorted({y for _, y in seen})
        if "What colour" in question:
            colors = set().union(*seen.values())
            return COLORS[colors.pop()] if len(colors) == 1 else "none"
        if "How many pixel rows" in question:
            return str(0 if any(b - a == 1 for a, b in pairwise(rows)) else len(rows))
        if "One LED is red" in question:
            red = [spot for spot, colors in seen.items() if colors == {"R"}]
            return f"{rows.index(red[0][1]) + 1} left {red[0][0] + 1}" if len(red) == 1 else "none"
        return "yes" if self.sees_the_picture(seen, "upside down" in question) else "no"

    def sees_the_picture(self, seen, turned=False):
        width, height = self.wired.size
        if turned:
            seen = {(width - 1 - x, height - 1 - y): colors for (x, y), colors in seen.items()}
        white = {spot for spot, colors in seen.items() if len(colors) == 3}
        edge = {
            (x, y) for x in range(width) for y in range(height) if x in (0, width - 1) or y in (0, height - 1)
        }
        on_the_line = all(
            abs(y * (width - 1) - x * (height - 1)) < max(width, height) for x, y in white - edge
        )
        stripes = all(
            colors == {"RGB"[(x >= width // 3) + (x >= 2 * width // 3)]}
            for (x, y), colors in seen.items()
            if (x, y) not in white
        )
        return len(seen) == width * height and edge < white and on_the_line and stripes


@pytest.fixture
def run(monkeypatch, tmp_path):
    connector = identify.Connector.of(resources.find_board("interstate75"))  # before the user's board is open
    monkeypatch.setattr(identify.Connector, "of", lambda wiring: connector)

    def run(user):
        monkeypatch.setattr(identify, "prepared_board", contextmanager(lambda *arguments: (yield user)))
        monkeypatch.setattr("builtins.input", user)
        status = main(["identify", "--board", "interstate75", "-o", str(tmp_path / "found.py")])
        user.board.violations.clear()  # trying the wrong row driver breaks the right one's rules
        return status, tmp_path / "found.py"

    return run


def assert_drives(user, path):
    """Each corner, and a pixel that no symmetry of the panel maps to another, has its place and colour."""
    width, height = user.wired.size
    with runpy.run_path(str(path))["hardware"].matrix() as matrix:
        dots = {(0, 0): "R", (width - 1, 1): "G", (5, height - 2): "B", (width - 3, height // 2): "R"}
        for (x, y), color in dots.items():
            matrix.pixel(x, y, {"R": 0xF800, "G": 0x07E0, "B": 0x001F}[color])
        matrix.show()
        seen = user.look()
    turned = {(width - 1 - x, height - 1 - y): colors for (x, y), colors in seen.items()}
    assert {spot: {color} for spot, color in dots.items()} in (seen, turned)


@pytest.mark.parametrize("number", MAPS)
def test_every_map_is_found_dimly_in_15_answers(run, number):
    with Board("rp2040/pio") as board:
        user = User(
            board, MAPS[number], "FM6126A" if number % 2 else "TLC59283", order=("RGB", "BRG")[number % 3 > 1]
        )
        status, path = run(user)
        assert status == 0 and user.answers <= 15 and user.brightest < 0.15 / MAPS[number].scan
        assert board.is_dark()
        assert_drives(user, path)


@pytest.mark.parametrize("rows", ["SM5368", "SM5266P"])
@pytest.mark.parametrize("number", [0, 1])
def test_the_last_chips_that_it_tries(run, rows, number):
    with Board("rp2040/pio") as board:
        user = User(board, MAPS[number], FM6127, rows, "GBR")
        status, path = run(user)
        assert status == 0 and user.answers <= 15
        assert_drives(user, path)


def test_an_answer_can_be_taken_back_and_nonsense_is_asked_again(run):
    with Board("rp2040/pio") as board:
        user = User(board, MAPS[4])
        user.slips = {2: "blue", 3: "back", 5: "purple"}
        status, path = run(user)
        assert status == 0
        assert_drives(user, path)


def test_answers_that_fit_no_map_end_with_what_was_learnt(run, capsys):
    with Board("rp2040/pio") as board:
        status, path = run(User(board, MAPS[4]._replace(block=2)))
    printed = capsys.readouterr().out
    assert status == 1 and not path.exists()
    assert "it is a 1/4-scan panel" in printed and "fit none of the numbered scan maps" in printed


@pytest.mark.parametrize(
    ("board", "text"), [("pico", "no HUB75 socket"), ("interstate75", "exists; remove it")]
)
def test_what_cannot_work_is_refused_before_a_board_is_touched(board, text, tmp_path, capsys):
    (tmp_path / "mine.py").write_text("kept")
    assert main(["identify", "--board", board, "-o", str(tmp_path / "mine.py")]) == 2
    assert text in capsys.readouterr().err and (tmp_path / "mine.py").read_text() == "kept"
