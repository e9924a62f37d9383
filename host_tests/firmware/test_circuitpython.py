"""The drivers, as source, on real CircuitPython."""

import pytest

import tlc59
from host_tests.firmware.rig import DIAGONAL, OTHER_ROWS, PICTURE, ROWS, levels, pins, restart, shares
from host_tests.light import grayscale, is_dark, lit_leds, total_light

pytestmark = pytest.mark.firmware


def matrix(circuit, part, **options):
    source = f"it = tlc59.Matrix(tlc59.{part}, 16, 4, **{pins(part, **ROWS | options)}); print(it.engine)"
    assert circuit.construct(source) == options.get("engine", "pio")
    circuit.execute(f"it.buffer[:] = {PICTURE!r}")


@pytest.mark.parametrize("engine", [None, "spi", "pins"])
def test_an_on_off_chain(circuit, engine):
    display = circuit.wire("TLC59281", chips=2, **pins("TLC59281"))
    source = f"it = tlc59.TLC59281(**{pins('TLC59281', chips=2, engine=engine)}); print(it.engine)"
    assert circuit.construct(source) == (engine or "pio")
    circuit.execute("it[0] = it[16] = it[29] = 1")
    assert total_light(display) == 0
    circuit.execute("it.show()")
    assert display.lit() == [0, 16, 29]
    circuit.execute("it.brightness = 0.25", 60)
    display.light(0.001)
    assert display.light(0.002)[0][29] == pytest.approx(0.25, abs=0.005)
    circuit.execute("it.deinit()")
    assert is_dark(display)


def test_a_tlc59482_chain(circuit):
    options = pins("TLC59482", chips=2, sout=22)
    display = circuit.wire("TLC59482", **options)
    values = [2047 * channel for channel in range(31)] + [65535]
    source = f"it = tlc59.TLC59482(**{options}); it[:] = {values}; it.show(); print(it.engine, it.verify())"
    assert circuit.construct(source) == "pio True"
    assert grayscale(display) == values
    circuit.execute("it.deinit()")
    assert is_dark(display)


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
