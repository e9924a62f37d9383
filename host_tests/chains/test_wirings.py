"""Several SIN lines, lines behind an inverter, and LAT tied high."""

import random

import pytest

import tlc59
from host_tests.boards import ENGINES, GATE, LAT, SOUT, Board, both_families, on, top
from tlc59_tools.sim import Simulator

LINES = ["sin", "sclk", "lat", "blank"]
BIT_BANGED = ["rp2040/viper", "rp2350/viper", "esp32/viper", "micropython/pins", "circuitpython/pins"]
PIO = ["rp2040/pio", "circuitpython-rp2040/pio"]


def wired(board, part, chips=1, **wiring):
    """Chips and their driver, from one description."""
    gate = {"gsclk" if part == "TLC59482" else "blank": GATE}
    wiring = {"sin": board.sin, "sclk": board.sclk, "lat": LAT, "chips": chips} | gate | wiring
    board.display = board.wire(part, **wiring)
    return getattr(tlc59, part)(engine=board.engine, **wiring)


def noise(part, count, seed=0):
    generator = random.Random(seed)
    return [generator.randint(0, top(part)) for _ in range(count)]


@on(*BIT_BANGED, *PIO)
@pytest.mark.parametrize("lines", range(1, 9))
def test_line_k_starts_at_channel_16_chips_k(board, lines):
    with wired(board, "TLC59281", 2, sin=list(range(8, 8 + lines))) as leds:
        assert board.total_light() == 0
        leds[:] = values = noise("TLC59281", 32 * lines, lines)
        leds.show()
        assert board.values() == list(leds) == values
        leds.fill(1)
        leds[-1] = 0
        leds.show()
        assert board.values() == [1] * (32 * lines - 1) + [0]
    assert board.is_dark()


@on("esp32s3/viper")
def test_sin_lines_may_lie_anywhere(board):
    with wired(board, "TLC59283", sin=(40, 7, 31), invert=("sin",)) as leds:
        leds[:] = values = noise("TLC59283", 48)
        leds.show()
        assert board.values() == values


@on(*ENGINES, "rp2040/soft-spi", "rp2350/viper")
@pytest.mark.parametrize("invert", [*((line,) for line in LINES), tuple(LINES)], ids="+".join)
@pytest.mark.parametrize("part", ["TLC59281", "TLC59283", "TLC59482"])
def test_inverted_lines_show_the_same_and_start_and_end_dark(board, part, invert):
    extra = {"sout": SOUT} if part == "TLC59482" else {}
    invert = tuple(line for line in invert if line != "blank" or part != "TLC59482")
    board.plug(part, chips=2, invert=invert, **extra)
    with board.chain(part, chips=2, invert=invert, **extra) as leds:
        assert board.total_light() == 0
        if "sclk" in invert and board.engine == "spi":
            # The test's own new bus starts low: that is one clock, before the first data.
            # The model counts clocks in eights, so it cannot tell one before a TLC59482's 39.
            stray = ["SCLK"] * (part != "TLC59482")
            assert [it.symbol for it in board.violations] in (stray, ["tH0", *stray])
            board.violations.clear()
        for seed in range(2):
            leds[:] = values = noise(part, 32, seed)
            leds.show()
            assert board.values() == values
        assert not extra or leds.verify()
    assert board.is_dark()


@on("rp2040/pio")
@pytest.mark.parametrize("state_machines", [2, [2], (2, 3)])
def test_a_wiring_gives_its_chain_every_argument_that_a_chain_takes(board, state_machines):
    from machine import mem32

    display = board.plug("TLC59482")
    pins = {"sin": board.sin, "sclk": board.sclk, "lat": LAT, "gsclk": GATE}
    hardware = tlc59.Wiring("TLC59482", **pins, free_run=False, state_machines=state_machines)
    with hardware.chain() as leds:
        leds[0] = 1000
        leds.show()
        assert not any(display.light(0.01)[0])
        leds.pulse(65536)
        assert display.on_time()[0][0] > 0
        assert mem32[0x50200000] & 15 == (0 if state_machines == (2, 3) else 1 << 2)  # PIO0's SM_ENABLE


@on("blinka/pins", "circuitpython/pins")
@pytest.mark.parametrize("invert", [("sclk",), ("sclk", "lat"), LINES], ids="+".join)
def test_a_bus_that_the_driver_makes_behind_an_inverter_breaks_no_rule(board, invert):
    board.plug("TLC59283", invert=invert)
    for channel in (1, 2):
        with tlc59.TLC59283(sin=board.sin, sclk=board.sclk, lat=LAT, blank=GATE, invert=invert) as leds:
            leds[channel] = 1
            leds.show()
            assert (leds.engine, board.display.lit(), board.violations) == ("spi", [channel], [])


@on("rp2040/pio", "esp32/viper", "circuitpython/pins")
def test_an_inverted_blank_dims_and_blanks_the_right_way(board):
    leds = wired(board, "TLC59283", invert=("blank",))
    leds[0] = 1
    leds.show()
    for brightness in (0.25, 1, 0, 0.75):
        leds.brightness = brightness
        assert board.values()[0] == brightness
    leds.blank = True
    assert board.is_dark()
    leds.blank = False
    board.soft_reset()
    assert board.is_dark()


@on("rp2040/pio", "rp2040/viper")
def test_a_soft_reset_darkens_a_tlc59482_behind_inverters(board):
    leds = wired(board, "TLC59482", invert=("sin", "sclk", "lat"))
    leds.fill(65535)
    leds.show()
    assert all(board.values())
    board.soft_reset()
    assert board.is_dark()


@pytest.mark.parametrize("flavour", ["rp2040/pio", "micropython/pins", "circuitpython/pins"])
def test_ctrl_c_anywhere_in_a_with_block_ends_dark_behind_inverters(flavour):
    def interrupt():
        raise KeyboardInterrupt

    def program():
        with board.chain("TLC59283", invert=LINES) as leds:
            leds.fill(1)
            leds.brightness = 0.5
            leds.show()

    with Board(flavour) as board:
        board.plug("TLC59283", invert=LINES)
        program()
        before = board.operations
        program()
        for moment in range(board.operations - before):
            board.inject(moment, interrupt)
            with pytest.raises(KeyboardInterrupt):
                program()
            assert board.is_dark(), moment
            program()
        board.violations[:] = [it for it in board.violations if it.meaning != "stray clock"]


@on(*ENGINES)
@pytest.mark.parametrize("brightness", [1, 0.5])
def test_with_lat_tied_high_no_bit_shows_on_its_way(board, brightness):
    if brightness < 1 and board.target == "blinka":
        brightness = 0  # taking BLANK back from Blinka's PWM would pulse it
    display = board.display = board.wire(
        "TLC59283", sin=board.sin, sclk=board.sclk, lat=None, blank=GATE, chips=2
    )
    with board.chain("TLC59283", lat=None, chips=2) as leds:
        leds.brightness = brightness
        leds[31] = 1
        for _ in range(3):
            leds.show()
            assert board.values() == [0] * 31 + [brightness]
    assert board.is_dark()
    assert not any(display.on_time()[0][:31])


@on("rp2040/pio", "rp2040/viper", "circuitpython/pins")
def test_two_wires_are_enough_for_a_transparent_latch(board):
    with wired(board, "TLC59282", lat=None, blank=None) as leds:
        leds[:] = values = noise("TLC59282", 16)
        leds.show()
        assert board.values() == values
    assert board.is_dark()


@pytest.mark.parametrize(
    ("part", "wiring", "message"),
    [
        ("TLC59281", {"lat": None}, "needs lat=; only a TLC59282, 3 or 4"),
        ("TLC59482", {"lat": None}, "needs lat=; only a TLC59282, 3 or 4"),
        ("TLC59482", {"invert": ["blank"]}, "invert takes"),
        ("TLC59283", {"sin": range(8, 17)}, "1 to 8, not 9"),
        ("TLC59283", {"sin": []}, "1 to 8, not 0"),
        ("TLC59283", {"sin": [8, 8]}, "give each its own"),
        ("TLC59283", {"sin": [3, 8], "engine": "spi"}, "one data line, not 2; leave out engine="),
    ],
)
def test_a_wiring_that_cannot_work_is_refused_before_a_pin_moves(board, part, wiring, message):
    with pytest.raises(ValueError, match=message):
        board.chain(part, **wiring)
    assert not any(pad.owner for pad in board.mcu.pads.values())


@both_families
@pytest.mark.parametrize(
    ("word", "meant"),
    [
        ("latch", "lat"),
        ("chip", "chips"),
        ("baud", "baudrate"),
        ("data", "sin"),
        ("SDI", "sin"),
        ("clock", "sclk"),
    ],
)
def test_a_misspelt_argument_names_the_class_and_the_right_word(part, word, meant):
    with (
        Simulator(),
        pytest.raises(TypeError, match=f"{part} has no argument '{word}'; did you mean {meant}="),
    ):
        getattr(tlc59, part)(sin=3, sclk=2, **{word: 4})


@pytest.mark.parametrize(("part", "meant"), [("TLC59283", "blank"), ("TLC59482", "gsclk")])
def test_output_enable_is_the_parts_gate(part, meant):
    with pytest.raises(TypeError, match=f"did you mean {meant}="):
        getattr(tlc59, part)(oe=5)
