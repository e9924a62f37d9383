"""The words of each PIO program are what the listing in its comments assembles to."""

import inspect
import re
from types import SimpleNamespace

import adafruit_pioasm
import pytest

from tlc59 import TLC59283, TLC59482, ChainRows, CounterRows
from tlc59.engines.link_setup import choose_engine, make_link
from tlc59.engines.pio.program_setup import Sender
from tlc59.engines.pio.scan.bursts_setup import Burster
from tlc59.engines.pio.scan.planes_setup import Blanker, Shifter
from tlc59.engines.pio.scan.timer_setup import Selecting
from tlc59.scan.request_setup import Request, make_selector

pytestmark = pytest.mark.usefixtures("board")  # at 125 MHz, so a cycle is 8 ns

FLAGS = {"ASK": 6, "GO": 7}
CLOCK = {"LOW": 1, "HIGH": 2}  # 25 MHz is five cycles


def listing(function, **values):
    """The comments between `fmt: off` and `fmt: on`, with these in place of the words in capitals."""
    source = inspect.getsource(function).split("# fmt: off")[1].split("# fmt: on")[0]
    text = "\n".join(line.partition("# ")[2] for line in source.splitlines())
    return re.sub(r"\b[A-Z]{2,}\b", lambda word: str(values.get(word[0], word[0])), text)


def assembled(text):
    return list(adafruit_pioasm.assemble(".side_set 1\n" + text))


def link(part=TLC59283, sin=3, invert=(), baudrate=25_000_000):
    gates = (5, None) if part.GATE == "blank" else (None, 5)
    made = make_link(part, sin, 2, 4, *gates, None, invert, baudrate)
    choose_engine(made, None)
    return made


def request(rows=None, address=None):
    panel = SimpleNamespace(rows=make_selector(rows, address, None, False), scan_rows=4, height=4, chips=1)
    return Request(link(), panel, None, None, 1, None, None)


def rows_and_listing(kind, rest, delay):
    text = listing(Selecting, REST=rest, DELAY=delay, HOLD=7)
    if kind == "counter":
        return request(rows=CounterRows(7, clock=6, reset=7)), text
    text = text.partition("jmp !x")[0]  # one step selects a row
    if kind == "address":
        return request(address=(6, 7)), text
    return request(rows=ChainRows(range(4))), text.replace("mov pins, y", "nop")


def test_the_Sender():
    text = listing(Sender, WIDTH=1, LATCH=2, **FLAGS, **CLOCK)
    assert Sender(link(TLC59482), 6).words == assembled(text)
    never_pausing = text.replace("jmp !x pause", "nop").partition("jmp header")[0]
    assert Sender(link(TLC59482)).words == assembled(never_pausing)


@pytest.mark.parametrize("lines", [1, 2, 8])
def test_the_shifter(lines):
    program = Shifter(link(sin=range(10, 10 + lines)), 0b11_00101_01001 + 1, 6)
    assert program.words == assembled(listing(Shifter, WIDTH=lines, **FLAGS, **CLOCK))
    count = "".join(f"set x, {digit} side 0\nin x, 5 side 0\n" for digit in (3, 5, 9))
    assert program.prelude == assembled(f"mov isr, null side 0\n{count}mov y, isr side 0")


@pytest.mark.parametrize(
    ("wiring", "width", "source"), [({"sin": range(10, 16)}, 8, "isr"), ({"invert": "sin"}, 1, "~isr")]
)
def test_data_that_goes_by_way_of_isr(wiring, width, source):
    text = listing(Shifter, **FLAGS, **CLOCK)
    text = re.sub(r"out pins.*", f"out isr, {width} side 0\nmov pins, {source} side 0", text)
    assert Shifter(link(**wiring), 16, 6).words == assembled(text)


@pytest.mark.parametrize("kind", ["address", "counter", "chain"])
def test_the_blanker(kind):
    rows, select = rows_and_listing(kind, rest=1, delay=6)
    text = listing(Blanker, LATCH=2, EARLY=4, SELECT=select, **FLAGS)
    text = re.sub(r".*3 of: (.*\n)", lambda line: line[1] * 3 * (kind == "chain"), text)
    program = Blanker(rows, link(), 6)
    assert program.words == assembled(text)
    assert program.prelude == assembled("irq clear 6 side 1\nirq clear 7 side 1")


@pytest.mark.parametrize("kind", ["address", "counter"])
def test_the_burster(kind):
    rows, select = rows_and_listing(kind, rest=0, delay=3)
    text = listing(Burster, SELECT=select, **FLAGS, **CLOCK)
    wired = link(TLC59482)
    assert Burster(rows, wired, 6, TLC59482.bursts(rows, wired, 1)).words == assembled(text)
