"""Random calls on random chains, against a plain list and the chip models."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from host_tests.boards import ENGINES, PARTS, SOUT, Board, both_families, on, top

JUNK = st.sampled_from([None, "1", 0.5, 1.0, math.nan, math.inf, -1, 65536, 1 << 70, b"\1", [1], 1j])
INDEXES = st.integers(-70, 70)
SLICES = st.builds(slice, st.none() | INDEXES, st.none() | INDEXES, st.sampled_from([None, 1, 2, 7, -1, -3]))


def expected_error(plain, key, value, largest):
    values = value if isinstance(key, slice) else [value]
    if not isinstance(key, int | slice):
        return TypeError
    if isinstance(key, int) and not -len(plain) <= key < len(plain):
        return IndexError
    for item in values:
        if not isinstance(item, int):
            return TypeError
        if not 0 <= item <= largest:
            return ValueError
    return ValueError if isinstance(key, slice) and len(values) != len(plain[key]) else None


@settings(max_examples=120)
@given(st.sampled_from(ENGINES), st.sampled_from(PARTS), st.integers(1, 4), st.data())
def test_a_chain_is_a_list_of_fixed_length(flavour, part, chips, data):
    good = st.integers(0, top(part))
    with Board(flavour) as board:
        board.plug(part, chips=chips)
        leds, plain = board.chain(part, chips=chips), [0] * 16 * chips
        shown = plain.copy()
        for action in data.draw(st.lists(st.sampled_from(["item", "slice", "fill", "show"]), max_size=10)):
            if action == "show":
                leds.show()
                shown = plain.copy()
            elif action == "fill":
                plain = [data.draw(good)] * len(plain)
                leds.fill(plain[0])
            else:
                key = data.draw(SLICES if action == "slice" else INDEXES | JUNK)
                value = data.draw(good | JUNK)
                if action == "slice":
                    count = len(plain[key]) + data.draw(st.sampled_from([0, 0, 0, 1, -1]))
                    value = [(n * 7919 + 1) % (top(part) + 1) for n in range(count - 1)] + [value]
                    assert leds[key] == plain[key]
                error = expected_error(plain, key, value, top(part))
                if error:
                    with pytest.raises(error):
                        leds[key] = value
                else:
                    leds[key] = plain[key] = value
                    assert leds[key] == value
            assert (len(leds), list(leds)) == (len(plain), plain)
        assert board.values() == shown


@on("rp2040/pio")
@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("channel", [32, -33])
def test_the_first_channel_beyond_either_end_is_refused(board, part, channel):
    board.plug(part, chips=2)
    with board.chain(part, chips=2) as leds:
        with pytest.raises(IndexError, match=str(channel)):
            leds[channel] = 1
        leds.show()
        assert board.values() == [0] * 32


SETTINGS = [
    *(("brightness", value, ValueError) for value in (-0.1, 1.5, math.nan, math.inf)),
    *(("brightness", value, TypeError) for value in (None, "1", [1])),
    ("chip_brightness", [64], ValueError),
    ("chip_brightness", [1, 1], ValueError),
    ("chip_brightness", [0.5], TypeError),
    ("chip_brightness", 5, TypeError),
    ("auto_refresh", "no", TypeError),
    ("latch_mode", 2, ValueError),
]


@pytest.mark.parametrize(("name", "value", "error"), SETTINGS)
def test_a_bad_setting_changes_nothing(board, name, value, error):
    board.plug("TLC59482")
    with board.chain("TLC59482") as leds:
        before = getattr(leds, name), board.operations
        with pytest.raises(error):
            setattr(leds, name, value)
        assert (getattr(leds, name), board.operations) == before


@pytest.mark.parametrize("count", [-1, 1.5, None, (1 << 24) + 1, 1 << 32])
def test_a_bad_count_never_reaches_viper(board, count):
    with board.chain("TLC59482", free_run=False) as leds:
        before = board.seconds
        with pytest.raises((TypeError, ValueError), match=f"0 to 16777216, not {count}"):
            leds.pulse(count)
        assert board.seconds == before


@both_families
@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"chips": 0}, ValueError, "1 to 256, not 0"),
        ({"chips": 10**9}, ValueError, "1 to 256"),
        ({"chips": 2.0}, TypeError, "not 2.0"),
        ({"lat": 3}, ValueError, "pin 3 is both lat and sin"),
        ({"lat": 99}, ValueError, "no GPIO 99"),
        ({"lat": "GP4"}, TypeError, "lat must be a GPIO number or a pin"),
        ({"invert": ("gsclk",)}, ValueError, "invert takes sin, sclk, lat"),
        ({"sclk": None}, ValueError, "sin= and sclk="),
        ({"engine": "i2c"}, ValueError, "not 'i2c'"),
        ({"engine": "dma"}, ValueError, "only scans a Matrix"),
        ({"sin": None, "engine": None, "spi": object()}, TypeError, "machine.SPI or busio.SPI"),
        ({"state_machines": 8}, ValueError, "0 to 7"),
        ({"dma_channels": [1, 2]}, ValueError, "1 different"),
        ({"latch": 4}, TypeError, "latch"),
    ],
)
def test_a_bad_argument_is_refused_before_any_pin_moves(board, part, options, error, message):
    with pytest.raises(error, match=message):
        board.chain(part, **options)
    assert not any(pad.owner for pad in board.mcu.pads.values())
    assert board.chain(part).engine == "pio"


@both_families
def test_the_longest_chain_works(board, part):
    board.plug(part, chips=256)
    with board.chain(part, chips=256) as leds:
        leds[0] = leds[-1] = 1
        leds.show()
        assert board.values() == [1] + [0] * 4094 + [1]


@pytest.mark.parametrize(
    "use",
    [
        "leds.show()",
        "leds[0] = 1",
        "leds[:2] = [1, 1]",
        "leds[0]",
        "leds.fill(1)",
        "leds.brightness = 0.5",
        "leds.restore()",
        "leds.reset_timing()",
        "leds.pulse(1)",
        "leds.verify()",
        "leds.chip_brightness = [1]",
        "leds.auto_refresh = True",
        "leds.latch_mode = 0",
        "leds.__enter__()",
    ],
)
def test_use_after_deinit_is_refused(board, use):
    leds = board.chain("TLC59482", sout=SOUT, free_run=False)
    leds.deinit()
    before = board.operations
    leds.deinit()
    with pytest.raises(ValueError, match="after deinit"):
        exec(use)
    assert board.operations == before
