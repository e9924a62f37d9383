"""The simulator's wirings, driven edge by edge or a plane at a time, with no driver."""

import random

import pytest

from host_tests.light import lit_leds
from tlc59 import ChainRows, CounterRows, ShiftRows
from tlc59_tools.sim import Display
from tlc59_tools.sim.nets import Clock, Plane
from tlc59_tools.sim.timeline import Timeline

SEEDS = range(12)


class Wires:
    """Levels are the microcontroller's."""

    def __init__(self, part="TLC59283", **wiring):
        self.timeline = Timeline()
        self.display = Display(self.timeline, part, **{"sin": 0, "sclk": 10, "lat": 11, "blank": 12} | wiring)
        self.nets = self.display.nets

    def set(self, line, level, after=1000):
        self.timeline.spend(after)
        self.nets[line].drive(level, self.timeline.now)

    def pulse(self, line, ns=1000, level=1):
        self.set(line, level)
        self.set(line, 1 - level, ns)

    def shift(self, value, bits=16):
        for bit in reversed(range(bits)):
            self.set("sin", value >> bit & 1)
            self.pulse("sclk")

    def show(self, value, bits=16):
        self.shift(value, bits)
        self.pulse("lat")

    def shine(self, ns=1000):
        """The LEDs that a BLANK pulse lights, as (channel, row)."""
        before = self.display.exposure()
        self.pulse("blank", ns, 0)
        self.timeline.spend(1000)
        return lit_leds(self.display.exposure() - before)

    def rows(self):
        return sorted({row for _, row in self.shine()})

    def broken(self):
        self.display.settle()
        return [(violation.part, violation.meaning) for violation in self.timeline.violations]


@pytest.mark.parametrize("half_ns", [50, 20.5])
@pytest.mark.parametrize("clocks", [8, 32, 40])
@pytest.mark.parametrize("whole", [True, False])
def test_each_line_has_its_own_chain(half_ns, clocks, whole):
    wires = Wires(sin=[2, 0, 1], chips=2)
    if not whole:
        wires.nets["sclk"].listeners.append(lambda level, time: None)
    sins = (*(wires.timeline.nets[gpio] for gpio in range(3)), None)
    sent = [random.Random(clock).getrandbits(4) for clock in range(5 * clocks)]
    for at in range(0, len(sent), clocks):
        value = int("".join(f"{levels:x}" for levels in sent[at : at + clocks]), 16)
        wires.nets["sclk"].shift_plane(Plane(sins, value, clocks, wires.timeline.now, half_ns, half_ns))
        wires.timeline.spend(2 * half_ns * clocks)
    wires.pulse("lat")
    expected = {
        (32 * line + channel, 0)
        for line, gpio in enumerate([2, 0, 1])
        for channel in range(32)
        if sent[-1 - channel] >> gpio & 1
    }
    assert (wires.shine(), wires.broken()) == (expected, [])


def test_with_lat_tied_high_and_blank_low_the_outputs_follow_the_shift():
    wires = Wires(lat=None, blank=None)
    wires.shift(1)
    assert wires.display.sinking() == [0]
    wires.shift(0, 3)
    assert (wires.display.sinking(), wires.broken()) == ([3], [])


def test_behind_inverters_every_line_is_upside_down_and_rests_dark():
    wires = Wires(invert=("sin", "sclk", "lat", "blank"))
    assert [wires.nets[line].read(0, None) for line in ("lat", "blank")] == [1, 0]
    assert wires.display.sinking() == []
    for bit in reversed(range(16)):
        wires.set("sin", int(bit != 5))
        wires.pulse("sclk", level=0)
    wires.pulse("lat", level=0)
    wires.set("blank", 1)
    assert wires.display.sinking() == [5]
    wires.nets["blank"].pulse(Clock(wires.timeline.now, 1000, 250))
    assert wires.display.light(0.001)[0][5] == pytest.approx(0.25, abs=0.001)
    assert wires.broken() == []


@pytest.mark.parametrize("active_low", [False, True])
@pytest.mark.parametrize("latch", [3, None])
def test_a_bit_walks_along_a_shift_register(latch, active_low):
    wires = Wires(rows=ShiftRows(12, data=1, clock=2, latch=latch), rows_active_low=active_low)
    wires.show(1)
    seen = []
    for bit in [0] * 12 + [1] + [0] * 12:
        wires.set("row_data", bit ^ active_low)
        wires.pulse("row_clock")
        if latch:
            assert not seen[11:] or wires.rows() == seen[-1]
            wires.pulse("row_latch")
        seen.append(wires.rows() if len(seen) >= 11 else None)
    assert (seen[11:], wires.broken()) == ([[], *([row] for row in range(12)), []], [])


@pytest.mark.parametrize("active_low", [False, True])
@pytest.mark.parametrize(("name", "length"), [("4017", 10), ("4022", 8)])
def test_a_counter_steps_wraps_and_obeys_reset(name, length, active_low):
    wires = Wires(rows=CounterRows(7, clock=1, reset=2), row_counter=name, rows_active_low=active_low)
    on = int(not active_low)
    wires.show(1)
    wires.set("row_reset", on)
    wires.pulse("row_clock", level=on)
    wires.set("row_reset", 1 - on)
    for step in range(23):
        assert wires.rows() == [step % length] * (step % length < 7)
        wires.pulse("row_clock", level=on)
    assert wires.broken() == []


@pytest.mark.parametrize("rows", [ShiftRows(8, data=1, clock=2, latch=3), CounterRows(10, clock=1, reset=2)])
def test_row_chips_power_up_in_a_state_that_the_seed_picks(rows):
    def at_power_on(seed):
        wires = Wires(rows=rows, seed=seed)
        wires.show(1)
        return tuple(wires.rows())

    states = [at_power_on(seed) for seed in SEEDS]
    assert states == [at_power_on(seed) for seed in SEEDS]
    assert len(set(states)) > 5
    assert max(map(len, states)) > 1


@pytest.mark.parametrize("seed", SEEDS)
def test_a_counter_finds_its_sequence_by_itself(seed):
    wires = Wires(rows=CounterRows(10, clock=1, reset=2), seed=seed)
    wires.show(1)
    for _ in range(11):
        wires.pulse("row_clock")
    assert len(wires.rows()) == 1


@pytest.mark.parametrize(
    ("rows", "line", "least", "broken"),
    [
        (ShiftRows(8, data=1, clock=2), "row_clock", 100, ("74HC164", "shift clock high")),
        (ShiftRows(8, data=1, clock=2, latch=3), "row_latch", 100, ("74HC595", "latch clock high")),
        (CounterRows(8, clock=1, reset=2), "row_clock", 500, ("4017", "clock high")),
        (CounterRows(8, clock=1, reset=2), "row_reset", 500, ("4017", "reset high")),
    ],
)
def test_a_short_pulse_on_a_row_chip_is_reported(rows, line, least, broken):
    wires = Wires(rows=rows)
    wires.pulse(line, least)
    assert wires.broken() == []
    wires.pulse(line, least - 1)
    assert wires.broken() == [broken]


@pytest.mark.parametrize(("active_low", "switches"), [(False, 0b0100), (True, 0b1011)])
def test_the_chips_own_outputs_switch_rows(active_low, switches):
    wires = Wires(rows=ChainRows([12, 13, 14, 15]), rows_active_low=active_low)
    wires.show(switches << 12 | 0b101)
    assert (wires.shine(), wires.broken()) == ({(0, 2), (2, 2)}, [])


@pytest.mark.parametrize(("lag_us", "ghost"), [(20, set()), (60, {(1, 0)})])
def test_a_slow_switch_on_an_output_ghosts(lag_us, ghost):
    wires = Wires(rows=ChainRows([14, 15]), row_lag_us=lag_us)
    wires.show(1 << 14 | 1)
    wires.shine()
    wires.show(1 << 15 | 2)  # takes 50 us
    assert wires.shine() == {(1, 1)} | ghost


@pytest.mark.parametrize("part", ["TLC59281", "TLC59283"])
@pytest.mark.parametrize(("end", "first_row", "column"), [("first", 0, 23), ("last", 16, 0)])
def test_a_595_at_either_end_of_the_chain_switches_rows(part, end, first_row, column):
    wires = Wires(part, rows=ChainRows(range(first_row, first_row + 5)), row_register=end)
    wires.show(0xFF << 24 | 1 << first_row + 3 | 1 << column, 32)
    assert (wires.shine(), wires.broken()) == ({(column, 3)}, [])
    assert len(wires.display.on_time()[0]) == 24
    wires.pulse("lat", 99)
    assert wires.broken() == [("74HC595", "latch clock high")]


def test_two_rows_with_light_are_reported_and_two_dark_ones_are_not():
    wires = Wires(rows=[1, 2, 3])
    wires.show(1)
    wires.set("row0", 1)
    wires.set("row2", 1)
    assert wires.broken() == []
    wires.shine()
    assert wires.broken() == [("Panel", "two rows at once")]
    assert "rows 0, 2 lit" in str(wires.timeline.violations[0])


@pytest.mark.parametrize("seed", SEEDS)
def test_light_from_the_power_on_state_is_not_the_programs_fault(seed):
    wires = Wires(blank=None, rows=ShiftRows(8, data=1, clock=2), seed=seed)
    wires.timeline.spend(1e9)
    wires.show(0)
    assert wires.broken() == []


@pytest.mark.parametrize(("rows", "ms", "count"), [([1, 2], 60, 0), ([1, 2], 500, 1), ([1], 500, 0)])
def test_a_row_held_on_is_reported_once(rows, ms, count):
    wires = Wires(rows=rows)
    wires.show(1)
    wires.set("row0", 1)
    for _ in range(2):
        wires.set("blank", 0)
        for _ in range(ms // 10):
            wires.display.light(0.01)
        wires.set("blank", 1)
    assert wires.broken() == [("Panel", "row held on")] * 2 * count


@pytest.mark.parametrize(("reading", "channel"), [("wraps", 15), ("stops", 0)])
def test_a_seventeenth_word_goes_where_the_address_counter_points(reading, channel):
    wires = Wires("TLC59482", blank=None, gsclk=12, address_counter=reading)
    for _ in range(16):
        wires.show(0)
    wires.shift(0x3FFF, 14)
    wires.set("lat", 1)
    wires.shift(3, 2)  # LATGS
    wires.set("lat", 0)
    wires.nets["gsclk"].pulse(Clock(wires.timeline.now + 100, 100, 50))
    assert lit_leds(wires.display.light(0.01)) == {(channel, 0)}


@pytest.mark.parametrize(
    ("part", "wiring", "message"),
    [
        ("TLC59283", {"sin": range(20, 29)}, "1 to 8 sin, not 9"),
        ("TLC59281", {"lat": None}, "needs lat"),
        ("TLC59283", {"invert": ["oe"]}, "sin, sclk, lat, blank, not 'oe'"),
        ("TLC59283", {"rows": ChainRows([16])}, "channel 16, but there are 16"),
        ("TLC59283", {"rows": ChainRows([3]), "row_register": "last"}, "starts at channel 16, not 3"),
        ("TLC59283", {"row_register": "first"}, "needs rows=ChainRows"),
        ("TLC59283", {"rows": CounterRows(9, clock=1, reset=2), "row_counter": "4022"}, "8 rows, not 9"),
        ("TLC59283", {"address_counter": "stop"}, "wraps, stops, not 'stop'"),
    ],
)
def test_a_wiring_that_cannot_work_is_refused(part, wiring, message):
    with pytest.raises(ValueError, match=message):
        Wires(part, **wiring)
