"""The words of each PIO program are what the listing in its comments assembles to."""

import inspect
import re

import adafruit_pioasm
import pytest

from tlc59 import TLC59283, TLC59482, ChainRows, CounterRows
from tlc59.bus.pio_program import packet_program
from tlc59.bus.setup import make_link
from tlc59.scan import pio_programs
from tlc59.scan.row_setup import selector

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


def link(part=TLC59283, sin=3, **more):
    return make_link(part, sin=sin, sclk=2, lat=4, gate=5, baudrate=25_000_000, **more)


def rows_and_listing(kind, rest, delay):
    text = listing(pio_programs._select, REST=rest, DELAY=delay, HOLD=7)
    if kind == "counter":
        return selector(CounterRows(7, clock=6, reset=7), None, False), text
    text = text.partition("jmp !x")[0]  # one step selects a row
    if kind == "address":
        return selector(None, (6, 7), False), text
    return selector(ChainRows(range(4)), None, False), text.replace("mov pins, y", "nop")


def test_the_packet_program():
    text = listing(packet_program, WIDTH=1, LATCH=2, **FLAGS, **CLOCK)
    assert packet_program(link(TLC59482), 6).words == assembled(text)
    never_pausing = text.replace("jmp !x pause", "nop").partition("jmp header")[0]
    assert packet_program(link(TLC59482)).words == assembled(never_pausing)


@pytest.mark.parametrize("lines", [1, 2, 8])
def test_the_shifter(lines):
    program, _ = pio_programs.shifter(link(sin=range(10, 10 + lines)), 0b11_00101_01001 + 1, 6)
    assert program.words == assembled(listing(pio_programs.shifter, WIDTH=lines, **FLAGS, **CLOCK))
    count = "".join(f"set x, {digit} side 0\nin x, 5 side 0\n" for digit in (3, 5, 9))
    assert program.prelude == assembled(f"mov isr, null side 0\n{count}mov y, isr side 0")


@pytest.mark.parametrize(
    ("wiring", "width", "source"), [({"sin": range(10, 16)}, 8, "isr"), ({"invert": "sin"}, 1, "~isr")]
)
def test_data_that_goes_by_way_of_isr(wiring, width, source):
    text = listing(pio_programs.shifter, **FLAGS, **CLOCK)
    text = re.sub(r"out pins.*", f"out isr, {width} side 0\nmov pins, {source} side 0", text)
    assert pio_programs.shifter(link(**wiring), 16, 6)[0].words == assembled(text)


@pytest.mark.parametrize("kind", ["address", "counter", "chain"])
def test_the_blanker(kind):
    rows, select = rows_and_listing(kind, rest=1, delay=6)
    text = listing(pio_programs.blanker, LATCH=2, EARLY=4, SELECT=select, **FLAGS)
    text = re.sub(r".*3 of: (.*\n)", lambda line: line[1] * 3 * (kind == "chain"), text)
    program = pio_programs.blanker(link(), rows, 6)[0]
    assert program.words == assembled(text)
    assert program.prelude == assembled("irq clear 6 side 1\nirq clear 7 side 1")


@pytest.mark.parametrize("kind", ["address", "counter"])
def test_the_burster(kind):
    rows, select = rows_and_listing(kind, rest=0, delay=3)
    text = listing(pio_programs.burster, SELECT=select, **FLAGS, **CLOCK)
    assert pio_programs.burster(link(TLC59482), rows, 25_000_000, 6)[0].words == assembled(text)
