"""The TLC59482's commands, modes and clocks."""

from array import array

import pytest

from host_tests.boards import ENGINES, SOUT, Board, on

PART = "TLC59482"
RAMP = [channel * 2047 + 1 for channel in range(32)]


@on(*ENGINES)
@pytest.mark.parametrize("auto_refresh", [True, False])
@pytest.mark.parametrize(("seed", "counter"), [(0, "wraps"), (1, "wraps"), (2, "stops"), (3, "stops")])
def test_the_first_frame_is_right_whatever_a_restart_left(board, auto_refresh, seed, counter):
    board.plug(PART, chips=2, seed=seed, address_counter=counter).chips.scramble()
    with board.chain(PART, chips=2, auto_refresh=auto_refresh) as leds:
        assert board.is_dark()
        leds[:] = RAMP
        leds.show()
        assert board.values() == RAMP


@on(*(flavour for flavour in ENGINES if "spi" not in flavour))
@pytest.mark.parametrize("auto_refresh", [True, False])
def test_both_latch_modes_show_the_same(board, auto_refresh):
    display = board.plug(PART, chips=2)
    with board.chain(PART, chips=2, latch_mode=0, auto_refresh=auto_refresh) as leds:
        for mode, writes, values in ((0, 15, RAMP), (1, 16, RAMP[::-1]), (0, 15, RAMP)):
            leds.latch_mode = mode
            leds[:] = values
            before = display.chips.commands["WRTGS"]
            leds.show()
            assert display.chips.commands["WRTGS"] - before == writes
            assert board.values() == values


@on("rp2040/spi")
def test_latch_mode_0_is_refused_on_spi(board):
    with pytest.raises(ValueError, match="use 1"):
        board.chain(PART, latch_mode=0)


@on(*ENGINES)
def test_brightness_is_six_bits_for_the_chain_and_each_chip(board):
    board.plug(PART, chips=3)
    with board.chain(PART, chips=3) as leds:
        leds.fill(63000)
        leds.show()
        leds.chip_brightness = [63, 32, 1]
        assert board.values()[::16] == [63000, 32000, 1000]
        leds.brightness = 0.5
        assert board.values()[::16] == [32000, 16000, 1000]
        leds.brightness = 0
        assert board.is_dark()


@on(*ENGINES)
def test_function_control_reads_back_as_table_5_lays_it_out(board):
    board.plug(PART, chips=2, sout=SOUT)
    with board.chain(PART, chips=2, sout=SOUT) as leds:
        leds.chip_brightness = [0b101010, 0b000111]
        assert leds.read_function_control() == [0b1000_10_101010_0000, 0b1000_10_000111_0000]
        leds.auto_refresh = False
        assert leds.read_function_control() == [0b1000_11_101010_0000, 0b1000_11_000111_0000]
        leds.chip_brightness = [63, 63]
        leds[:] = RAMP
        leds.show()
        assert board.values() == RAMP


@on(*ENGINES)
def test_lost_power_is_detected_and_one_call_mends_it(board):
    display = board.plug(PART, chips=2, sout=SOUT)
    with board.chain(PART, chips=2, sout=SOUT) as leds:
        leds[:] = RAMP
        leds.show()
        assert leds.verify()
        display.power_cycle()
        assert not leds.verify()
        leds.restore()
        assert leds.verify()
        assert board.values() == RAMP


@on(*ENGINES)
def test_one_call_mends_a_stray_latch(board):
    display = board.plug(PART, chips=2)
    with board.chain(PART, chips=2) as leds:
        leds[:] = RAMP
        display.stick("lat", 1)
        display.stick("lat", None)
        leds.restore()
        assert board.values() == RAMP


def counted(board, **options):
    board.plug(PART, counted=True)
    return board.chain(PART, free_run=False, **options)


@on(
    "rp2040/viper",
    "rp2040/pio",
    "rp2350/viper",
    "esp32/viper",
    "esp32c3/viper",
    "circuitpython/pins",
    "blinka/spi",
)
def test_pulse_gives_exactly_so_many_clocks(board):
    with counted(board) as leds:
        for count in (0, 1, 15, 16, 17, 512, 1000):
            board.display.on_time()
            before = board.display.chips.pulses
            leds.pulse(count)
            board.display.on_time()
            assert board.display.chips.pulses - before == count


@pytest.mark.parametrize(
    ("flavour", "mhz"), [("rp2040/viper", 133), ("rp2040/viper", 400), ("rp2350/viper", 300)]
)
def test_pulse_keeps_to_33_mhz_on_a_fast_cpu(flavour, mhz):
    with Board(flavour, mhz * 10**6) as board, counted(board) as leds:
        began = board.seconds
        leds.pulse(1000)
        assert 1000 / (board.seconds - began) < 33e6


@on("rp2040/viper")
def test_a_counted_frame_shows_from_the_next_clock(board):
    with counted(board) as leds:
        leds[0], leds[1] = 3 * 128, 5 * 128
        leds.show()
        seen = []
        for _ in range(6):
            leds.pulse(1)
            seen.append(board.display.sinking())
        assert seen == [[0, 1]] * 3 + [[1]] * 2 + [[]]
        leds.reset_timing()
        leds.pulse(1)
        assert board.display.sinking() == [0, 1]
    assert board.display.sinking() == []  # though GSCLK stopped with both lit


@on("rp2040/viper")
def test_with_auto_refresh_a_frame_waits_for_the_period_to_end(board):
    with counted(board, auto_refresh=True) as leds:
        leds[2] = 65535
        leds.show()
        leds.pulse(65535)
        assert board.total_light() == 0
        leds.pulse(2)
        assert board.display.sinking() == [2]


@pytest.mark.parametrize("flavour", ["rp2040/pio", "rp2350/pio", "esp32/viper", "circuitpython-rp2040/pio"])
def test_a_free_running_gsclk_is_never_rounded_above_33_mhz(flavour):
    with Board(flavour, 140_000_000) as board:
        board.plug(PART)
        with pytest.raises(ValueError, match="33000000"):
            board.chain(PART, gsclk_hz=33_000_001)
        with board.chain(PART, gsclk_hz=33_000_000) as leds:
            assert 25e6 < 1e9 / board.display.nets["gsclk"].clock.period <= 33e6
            with pytest.raises(ValueError, match="free_run=False"):
                leds.pulse(1)


@pytest.mark.parametrize(
    "key", [slice(None), slice(3, 20), slice(None, None, -1), slice(30, 2, -3), slice(5, 5)]
)
def test_an_array_is_copied_as_a_list_would_be(board, key):
    board.plug(PART, chips=2)
    expected = [0] * 32
    expected[key] = RAMP[: len(expected[key])]
    with board.chain(PART, chips=2) as leds:
        leds[key] = array("H", expected[key])
        with pytest.raises(ValueError, match="70000"):
            leds[:1] = array("I", [70000])
        with pytest.raises(ValueError, match="takes 2 values"):
            leds[:2] = array("H", [1, 2, 3])
        leds.show()
        assert board.values() == expected
