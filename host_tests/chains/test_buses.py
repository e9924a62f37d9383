"""Choosing an engine, and sharing a bus, state machines and DMA channels with others."""

import os
import subprocess
import sys

import pytest

import tlc59
from host_tests.boards import LAT, both_families, on, top
from tlc59_tools.resources import DRIVERS
from tlc59_tools.sim import Simulator

SECOND = {"sin": 11, "sclk": 10, "lat": 12, "blank": 14}


@pytest.mark.parametrize(
    ("target", "pins", "engine"),
    [
        ("rp2040", (3, 2), "pio"),
        ("rp2350", (3, 2), "pio"),
        ("rp2350", (40, 2), "viper"),
        ("esp32", (32, 2), "viper"),
        ("esp32s3", (3, 47), "viper"),
        ("micropython", (3, 2), "pins"),
        ("circuitpython-rp2040", (9, 2), "pio"),
        ("circuitpython", (3, 2), "spi"),
        ("circuitpython", (9, 2), "pins"),
        ("blinka", (10, 11), "spi"),
        ("blinka", (3, 2), "pins"),
    ],
)
def test_the_fastest_engine_that_works_is_picked(target, pins, engine):
    wiring = {"sin": pins[0], "sclk": pins[1], "lat": 4, "blank": 5}
    with Simulator(target) as sim:
        display = sim.wire("TLC59283", **wiring)
        with tlc59.TLC59283(**wiring) as leds:
            leds[9] = 1
            leds.show()
            assert (leds.engine, display.lit(), sim.violations) == (engine, [9], [])
            assert (leds.fallback_reason is None) == (engine == "pio")


@pytest.mark.parametrize(
    ("board", "reason"),
    [
        ("esp32/pio", "needs an RP2040"),
        ("circuitpython/viper", "needs MicroPython"),
        ("micropython/viper", "RP2350"),
    ],
    indirect=["board"],
)
def test_an_engine_that_cannot_work_says_why_and_what_would(board, reason):
    with pytest.raises(ValueError, match=f"{reason}.*leave out engine="):
        board.chain("TLC59283")
    assert board.operations == 0


def test_a_bare_python_with_no_machine_or_typing_drives_duck_typed_pins():
    script = """
import sys
for name in "typing machine micropython board microcontroller digitalio".split():
    sys.modules[name] = None
from tlc59 import TLC59283, TLC59482, Matrix
class Line:
    level = 0
    def value(self, level):
        if self is sclk and level:
            bits.append(sin.level)
        self.level = level
sin, sclk, bits = Line(), Line(), []
leds = TLC59283(sin=sin, sclk=sclk, lat=Line())
leds[14] = 1
leds.show()
print(leds.engine, *bits[-16:], sep="")
"""
    environment = {**os.environ, "PYTHONPATH": str(DRIVERS.parent)}
    done = subprocess.run(
        [sys.executable, "-S", "-c", script], env=environment, capture_output=True, text=True
    )
    assert done.stdout == "pins0100000000000000\n", done.stderr


@on("rp2040/spi", "esp32/spi", "circuitpython/spi", "blinka/spi")
@both_families
def test_a_shared_bus_is_set_up_on_every_transfer(board, part):
    board.plug(part, whole_bytes=False)
    with board.chain(part) as leds:
        if board.micropython:
            board.spi.init(baudrate=24_000_000, phase=1, firstbit=board.spi.LSB)
        else:
            assert board.spi.try_lock()
            board.spi.configure(baudrate=62_500_000, polarity=1, phase=1)
            board.spi.unlock()
        leds[1] = 1
        leds.show()
        assert board.values() == [0, 1] + [0] * 14


@on("rp2040/spi", "circuitpython/spi")
@both_families
def test_lat_follows_the_last_clock_on_a_bus_that_returns_early(board, part):
    board.plug(part, chips=2)
    board.mcu.spi_returns_early = True
    with board.chain(part, chips=2, baudrate=500_000) as leds:
        leds[0] = top(part)
        leds.show()
        assert board.values() == [top(part)] + [0] * 31


@on("circuitpython/spi", "blinka/spi")
def test_ctrl_c_while_waiting_for_the_lock_leaves_it_with_its_owner(board):
    def interrupt():
        raise KeyboardInterrupt

    board.plug("TLC59283")
    leds = board.chain("TLC59283")
    assert board.spi.try_lock()
    board.inject(5, interrupt)
    with pytest.raises(KeyboardInterrupt):
        leds.show()
    assert not board.spi.try_lock()
    board.spi.unlock()
    leds.fill(1)
    leds.show()
    assert board.values() == [1] * 16
    assert board.spi.try_lock()


@on("esp32/spi", "circuitpython/spi")
def test_a_tlc59482_on_spi_asks_for_a_spare_clock_where_sck_cannot_be_borrowed(board):
    with pytest.raises(ValueError, match="second GPIO"):
        board.chain("TLC59482", sclk=None)


@on("rp2040/pio", "circuitpython-rp2040/pio")
def test_two_chains_run_side_by_side(board):
    first, second = board.plug("TLC59283"), board.wire("TLC59282", **SECOND)
    with board.chain("TLC59283") as one, tlc59.TLC59282(**SECOND) as two:
        one[1] = two[2] = 1
        one.show()
        two.show()
        assert (one.engine, two.engine, first.lit(), second.lit()) == ("pio", "pio", [1], [2])


def test_state_machines_that_the_radio_has_are_passed_over(board):
    board.mcu.claims |= {("sm", number): "radio" for number in range(1, 8)}
    board.plug("TLC59283")
    with board.chain("TLC59283") as leds, tlc59.TLC59283(**SECOND) as other:
        leds[4] = 1
        leds.show()
        assert board.display.lit() == [4]
        assert other.engine == "viper"
        assert "pio: needs 1 free of state machines" in other.fallback_reason


def test_named_state_machines_and_channels_are_used_and_given_back(board):
    import rp2

    board.plug("TLC59283")
    with board.chain("TLC59283", state_machines=2, dma_channels=[5]) as leds:
        leds.fill(1)
        leds.show()
        assert board.values() == [1] * 16
        assert set(board.mcu.claims) == {("sm", 2), ("dma", 5)}
        with pytest.raises(ValueError, match="DMA channel 5 is not free"):
            tlc59.TLC59283(engine="pio", dma_channels=5, **SECOND)
    assert [rp2.DMA().channel for _ in range(12)] == list(range(12))
    assert [block.free_words for block in board.mcu.pio.blocks] == [32, 32]


def test_a_pin_of_another_driver_is_refused_and_that_driver_goes_on(board):
    board.plug("TLC59283")
    with board.chain("TLC59283") as leds:
        with pytest.raises(ValueError, match=f"pin {LAT} is in use"):
            tlc59.TLC59283(**SECOND | {"sin": LAT})
        leds[0] = 1
        leds.show()
        assert board.display.lit() == [0]


def test_two_chains_cannot_dim_with_one_pwm_generator(board):
    with board.chain("TLC59283") as leds, tlc59.TLC59283(**SECOND | {"blank": 20}) as other:
        leds.brightness = 0.5
        with pytest.raises(ValueError, match="shares its PWM"):
            other.brightness = 0.5


@on("rp2040/viper", "rp2350/viper", "esp32/viper")
@pytest.mark.parametrize(("baudrate", "least_ns"), [(1_000_000, 100), (10_000_000, 50)])
def test_a_baudrate_lengthens_lat_for_a_slower_chip_in_the_chain(board, baudrate, least_ns):
    edges = []
    lat = board.plug("TLC59283").nets["lat"]
    with board.chain("TLC59283", baudrate=baudrate) as leds:
        lat.listeners.append(lambda _, ns: edges.append(ns))
        leds.show()
        assert round(edges[1] - edges[0], 3) >= least_ns
