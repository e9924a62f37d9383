"""What every part does on every engine and runtime."""

import random
from itertools import pairwise

import pytest

from host_tests.boards import ENGINES, FLAVOURS, GATE, LAT, ON_OFF, PARTS, Board, both_families, on, top

every_part = pytest.mark.parametrize("part", PARTS)


@on(*FLAVOURS)
@every_part
def test_a_chain_is_dark_then_shows_its_values_then_is_dark(board, part):
    display = board.plug(part, chips=3)
    if part == "TLC59482":
        display.chips.scramble()
        for chip in display.chips.chips:
            chip.third = [0] * 16  # lit ones would have been lit before we began
    else:
        display.chips.register = display.chips.latched = (1 << 48) - 1
    leds = board.chain(part, chips=3)
    assert leds.engine == board.engine
    assert board.is_dark()
    assert board.total_light() == 0

    for seed in range(2):
        generator = random.Random(seed)
        leds[:] = values = [generator.randint(0, top(part)) for _ in range(48)]
        leds.show()
        assert board.values() == values

    leds.deinit()
    assert board.is_dark()
    assert display.nets["lat"].driven == 0
    assert part == "TLC59482" or display.nets["blank"].driven == 1


@on(*ENGINES)
@every_part
def test_channel_16c_plus_n_is_output_n_of_chip_c(board, part):
    board.plug(part, chips=3)
    with board.chain(part, chips=3) as leds:
        leds[0] = leds[16] = leds[47] = top(part)
        leds.show()
        assert [channel for channel, value in enumerate(board.values()) if value] == [0, 16, 47]


@on(*ENGINES)
@both_families
def test_nothing_is_sent_before_show(board, part):
    board.plug(part)
    with board.chain(part) as leds:
        before = board.operations, board.display.chips.latches
        leds.fill(1)
        leds[2:5] = [0, 1, 0]
        leds[3] = 1
        assert (board.operations, board.display.chips.latches) == before
        assert board.is_dark()


@on(*ENGINES)
@pytest.mark.parametrize("part", ["TLC59281", "TLC59283"])
def test_outputs_that_are_off_never_glow_during_updates(board, part):
    display = board.plug(part)
    with board.chain(part) as leds:
        leds[0] = 1
        latches = display.chips.latches
        for _ in range(100):
            leds.show()
        assert display.chips.latches == latches + 100
        first, *others = display.on_time()[0]
        assert first > 0
        assert not any(others)


@on(*ENGINES)
@pytest.mark.parametrize("part", ["TLC59281", "TLC59284"])
def test_blank_and_brightness_gate_the_light_and_keep_the_data(board, part):
    board.plug(part)
    with board.chain(part) as leds:
        leds[3] = 1
        leds.brightness = 0.25
        assert board.is_dark()
        leds.show()
        for brightness in (0.25, 0, 1, 0.5):
            leds.brightness = brightness
            assert board.values() == [0, 0, 0, brightness] + [0] * 12
            leds.blank = True
            leds.show()
            assert board.is_dark()
            leds.blank = False
            assert board.values()[3] == brightness
        leds.brightness = 1e-9
        assert 0 < board.display.light(0.01)[0][3] < 0.005
    assert board.is_dark()


@pytest.mark.parametrize("part", ON_OFF)
def test_blank_may_be_left_out(board, part):
    board.plug(part, blank=None)
    with board.chain(part, blank=None) as leds:
        assert board.is_dark()
        leds[1] = 1
        leds.show()
        with pytest.raises(ValueError, match="blank="):
            leds.blank = True
        for brightness in (0, 0.5):
            with pytest.raises(ValueError, match="blank="):
                leds.brightness = brightness
        assert (board.display.sinking(), leds.brightness, leds.blank) == ([1], 1, False)
    assert board.is_dark()


@every_part
@pytest.mark.parametrize(
    ("flavour", "mhz"),
    [
        *(("rp2040/pio", mhz) for mhz in (48, 133, 200, 270, 420)),
        *(("rp2040/viper", mhz) for mhz in (200, 420)),
        ("rp2350/pio", 300),
        ("rp2350/viper", 300),
        ("esp32s3/viper", 240),
    ],
)
def test_no_rule_is_broken_at_any_cpu_speed(flavour, mhz, part):
    with Board(flavour, mhz * 10**6) as board:
        board.plug(part, chips=2)
        with board.chain(part, chips=2) as leds:
            leds[:] = values = [top(part) * (channel % 3 == 0) for channel in range(32)]
            leds.show()
            leds.show()
            assert board.values() == values


def fastest_sclk(board, leds):
    rises = []
    board.display.nets["sclk"].listeners.append(lambda level, time: level and rises.append(time))
    leds.show()
    return 1e9 / min(b - a for a, b in pairwise(rises))


@on(*ENGINES)
@every_part
def test_a_baudrate_reaches_the_bus_and_one_too_high_is_refused(board, part):
    board.plug(part)
    with pytest.raises(ValueError, match=f"{25 if part == 'TLC59482' else 35}000000, not 50000000"):
        board.chain(part, baudrate=50_000_000)
    with board.chain(part, baudrate=500_000) as leds:
        hz = fastest_sclk(board, leds)
    assert (50_000 if board.engine == "pins" else 300_000) < hz <= 500_001


@pytest.mark.parametrize(
    ("part", "cpu_mhz", "sclk_mhz"), [("TLC59283", 125, 31.25), ("TLC59283", 140, 35), ("TLC59482", 125, 25)]
)
def test_pio_clocks_as_near_the_limit_as_whole_cycles_allow(part, cpu_mhz, sclk_mhz):
    with Board("rp2040/pio", cpu_mhz * 10**6) as board:
        board.plug(part)
        assert fastest_sclk(board, board.chain(part)) == pytest.approx(sclk_mhz * 1e6)


@on(*ENGINES)
@both_families
@pytest.mark.parametrize("ending", ["deinit", "soft reset", "nothing"])
def test_twenty_restarts_leave_nothing_claimed(board, part, ending):
    board.plug(part)
    for run in range(20):
        leds = board.chain(part)
        leds[run % 16] = top(part)
        leds.show()
        if run < 19 and ending != "nothing":
            leds.deinit() if ending == "deinit" else board.soft_reset()
    assert leds.engine == board.engine
    assert board.values() == [top(part) * (channel == 3) for channel in range(16)]


@on("rp2040/pio", "rp2040/viper", "esp32/viper")
@pytest.mark.parametrize("part", ["TLC59283", "TLC59482"])
def test_a_soft_reset_does_not_freeze_pwm_with_leds_lit(board, part):
    board.plug(part)
    leds = board.chain(part)
    leds.fill(top(part))
    leds.brightness = 0.99
    leds.show()
    assert all(board.values())
    board.soft_reset()
    assert board.is_dark()


@on("rp2040/pio", "circuitpython-rp2040/pio")
def test_a_pin_may_be_the_runtimes_own_object(board):
    if board.micropython:
        from machine import Pin as make
    else:
        import board as pins

        def make(number):
            return getattr(pins, f"GP{number}")

    board.plug("TLC59283")
    with board.chain(
        "TLC59283", engine=None, sin=make(3), sclk=make(2), lat=make(LAT), blank=make(GATE)
    ) as leds:
        leds[7] = 1
        leds.show()
        assert (leds.engine, board.display.sinking()) == ("pio", [7])


@on("rp2040/pins", "circuitpython-rp2040/pins", "blinka/pins")
@both_families
def test_a_pin_may_be_a_digitalinout_or_anything_with_pins_methods(board, part):
    if board.micropython:
        from machine import Pin

        class make:
            def __init__(self, number):
                self.value = Pin(number, Pin.OUT).value

    else:
        import board as pins
        import digitalio

        def make(number):
            return digitalio.DigitalInOut(getattr(pins, f"D{number}"))

    board.plug(part)
    with board.chain(part, engine=None, sin=make(board.sin), sclk=make(board.sclk), lat=make(LAT)) as leds:
        leds[7] = 1
        leds.show()
        assert leds.engine == "pins"
        assert "viper: " in leds.fallback_reason
        assert board.values() == [channel == 7 for channel in range(16)]
