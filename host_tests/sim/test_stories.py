"""A test runs a program for a while, looks, changes an input, and lets it go on."""

import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from tlc59 import Wiring
from tlc59_tools.sim import Simulator

ON_OFF = {"sin": 3, "sclk": 2, "lat": 4, "blank": 5}
PWM = {"sin": 3, "sclk": 2, "lat": 4, "gsclk": 5}
# The bar follows a knob, and channel 15 counts the presses of a button, by being on after an odd number.
PANEL = """
from machine import ADC, Pin
from wiring import hardware
leds, knob, button = hardware.chain(), ADC(26), Pin(14, Pin.IN, Pin.PULL_UP)
presses, was = 0, 1
def step(timer=None):
    global presses, was
    presses += was and not button()
    was = button()
    leds.fill(0)
    for channel in range(round(4 * knob.read_u16() / 65535)):
        leds[channel] = 1
    leds[15] = presses % 2
    leds.show()
"""
LOOP = "import time\nwhile True:\n    step()\n    time.sleep_ms(20)\n"
STYLES = {
    "a loop": LOOP,
    "a loop that never sleeps": "while True:\n    step()\n",
    "a bare except": "import time\nwhile True:\n try:\n  step(); time.sleep(0.02)\n except: pass\n",
    "a timer": "from machine import Timer\nTimer(period=20, callback=step)\n",
    "a thread": "import _thread, time\ndef work():\n while True: step(); time.sleep_ms(20)\n"
    "_thread.start_new_thread(work, ())\n",
    "asyncio": "import asyncio\nasync def main():\n while True: step(); await asyncio.sleep_ms(20)\n"
    "asyncio.run(main())\n",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(source, name="main.py"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(source)
    return name


@pytest.mark.parametrize("style", STYLES)
def test_the_same_program_goes_on_and_at_the_end_nothing_is_left_running(style):
    threads = set(threading.enumerate())
    with Simulator() as sim:
        leds = sim.wire(Wiring(**ON_OFF))
        sim.set_analog(26, 0.25)
        sim.run(written(PANEL + STYLES[style]), seconds=0.1)
        assert leds.lit() == [0]
        sim.set_analog(26, 0.75)
        sim.press(14, seconds=0.05)
        sim.run(seconds=0.1)
        assert leds.lit() == [0, 1, 2, 15]
        sim.set_analog(26, 0)
        sim.run(seconds=0.1)
        assert leds.lit() == [15]  # a program that had started again would have forgotten the press
        assert (sim.seconds, sim.violations) == (pytest.approx(0.3, abs=0.02), [])
    assert set(threading.enumerate()) <= threads
    assert "machine" not in sys.modules and not hasattr(time, "ticks_ms")


def test_a_timer_goes_on_while_the_test_watches_the_light(tlc59_sim):
    leds = tlc59_sim.wire(Wiring(**ON_OFF))
    blinking = "import tlc59, wiring\ntlc59.LED(wiring.hardware.chain(), 3).blink(0.1, 0.3)\n"
    tlc59_sim.run(written(blinking), seconds=0.5)
    assert leds.light(0.8)[0][3] == pytest.approx(0.25, abs=0.02)


def test_a_watchdog_does_not_bite_while_the_test_looks(tlc59_sim):
    leds = tlc59_sim.wire(Wiring(**ON_OFF))
    watched = "import machine\ndog = machine.WDT(timeout=100)\n" + LOOP.replace(
        "step()", "step(); dog.feed()"
    )
    tlc59_sim.press(14, after=0.05)
    tlc59_sim.run(written(PANEL + watched), seconds=0.3)
    leds.light(1)
    tlc59_sim.run(seconds=0.3)
    assert 15 in leds.lit()


def test_an_error_is_raised_by_the_run_in_which_it_happens(tlc59_sim):
    tlc59_sim.run(written("import time\ntime.sleep(1.5)\n1 / 0\n"), seconds=1)
    with pytest.raises(ZeroDivisionError):
        tlc59_sim.run(seconds=1)


def test_a_path_starts_the_program_again(tlc59_sim):
    leds = tlc59_sim.wire(Wiring(**ON_OFF))
    tlc59_sim.press(14, after=0.05)
    tlc59_sim.run(written(PANEL + LOOP), seconds=0.3)
    assert leds.lit() == [0, 1, 15]
    tlc59_sim.run(".", seconds=0.3)
    assert leds.lit() == [0, 1]


@pytest.mark.parametrize("engine", ["pio", "viper", "pins"])
def test_lit_is_every_led_of_a_tlc59482_that_has_any_level(tlc59_sim, engine):
    leds = tlc59_sim.wire("TLC59482", **PWM)
    from tlc59 import TLC59482

    chain = TLC59482(**PWM, engine=engine)
    chain[1], chain[4], chain[9] = 1, 0x4000, 0xFFFF
    chain.show()
    for _ in range(30):
        tlc59_sim.run(seconds=0.00137)
        assert leds.lit() == [1, 4, 9]
    chain.deinit()
    assert leds.lit() == []


def test_lit_is_steady_on_a_dimmed_chain_and_on_a_scan(tlc59_sim):
    dimmed = tlc59_sim.wire("TLC59283", **ON_OFF)
    hardware = Wiring("TLC59283", 16, 4, sin=11, sclk=10, lat=12, blank=13, address=(16, 17))
    scanned = tlc59_sim.wire(hardware)
    from tlc59 import TLC59283

    with TLC59283(**ON_OFF) as chain, hardware.matrix() as matrix:
        chain[2], chain.brightness = 1, 0.1
        chain.show()
        matrix.pixel(1, 0, 255)
        matrix.pixel(7, 3, 255)
        matrix.show()
        for _ in range(10):
            tlc59_sim.run(seconds=0.00137)
            assert (dimmed.lit(), scanned.lit()) == ([2], [1, 7])


@pytest.mark.parametrize(("part", "pins"), [("TLC59283", ON_OFF), ("TLC59482", PWM)])
@pytest.mark.parametrize("chips", [1, 3])
def test_a_chains_wiring_is_that_many_chips(tlc59_sim, part, pins, chips):
    leds = tlc59_sim.wire(Wiring(part, chips=chips, **pins))
    tlc59_sim.run(written("import wiring\nleds = wiring.hardware.chain()\nleds[-1] = 1\nleds.show()\n"))
    assert leds.lit() == [16 * chips - 1]
    assert leds.picture().size == (16, chips)


THERMOMETER = """
import dht, machine, time, wiring
sensor, leds = dht.DHT22(machine.Pin(15)), wiring.hardware.chain()
while True:
    leds[0] = sensor.temperature() > 30
    leds.show()
    time.sleep(0.1)
"""


@pytest.mark.parametrize("way", ["sys.modules", "setattr"])
def test_a_test_stands_in_for_a_sensors_module(tlc59_sim, monkeypatch, way):
    leds, sensor = tlc59_sim.wire(Wiring(**ON_OFF)), SimpleNamespace(temperature=lambda: 20)
    if way == "setattr":
        monkeypatch.setattr("dht.DHT22", lambda pin: sensor)
    else:
        monkeypatch.setitem(sys.modules, "dht", SimpleNamespace(DHT22=lambda pin: sensor))
    tlc59_sim.run(written(THERMOMETER))
    assert leds.lit() == []
    sensor.temperature = lambda: 35
    tlc59_sim.run()
    assert leds.lit() == [0]


def test_a_boards_other_modules_can_be_imported_and_not_used():
    with Simulator():
        import neopixel
        from umqtt.simple import MQTTClient

        for thing in (neopixel.NeoPixel, MQTTClient):
            with pytest.raises(NotImplementedError, match="is not simulated"):
                thing()
    assert not {"neopixel", "umqtt", "umqtt.simple"} & sys.modules.keys()
