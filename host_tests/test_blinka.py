"""The drivers through the real adafruit-blinka and busdevice packages, told that they are on a Raspberry Pi.

Only Linux's side is replaced. It logs what reaches the lines, and the test plays the log to the chip models.
"""

import ast
import os
import subprocess
import sys

import pytest

from host_tests.boards import on
from tlc59_tools import resources

pytestmark = [on("micropython/pins"), pytest.mark.skipif(sys.platform != "linux", reason="a Pi runs Linux")]

LINUX = """
import sys, types
from unittest.mock import MagicMock
log, requested, gpios = [], set(), set()

class Request:
    def __init__(self, config, consumer):
        (self.line,) = config
        if self.line in requested:
            raise OSError(16, "Device or resource busy")
        requested.add(self.line)
        gpios.add(self.line)
    def reconfigure_lines(self, config):
        log.append((self.line, getattr(config[self.line], "output_value", None)))
    def set_value(self, line, value):
        log.append((line, value))
    def release(self):
        requested.remove(self.line)

gpiod = sys.modules["gpiod"] = MagicMock(__version__="2.2.2", LineSettings=types.SimpleNamespace)
gpiod.line.Value = types.SimpleNamespace(INACTIVE=0, ACTIVE=1)
gpiod.Chip().get_info.return_value = types.SimpleNamespace(label="pinctrl-bcm2711", num_lines=58)
gpiod.Chip().request_lines = Request

class Spidev:
    def __init__(self, device):
        pass
    def writebytes(self, data):
        assert self.mode == 0
        if gpios & {10, 11}:  # only a reboot gives them back to the SPI
            return
        for bit in "".join(f"{byte:08b}" for byte in data):
            log.extend([(10, int(bit)), (11, 1), (11, 0)])

import adafruit_blinka.importing, Adafruit_PureIO.spi
adafruit_blinka.importing.check_platform_dependency = lambda name: None
Adafruit_PureIO.spi.SPI = Spidev
from adafruit_blinka.microcontroller.generic_linux import raspberry_pi_pin
raspberry_pi_pin._find_chip = lambda offset: 0
import board, busio, digitalio, tlc59
"""
PINS = {"sin": 10, "sclk": 11, "lat": 25}


def replay(script):
    from machine import Pin

    environment = os.environ | {"BLINKA_FORCEBOARD": "RASPBERRY_PI_4B", "BLINKA_FORCECHIP": "BCM2XXX"}
    # Leaving at once spares the log whatever the collector does to the pins.
    source = f"{LINUX}\n{script}\nprint(log, flush=True)\nimport os; os._exit(0)"
    done = subprocess.run(
        [sys.executable, "-c", source], env=environment, cwd=resources.BOARDS, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    for line, level in ast.literal_eval(done.stdout):
        if level is None:
            Pin(line, Pin.IN)
        else:
            Pin(line, Pin.OUT, value=level)


@pytest.mark.parametrize(
    ("bus", "engine"),
    [
        ("sin=10, sclk=11", "spi"),
        ("sin=board.D10, sclk=digitalio.DigitalInOut(board.D11)", "pins"),
        ("spi=busio.SPI(board.SCK, board.MOSI)", "spi"),
    ],
)
def test_only_the_channels_shown_ever_light(board, bus, engine):
    display = board.wire("TLC59281", blank=24, chips=2, **PINS)
    replay(f"""
leds = tlc59.TLC59281({bus}, lat=board.D25, blank=24, chips=2)
assert leds.engine == {engine!r}, leds.fallback_reason
leds[0] = leds[17] = 1
leds.show()
""")
    assert display.lit() == [0, 17]
    assert [channel for channel, ns in enumerate(display.on_time()[0]) if ns] == [0, 17]


def test_a_tlc59482_on_an_outside_oscillator(board):
    board.display = board.wire("TLC59482", **PINS)
    replay(f"leds = tlc59.TLC59482(**{PINS}); leds[:] = range(0, 64000, 4000); leds.show()")
    assert board.values() == list(range(0, 64000, 4000))


def test_an_fm6126a_on_the_spi_pins_lights(board):
    display = board.wire("FM6126A", blank=24, **PINS)
    replay(f"leds = tlc59.FM6126A(blank=24, **{PINS}); leds[3] = 1; leds.show()")
    assert display.lit() == [3]


def test_the_bundled_wiring_can_be_built_twice_and_ends_dark(board):
    board.display = board.wire("TLC59283", blank=24, chips=8, **PINS)
    replay("""
from raspberry_pi import hardware
for x in (1, 2):
    with hardware.matrix() as matrix:
        matrix.pixel(x, 3, 255)
        matrix.show()
""")
    assert len([ns for ns in board.display.on_time()[0] if ns]) == 2
    assert board.is_dark()
