"""The drivers disturb nothing that they were not given."""

import pytest

from host_tests.boards import GATE, on, top

SERVO_HZ = 50


def servo_hz(board, gpio):
    clock = board.timeline.nets[gpio].clock
    return clock and 1e9 / clock.period


def start_servo(board, gpio):
    if board.micropython:
        from machine import PWM, Pin

        return PWM(Pin(gpio), freq=SERVO_HZ, duty_u16=5000)
    import microcontroller
    import pwmio

    return pwmio.PWMOut(getattr(microcontroller.pin, f"GPIO{gpio}"), frequency=SERVO_HZ, duty_cycle=5000)


def use_pwm(board, part):
    leds = board.chain(part)
    leds.fill(top(part))
    leds.brightness = 0.5
    leds.show()
    return leds


@on("rp2040/pio", "rp2350/pio", "circuitpython-rp2040/pio")
@pytest.mark.parametrize("part", ["TLC59283", "TLC59482"])
@pytest.mark.parametrize("gpio", [GATE + 15, GATE + 16])
def test_a_slice_that_drives_a_servo_is_refused(board, part, gpio):
    start_servo(board, gpio)
    with pytest.raises(ValueError, match=f"one PWM slice with GPIO {gpio}|timers for this pin are in use"):
        use_pwm(board, part)
    assert servo_hz(board, gpio) == pytest.approx(SERVO_HZ, rel=0.01)


@on("rp2040/pio", "esp32/viper")
@pytest.mark.parametrize("part", ["TLC59283", "TLC59482"])
def test_a_servo_on_another_slice_is_left_alone(board, part):
    start_servo(board, 18)
    use_pwm(board, part).deinit()
    assert servo_hz(board, 18) == pytest.approx(SERVO_HZ, rel=0.01)


@pytest.mark.parametrize("part", ["TLC59283", "TLC59482"])
def test_deinit_does_not_stop_a_servo_that_has_come_to_share_the_slice(board, part):
    leds = use_pwm(board, part)
    start_servo(board, GATE + 15)
    leds.deinit()
    assert servo_hz(board, GATE + 15) == pytest.approx(SERVO_HZ, rel=0.01)
