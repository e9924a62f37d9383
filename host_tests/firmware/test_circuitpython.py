"""The drivers on real CircuitPython, compiled as `tlc59 flash` installs them."""

import pytest

import tlc59
from host_tests.firmware.rig import (
    DIAGONAL,
    OTHER_ROWS,
    PICTURE,
    RESTING,
    ROWS,
    judge_dark,
    levels,
    pins,
    restart,
    shares,
)
from host_tests.light import grayscale, is_dark, lit_leds, total_light
from tlc59_tools.flash import drivers

pytestmark = pytest.mark.firmware

# What a version that has not been checked gets, and as much of Adafruit's asyncio as our tasks use.
FILES = {
    f"source/tlc59/{name}": data
    for name, data in drivers.for_circuitpython("circuitpython-rp2040", (99, 0)).items()
} | {"asyncio.py": b"import time\nasync def sleep_ms(ms): time.sleep(ms / 1000)"}


def matrix(circuit, part, **options):
    source = f"it = tlc59.Matrix(tlc59.{part}, 16, 4, **{pins(part, **ROWS | options)}); print(it.engine)"
    assert circuit.construct(source) == options.get("engine", "pio")
    circuit.execute(f"it.buffer[:] = {PICTURE!r}")


@pytest.mark.parametrize(
    ("part", "engine"),
    [(part, None) for part in ("TLC59282", "TLC59283", "TLC59284", "FM6126A")]
    + [("TLC59281", engine) for engine in (None, "spi", "pins")],
)
def test_an_on_off_chain(circuit, part, engine):
    display = circuit.wire(part, chips=2, **pins(part))
    source = f"it = tlc59.{part}(**{pins(part, chips=2, engine=engine)}); print(it.engine)"
    assert circuit.construct(source) == (engine or "pio")
    circuit.execute("it[0] = it[16] = it[29] = 1")
    assert total_light(display) == 0
    circuit.execute("it.show()")
    assert display.sinking() == [0, 16, 29]
    circuit.execute("it.brightness = 0.25", 60)
    display.light(0.001)
    assert display.light(0.002)[0][29] == pytest.approx(0.25, abs=0.005)
    circuit.execute("it.deinit()")
    assert is_dark(display)


@pytest.mark.parametrize("engine", ["pio", "pins"])
def test_a_tlc59482_chain(circuit, engine):
    options = pins("TLC59482", chips=2, sout=22)
    display = circuit.wire("TLC59482", **options)
    values = [2047 * channel for channel in range(31)] + [65535]
    source = f"it = tlc59.TLC59482(engine={engine!r}, **{options}); it[:] = {values}; it.show()"
    assert circuit.construct(f"{source}; print(it.verify())") == "True"
    assert grayscale(display) == values
    circuit.execute("it.deinit()")
    assert is_dark(display)


def test_a_tlc59482_chain_on_spi(circuit):
    display = circuit.wire("TLC59482", spare_sclk=1, **pins("TLC59482"))
    source = """
import busio
from microcontroller import pin
spi = busio.SPI(pin.GPIO2, MOSI=pin.GPIO3)
it = tlc59.TLC59482(spi=spi, sclk=1, lat=4, gsclk=5); it[9] = 30000; it.show()
"""
    circuit.construct(source)
    assert grayscale(display) == [30000 * (channel == 9) for channel in range(16)]
    circuit.execute("it.deinit(); spi.deinit()")


def test_a_pio_scan_gives_12_bits_in_the_background(circuit):
    display = circuit.wire("TLC59283", **pins("TLC59283"), **ROWS)
    matrix(circuit, "TLC59283", bits=12)
    assert total_light(display) == 0
    circuit.execute("it.show(); it.wait()")
    display.light(0.005)
    assert levels(display, 0.011, sweeps=None) == pytest.approx(shares(2.2, 4095), abs=0.51 / 4095)
    circuit.execute("it.deinit()")
    assert is_dark(display)


@pytest.mark.parametrize("kind", ["register", "counter", "chain"])
def test_rows_that_have_no_pins_of_their_own(circuit, kind):
    display = circuit.wire(
        "TLC59283", chips=2, **pins("TLC59283"), rows=eval(OTHER_ROWS[kind], {"tlc59": tlc59})
    )
    source = (
        f"it = tlc59.Matrix(tlc59.TLC59283, 16, 4, rows={OTHER_ROWS[kind]}, chips=2, **{pins('TLC59283')})"
    )
    assert circuit.construct(f"{source}; it.show({DIAGONAL!r}); it.wait(); print(it.engine)") == "pio"
    assert lit_leds(display.light(0.005)) == {(5 * row, row) for row in range(4)}


def test_a_multiplexed_tlc59482(circuit):
    display = circuit.wire("TLC59482", **pins("TLC59482"), **ROWS)
    matrix(circuit, "TLC59482", bits=10, gamma=1)
    circuit.execute("it.show(); it.wait()")
    display.light(0.002)
    assert levels(display, 0.002) == pytest.approx(shares(1), abs=0.002)
    circuit.execute("it.deinit()")
    assert is_dark(display)


@pytest.mark.parametrize("kind", RESTING)
def test_dark_stops_the_light(circuit, kind):
    circuit.execute("import digitalio, microcontroller")
    circuit.execute("pin = digitalio.DigitalInOut(microcontroller.pin.GPIO22)")
    circuit.execute("pin.switch_to_output()\ndef mark(level): pin.value = level")
    try:
        judge_dark(circuit, kind, "mark")
    finally:
        circuit.execute("pin.deinit()")


def test_a_program_can_await_a_matrix_and_ask_why_python_paints(circuit):
    restart(circuit)
    display = circuit.wire("TLC59283", **pins("TLC59283"), **ROWS)
    matrix(circuit, "TLC59283", engine="pins", min_refresh_hz=0)
    source = f"""
async def main():
    it.show({DIAGONAL!r})
    await it.wait_async()
try:
    main().send(None)
except StopIteration:
    print(it.paint_fallback_reason)
"""
    assert circuit.construct(source).startswith("only a PIO scan")
    assert lit_leds(display.on_time()) == {(5 * row, row) for row in range(4)}


def test_the_other_modules_load_and_work(circuit):
    restart(circuit)
    display = circuit.wire("TLC59283", chips=2, **pins("TLC59283"))
    source = f"""
it = tlc59.Wiring(chips=2, **{pins("TLC59283")}).chain()
digits = tlc59.Segments(it, 4); digits.print(1); it.show()
print(tlc59.Pixels.__name__, tlc59.Player.__name__, tlc59.Receiver.__name__, tlc59.check.__name__)
"""
    assert circuit.construct(source) == "Pixels Player Receiver tlc59.check"
    assert display.sinking() == [25, 26]  # b and c of the last digit


def test_the_drivers_work_as_source_too(circuit):
    restart(circuit)
    display = circuit.wire("TLC59283", **pins("TLC59283"), **ROWS)
    circuit.execute("import sys; del sys.modules['tlc59']; sys.path.insert(0, '/source'); import tlc59")
    matrix(circuit, "TLC59283", bits=4)
    assert circuit.construct(f"it.show({DIAGONAL!r}); it.wait(); print(tlc59.__file__)").startswith("/source")
    assert lit_leds(display.light(0.005)) == {(5 * row, row) for row in range(4)}


def test_refresh_scans_text_without_pio(circuit):
    restart(circuit)
    display = circuit.wire("TLC59283", **pins("TLC59283"), **ROWS)
    matrix(circuit, "TLC59283", engine="spi", min_refresh_hz=0)
    circuit.execute("it.fill(0); it.text('L', 0, -3); it.show(); it.refresh()", 60)
    lit = lit_leds(display.on_time())
    drawn = eval(circuit.execute("print([(x, y) for y in range(4) for x in range(16) if it.pixel(x, y)])"))
    assert lit == set(drawn) > set()
    assert is_dark(display)


def test_a_soft_reset_during_a_scan_leaves_the_panel_dark(circuit):
    display = circuit.wire("TLC59283", **pins("TLC59283"), **ROWS)
    matrix(circuit, "TLC59283", bits=4)
    circuit.execute("it.show(); it.wait()")
    assert not is_dark(display)
    restart(circuit)
    assert is_dark(display)
    circuit.timeline.violations.clear()  # the firmware lets go of all the pins at once
