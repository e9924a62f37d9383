"""Several data lines, on pins in any order."""

import random
from array import array

import pytest

import tlc59
from host_tests.boards import GATE, LAT, both_families, on, top

BUSES = ("rp2040/pio", "circuitpython-rp2040/pio", "rp2040/viper", "rp2350/viper", "micropython/pins")
ORDERS = [
    (10, 11),
    (12, 10, 11),
    (8, 7, 9, 11, 10, 12),
    (10, 17),
    (8, 9, 10, 11, 14, 15),
    tuple(range(8, 16)),
]


def chain_on(board, part, sin, chips=2, model=(), **options):
    pins = {"sin": sin, "sclk": 2, "lat": LAT, "gsclk" if part == "TLC59482" else "blank": GATE} | dict(model)
    board.display = board.wire(part, chips=chips, **pins)
    return getattr(tlc59, part)(chips=chips, **pins, **{"engine": board.engine} | options)


@on(*BUSES)
@both_families
@pytest.mark.parametrize("sin", ORDERS, ids=str)
def test_line_k_starts_at_channel_16_chips_k(board, part, sin):
    rng = random.Random(len(sin))
    with chain_on(board, part, sin) as leds:
        assert len(leds) == 32 * len(sin) and board.total_light() == 0
        values = [rng.randint(0, top(part)) for _ in leds]
        leds[:] = array("H", values)
        values[-3] = leds[-3] = top(part) - values[-3]
        leds.show()
        assert list(leds) == values == board.values()
        leds.fill(top(part))
        leds.show()
        assert board.values() == [top(part)] * len(leds)
    assert board.is_dark()


@on(*BUSES)
@pytest.mark.parametrize("latch_mode", [0, 1])
def test_a_tlc59482s_currents_follow_the_lines_and_the_last_line_reads_back(board, latch_mode):
    with chain_on(board, "TLC59482", (10, 11), model={"sout": 0}, latch_mode=latch_mode) as leds:
        leds.fill(63_000)
        leds.chip_brightness = 63, 42, 21, 1
        leds.show()
        assert board.values()[::16] == [63_000, 42_000, 21_000, 1000]
        assert [word >> 4 & 63 for word in leds.read_function_control()] == [21, 1]
        with pytest.raises(ValueError, match="cannot vouch for 2 lines"):
            leds.verify()


@on("rp2040/pio")
def test_a_pin_in_a_gap_stays_the_users(board):
    from machine import Pin

    mine, levels = Pin(12, Pin.OUT, value=1), []
    board.timeline.nets[12].listeners.append(lambda level, time: levels.append(level))
    with chain_on(board, "TLC59283", (10, 11, 13), engine=None) as leds:
        leds[40] = 1
        leds.show()
        assert (leds.engine, board.display.lit(), levels) == ("pio", [40], [])
        mine.value(0)
        leds.fill(1)
        leds.show()
    assert levels == [0]


@on("circuitpython-rp2040/pio")
def test_circuitpython_cannot_leave_it_so_and_says_so(board):
    with chain_on(board, "TLC59283", (10, 11, 13), engine=None) as leds:
        assert leds.engine == "pins" and "would take the GPIOs [12]" in leds.fallback_reason


@on("rp2040/pio", "circuitpython-rp2040/pio")
def test_sclk_may_lie_in_a_gap(board):
    with chain_on(board, "TLC59283", (1, 3), engine=None) as leds:
        leds[5] = leds[33] = 1
        leds.show()
        assert (leds.engine, board.display.lit()) == ("pio", [5, 33])


@on("rp2040/pio")
def test_lat_in_a_gap_takes_another_engine(board):
    with chain_on(board, "TLC59283", (3, 6), engine=None) as leds:
        leds[5] = leds[33] = 1
        leds.show()
        assert "lat must not lie between" in leds.fallback_reason and board.display.lit() == [5, 33]
