"""The plan by itself, and the PIO programs against the listings beside them."""

import inspect
import re
from collections import Counter

import adafruit_pioasm
import pytest

from tlc59 import TLC59283, TLC59482, CounterRows
from tlc59.bus import Link
from tlc59.scan.plan import DARK, Plan
from tlc59.scan.select import Selector


@pytest.mark.parametrize("bits", range(1, 15))
@pytest.mark.parametrize(("passes", "others", "shortest"), [(1, 1, 1), (8, 2, 1), (16, 4, 20), (32, 4, 300)])
def test_a_cycle_gives_each_plane_its_weight_from_one_copy(bits, passes, others, shortest):
    plan = Plan(bits, True, passes, others, shortest)
    light = Counter()
    for group in plan.order:
        light.update(dict(plan.groups[group]))
    assert light == {plane: 2**plane for plane in range(bits)}
    assert sorted(plan.offsets(3, 10)) == list(range(0, 30 * bits, 10))
    assert all(0 in pair for pair in zip(plan.order, plan.order[1:], strict=False))


def test_with_no_blank_each_row_starts_with_zeros():
    assert [(row, plane) for row, plane, *_ in Plan(2, False).slots(2)] == [
        (row, plane) for row in (0, 1) for plane in (DARK, 0, 1)
    ]


def listing(function, **values):
    """The comments between `fmt: off` and `fmt: on`, with these in place of the words in capitals."""
    source = inspect.getsource(function).split("# fmt: off")[1].split("# fmt: on")[0]
    text = "\n".join(line.partition("# ")[2] for line in source.splitlines())
    return re.sub(r"\b[A-Z]{2,}\b", lambda word: str(values.get(word[0], word[0])), text)


def assembled(text):
    return list(adafruit_pioasm.assemble(".side_set 1\n" + text))


def test_the_words_are_what_their_listings_assemble_to(board):
    from tlc59.bus.pio import packet_program
    from tlc59.scan import pio_programs as programs

    # At 125 MHz, a cycle is 8 ns.
    on_off = Link(TLC59283, sin=[10, 11], sclk=2, lat=4, gate=5, baudrate=25_000_000)
    grayscale = Link(TLC59482, sin=3, sclk=2, lat=4, gate=5)
    rows = Selector(CounterRows(7, clock=6, reset=7), None, False)
    same = {"ASK": 6, "GO": 7, "LOW": 1, "HIGH": 2}

    def select(rest, delay):
        return listing(programs._select, REST=rest, DELAY=delay, HOLD=7)

    assert packet_program(grayscale, 6).words == assembled(listing(packet_program, WIDTH=1, LATCH=1, **same))
    assert programs.shifter(on_off, 32, 6)[0].words == assembled(listing(programs.shifter, WIDTH=2, **same))
    assert programs.blanker(on_off, rows, 6)[0].words == assembled(
        listing(programs.blanker, LATCH=2, SELECT=select(1, 6), **same)
    )
    assert programs.burster(grayscale, rows, 25_000_000, 6)[0].words == assembled(
        listing(programs.burster, SELECT=select(0, 3), **same)
    )
