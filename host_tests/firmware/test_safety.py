"""What keeps LEDs safe with no help from the program, on real firmware.

The emulator's PIO and PWM run on through a sleep, where a chip's would freeze. So any light then is a fault.
"""

import pytest

from host_tests.firmware.rig import DIAGONAL, PRELUDE, RESTING, pins, restart
from host_tests.light import is_dark, lit_leds, row_rates

pytestmark = pytest.mark.firmware

SHOWN = {(5 * n, n) for n in range(4)}
SLEEP_MS = 20


def lit_matrix(board, kind="planes", part=None, **options):
    usual_part, wiring = RESTING[kind]
    part = part or usual_part
    wiring = pins(part, **wiring)
    display = board.wire(part, **wiring)
    options |= wiring | {"bits": 9 if part == "TLC59482" else 4}
    board.construct(f"it = tlc59.Matrix(tlc59.{part}, 16, 4, **{options})")
    board.execute(f"it.show({DIAGONAL!r}); it.wait()")
    return display


def dark_ms(board, display, source):
    """Runs a sleep. How long the light was gone before it came back; 0 if it never went for long."""
    board.start(source)
    dark = 0
    for _ in range(300):
        if not lit_leds(display.light(0.001)):
            dark += 1
        elif dark > SLEEP_MS / 2:
            break
        else:
            dark = 0
    board.finish()
    return dark


@pytest.mark.parametrize(
    ("kind", "engine"), [*((kind, "pio") for kind in RESTING), ("planes", "viper")], ids=str
)
def test_a_panel_is_dark_through_a_sleep_and_then_has_its_picture(pico, kind, engine):
    pico.execute("import machine")
    display = lit_matrix(pico, kind, engine=engine)
    assert dark_ms(pico, display, f"machine.lightsleep({SLEEP_MS})") >= SLEEP_MS - 2
    assert lit_leds(display.light(0.006)) == SHOWN


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("from machine import lightsleep as nap", "nap"),
        ("from machine import *", "lightsleep"),
        ("import umachine as board", "board.lightsleep"),
        ("", "from machine import lightsleep as later; later"),
    ],
)
def test_however_and_whenever_the_program_imported_it(pico, before, after):
    pico.execute(before + "\npass")
    display = lit_matrix(pico)
    assert dark_ms(pico, display, f"{after}({SLEEP_MS})") >= SLEEP_MS - 2


@pytest.mark.parametrize(("part", "level"), [("TLC59283", 1), ("TLC59482", 30000)])
def test_a_chain_on_pwm_is_dark_through_a_sleep(pico, part, level):
    display = pico.wire(part, **pins(part))
    pico.construct(f"import machine; it = tlc59.{part}(**{pins(part)}); it[3] = {level}")
    pico.execute("it.brightness = 0.5; it.show()")
    display.light(0.007)
    assert dark_ms(pico, display, f"machine.lightsleep({SLEEP_MS})") >= SLEEP_MS - 2
    assert lit_leds(display.light(0.007)) == {(3, 0)}


def test_at_twice_the_clock_a_scan_keeps_its_rate(pico):
    display = lit_matrix(pico)
    rates = []
    for mhz in (250, 125):
        pico.execute(f"import machine; machine.freq({mhz}_000_000)")
        flashes = display.record()
        assert lit_leds(display.light(0.008)) == SHOWN
        rates.append(min(row_rates(flashes)))
    assert rates[1] / rates[0] == pytest.approx(1, abs=0.01)


def test_deinit_works_with_a_full_heap(pico):
    display = lit_matrix(pico)
    source = """
def squeeze():
    junk = None
    try:
        while True:
            junk = (junk, bytes(200))
    except MemoryError:
        it.deinit()
squeeze()
"""
    pico.construct(source)
    assert is_dark(display)


def test_the_guard_changes_nothing_else_and_leaves_with_the_last_driver(pico):
    pico.soft_reset()
    pico.execute(f"import machine; from machine import freq; real = [machine, freq, dir(machine)]{PRELUDE}")
    lit_matrix(pico)
    changed = "[it for it in real[2] if it[0] != '_' and getattr(machine, it) is not getattr(real[0], it)]"
    assert pico.execute(f"print(sorted({changed}), freq(), machine.__name__)") == (
        "['deepsleep', 'freq', 'lightsleep'] 125000000 machine"
    )
    pico.construct("other = tlc59.TLC59283(sin=16, sclk=17, lat=18); it.deinit()")
    assert pico.execute("print(machine is real[0])") == "False"
    pico.construct("other.deinit(); import machine as later")
    assert pico.execute("print(machine is later is real[0], freq is real[1])") == "True True"


@pytest.mark.parametrize("ending", ["deinit", "soft reset"])
def test_the_end_leaves_zeros_latched(pico, ending):
    display = lit_matrix(pico)
    pico.execute("it.fill(255); it.show(); it.wait()")
    pico.execute("it.deinit()") if ending == "deinit" else pico.soft_reset()
    display.stick("blank", 0)
    assert is_dark(display)
    display.stick("blank", None)
    if ending == "soft reset":
        pico.forgive_a_cut_packet()


def test_a_pwm_slice_that_a_servo_has_is_refused(pico):
    pico.execute("from machine import PWM; servo = PWM(Pin(21), freq=50, duty_u16=4915)")
    source = f"try:\n tlc59.TLC59482(**{pins('TLC59482')})\nexcept ValueError as error:\n print(error)"
    assert "GPIO 21" in pico.construct(source)
    assert pico.execute("print(servo.freq()); servo.deinit()") == "50"


def lights_after_late_power(board, show):
    display = lit_matrix(board, part="FM6126A")
    assert lit_leds(display.light(0.006)) == SHOWN
    display.power_cycle()
    board.timeline.violations.clear()  # the chips woke in the middle of a row
    display.light(0.002)
    assert is_dark(display)
    board.timeline.violations.clear()
    board.mcu.clock.tick(2e9)  # with the PIO standing still, which is far quicker to emulate
    board.execute(f"it.buffer[:] = {DIAGONAL!r}; {show}; it.wait()")
    assert lit_leds(display.light(0.006)) == SHOWN


def test_an_fm6126a_that_gets_its_power_late_lights(pico):
    lights_after_late_power(pico, "locked(it.show)")


def test_on_circuitpython_too(circuit):
    restart(circuit)
    lights_after_late_power(circuit, "it.show()")


def test_on_circuitpython_a_panel_is_dark_through_an_alarms_sleep(circuit):
    """By a pin, as the emulator has no RTC alarm."""
    restart(circuit)
    circuit.execute("import alarm, microcontroller; real = alarm")
    circuit.execute("button = alarm.pin.PinAlarm(microcontroller.pin.GPIO22, value=True)")
    display = lit_matrix(circuit)
    circuit.start("woke = alarm.light_sleep_until_alarms(button); print(alarm.wake_alarm is woke)")
    assert any(is_dark(display, SLEEP_MS / 1000) for _ in range(15))
    assert is_dark(display, 0.05)
    circuit.mcu.gpio[22].set_input_value(True)
    assert circuit.finish() == "True"
    circuit.mcu.gpio[22].set_input_value(False)
    assert lit_leds(display.light(0.006)) == SHOWN
    assert circuit.construct("it.deinit(); print(alarm is real)") == "True"


def test_on_circuitpython_pio_pins_get_4_ma(circuit):
    restart(circuit)
    lit_matrix(circuit)
    assert [circuit.mcu.gpio[gpio].pad_value >> 4 & 3 for gpio in range(2, 8)] == [1] * 6  # PADS_BANK0, DRIVE


def test_on_circuitpython_the_end_of_a_program_leaves_zeros_latched(circuit):
    restart(circuit)
    display = lit_matrix(circuit)
    circuit.execute("it.fill(255); it.show(); it.wait()")
    restart(circuit)
    display.stick("blank", 0)
    assert is_dark(display)
    display.stick("blank", None)


def test_on_circuitpython_the_quick_painter_leaves_unused_rows_dark(circuit):
    restart(circuit)
    wiring = pins("TLC59283", address=(6, 7, 8))
    display = circuit.wire("TLC59283", **wiring)
    source = (
        f"it = tlc59.Wiring('TLC59283', 16, 8, bits=6, **{wiring}).matrix(height=4); it.show({DIAGONAL!r})"
    )
    assert circuit.construct(f"{source}; print(it.paint_fallback_reason)") == "None"
    circuit.execute("it.wait()")
    light = display.light(0.02)
    assert lit_leds(light) == SHOWN and max(map(max, light)) < 1 / 8
