"""Where the TLC59482's grayscale clock comes from."""

from ..port import gpio, pwm
from ..port.runtime import const, cpu_hz
from ..port.validate import Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..port.lease import Lease
    from ..port.pins import Pin

MAX_HZ = const(33_000_000)


class Outside:
    """An oscillator that we cannot stop."""

    def start(self, lease: "Lease") -> None:
        pass

    def run(self, running: bool) -> None:
        pass

    def pulse(self, count: int) -> None:
        raise ValueError("pulse() needs a gsclk= pin and free_run=False")


class FreeRunning(Outside):
    """Hardware PWM."""

    def __init__(self, pin: "Pin", hz: int) -> None:
        if pin.starts_low:
            raise ValueError("Blinka's PWM is too slow for GSCLK: leave gsclk= out and wire an oscillator")
        self._pin, self._hz = pin, hz

    def start(self, lease: "Lease") -> None:
        self._pwm = pwm.Pwm(lease, self._pin, self._hz, MAX_HZ)
        self.run(False)

    def run(self, running: bool) -> None:
        self._pwm.set_duty(32768 if running else 0)


class Counted(Outside):
    """Exactly the clocks asked for: from viper where there is one, else from a plain loop."""

    def __init__(self, pin: "Pin") -> None:
        self._pin = pin
        try:
            self.kernel = gpio.kernel("protocol.gsclk_viper", (pin,)).pulse
        except Unavailable:
            self.kernel = None
            self.clock_us = 2.5e9 / cpu_hz()
            return
        repeats = gpio.stores(5e8 / MAX_HZ)
        self.setup = gpio.describe(pin) + [repeats]
        self.clock_us = (7 if repeats == 1 else 20 + 30 * repeats) * 1e6 / cpu_hz()

    def start(self, lease: "Lease") -> None:
        self._pin.output(0)

    def pulse(self, count: int) -> None:
        if self.kernel:
            self.kernel(count, self.setup)
            return
        write = self._pin.write
        write(0)  # in case the last burst was interrupted
        for _ in range(count):
            write(1)
            write(0)
