"""The models of a HUB75 panel's own chips, driven edge by edge with no driver."""

from types import SimpleNamespace

import pytest

from host_tests.sim.test_wirings import Wires
from tlc59 import TLC59283, CounterRows, ShiftRows
from tlc59_tools.sim.chips.datasheets import SetUpWrite, datasheet_of
from tlc59_tools.sim.panel.rows import RowWiring, row_wiring

HZELLER = [(0x7FFF, 11), (0x0040, 12)]
DMD = [(0x0040, 12), (0xFFC0, 11), (0x0000, 3)]
FM6127 = [(0xFFCE, 11), (0xE062, 12), (0x5F00, 10)]


def write(wires, word, under_lat, chips=2):
    for left in reversed(range(16 * chips)):
        wires.set("sin", word >> left % 16 & 1)
        wires.set("lat", int(left < under_lat))
        wires.pulse("sclk")
    wires.set("lat", 0)


def lit_channels(wires):
    wires.show(0x80000001, 32)
    return sorted(channel for channel, _ in wires.shine())


@pytest.mark.parametrize(
    ("stream", "lit"),
    [
        ([], []),
        (HZELLER, [0, 31]),
        (DMD, [0, 31]),
        (FM6127, [0, 31]),
        (HZELLER[1:], []),
        ([(0x7FFF, 12), (0x0040, 13)], []),
        ([(0x7FFF, 11), (0x0200, 12)], []),
        ([*HZELLER, (0, 12)], []),
    ],
)
def test_an_fm6126a_is_dark_until_it_has_had_its_stream_and_again_after_a_power_cut(stream, lit):
    wires = Wires("FM6126A", chips=2)
    for word, under_lat in stream:
        write(wires, word, under_lat)
    assert lit_channels(wires) == lit
    wires.display.power_cycle()
    assert lit_channels(wires) == wires.broken() == []


def test_a_stream_that_is_too_short_wakes_only_the_chips_that_it_reaches():
    wires = Wires("FM6126A", chips=2)
    wires.show(0, 32)
    for word, under_lat in [(0, 11), (0x0040, 12)]:
        write(wires, word, under_lat, chips=1)
    assert lit_channels(wires) == [0]


def test_a_part_of_ones_own_needs_its_own_writes():
    class Mine(TLC59283):
        POWER_UP = tuple(FM6127)

    class Slower(Mine):
        SCLK_HZ = 1_000_000

    assert datasheet_of(Slower).set_up == tuple(SetUpWrite(clocks, word) for word, clocks in FM6127)
    assert datasheet_of(TLC59283).set_up == ()
    with pytest.raises(ValueError, match=r"one of TLC59281.*not 'int'"):
        datasheet_of(int)


def lit_with(rows, **wiring):
    wires = Wires(rows=rows, **wiring)
    wires.show(1)
    return wires


def test_a_decoder_may_have_outputs_with_no_row():
    wires = lit_with(row_wiring((), (1, 2, 3), scan=5))
    wires.set("address2", 1)
    assert wires.rows() == [4]
    wires.set("address0", 1)
    assert wires.rows() == []
    with pytest.raises(ValueError, match="1 to 8 with 3 address pins, not 9"):
        row_wiring((), (1, 2, 3), scan=9)


def clock_in(wires, bits, ns=1000):
    wires.set("row_blanking", 1)
    for bit in bits:
        wires.set("row_data", bit)
        wires.pulse("row_clock", ns)


def test_an_sm5368_passes_one_bit_along_and_is_dark_while_blanked():
    wires = lit_with(RowWiring("shift", 16, (1, 2, 3), blanking=True, pulse_ns=500))
    for bits, row in [([0] * 15 + [1], 0), ([0], 1), ([0], 2)]:
        clock_in(wires, bits)
        assert wires.rows() == []
        wires.set("row_blanking", 0)
        assert wires.rows() == [row]
    assert wires.broken() == []
    wires.pulse("row_clock")
    clock_in(wires, [0], 400)
    assert wires.broken() == [("SM5368", "clocked while not blanked"), ("SM5368", "shift clock high")]


@pytest.mark.parametrize("row", [0, 7, 10, 31])
def test_an_sm5266p_takes_eight_bits_and_a_bank(row):
    wires = lit_with(RowWiring("SM5266P", 32, (1, 2, 3, 4, 5)))
    clock_in(wires, [k == row % 8 for k in range(7, -1, -1)])
    wires.set("row_blanking", 0)
    wires.set("address0", row >> 3 & 1)
    wires.set("address1", row >> 4)
    assert (wires.rows(), wires.broken()) == ([row], [])


def as_custom(count, pins, steps, rest, inverts=-1):
    facts = {"kind": "custom", "channels": (), "names": (), "step_ns": 0, "inverts": inverts}
    described = SimpleNamespace(count=count, steps=steps, rest=rest, **facts)
    return RowWiring.of(described, range(1, 1 + pins))


REGISTER, COUNTER = ShiftRows(6, data=1, clock=2), CounterRows(6, clock=1, reset=2)
CUSTOM = {
    "a register": (2, REGISTER.steps, REGISTER.rest),
    "a counter": (2, COUNTER.steps, COUNTER.rest),
    "a decoder": (3, lambda row, used: [row], lambda: [0]),
    "one low of many": (6, lambda row, used: [63, 63 ^ 1 << row], lambda: [63, 0]),
}


@pytest.mark.parametrize("kind", CUSTOM)
@pytest.mark.parametrize("used", [4, 6])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("active_low", [0, 1])
def test_rows_of_ones_own_follow_their_steps(kind, used, order, active_low):
    pins, steps, rest = CUSTOM[kind]
    wires = lit_with(as_custom(6, pins, steps, rest), rows_active_low=active_low)

    def play(steps):
        for step in steps:
            for pin in range(pins)[::order]:
                wires.set(f"row_pin{pin}", step >> pin & 1 ^ active_low)

    for _ in range(2):
        play([0, *rest()])
        for row in [*range(used), 0, 1]:
            play(steps(row, used))
            assert wires.rows() == [row]


def test_rows_of_ones_own_do_not_move_on_with_steps_left_out():
    wires = lit_with(as_custom(2, 2, lambda row, used: [1, 3, 2] if row else [2, 0], list))
    for pin, level in [(1, 1), (1, 0), (0, 1), (0, 0), (1, 1)]:
        wires.set(f"row_pin{pin}", level)
    assert wires.rows() == [0]
