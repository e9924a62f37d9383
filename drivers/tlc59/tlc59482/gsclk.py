"""Where the TLC59482's grayscale clock comes from."""

from ..port import pwm
from ..port.runtime import const, cpu_hz, mcu
from ..port.validate import Unavailable, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..port.lease import Lease
    from ..port.pins import Pin

MIN_HZ = const(100_000)


def clock(pin: "Pin | None", free_run: bool, hz: int, limit_hz: int) -> "Outside":
    whole("gsclk_hz", hz, MIN_HZ, limit_hz)
    if pin:
        return FreeRunning(pin, hz, limit_hz) if free_run else Counted(pin, limit_hz)
    if not free_run:
        raise ValueError("free_run=False needs a gsclk= pin")
    return Outside()


class Outside:
    """An oscillator that we cannot stop."""

    def check(self) -> None:
        """Refuse a pin that cannot give this clock, and move none."""

    def start(self, lease: "Lease") -> None:
        pass

    def run(self, running: bool) -> None:
        pass

    def pulse(self, count: int) -> None:
        raise ValueError("pulse() needs a gsclk= pin and free_run=False")


class FreeRunning(Outside):
    """Hardware PWM."""

    def __init__(self, pin: "Pin", hz: int, limit_hz: int) -> None:
        if pin.starts_low:
            raise ValueError("Blinka's PWM is too slow for GSCLK: leave gsclk= out and wire an oscillator")
        self._pin, self._hz, self._limit_hz = pin, hz, limit_hz

    def check(self) -> None:
        pwm.check(self._pin, "a free-running gsclk=")

    def start(self, lease: "Lease") -> None:
        self._pwm = pwm.Pwm(lease, self._pin, self._hz, self._limit_hz)
        self.run(False)
        self._cpu_hz = cpu_hz()
        lease.retimers.append(self._retime)

    def _retime(self, hz: int) -> None:
        """It waits for the CPU's new clock, and is then made anew from that."""
        self.run(False)
        if hz == cpu_hz():
            if hz != self._cpu_hz:
                self._pwm.hz = min(self._hz, hz // 2)  # a PWM gives no more
                self._pin.output(0)
                self.run(False)
                self._cpu_hz = hz
            self.run(True)

    def run(self, running: bool) -> None:
        self._pwm.set_duty(32768 if running else 0)


class Counted(Outside):
    """Exactly the clocks asked for: from viper where there is one, else from a plain loop."""

    def __init__(self, pin: "Pin", limit_hz: int) -> None:
        from ..port import gpio

        self._pin = pin
        self.kernel: Callable[[int, list[int]], None] | None = None
        self.clock_us = 2.5e9 / cpu_hz()
        try:
            with gpio.viper_import((pin,)):
                from .gsclk_viper import pulse
        except Unavailable:
            return
        self.kernel, self._limit_hz = pulse, limit_hz
        self._retime(cpu_hz())
        _, _, _, repeats, paired = self.setup
        self.clock_us = (4.3 if paired else 7 if repeats == 1 else 20 + 30 * repeats) * 1e6 / cpu_hz()

    def _retime(self, hz: int) -> None:
        from ..port import gpio

        paired = mcu() == "RP2040" and hz <= 4 * self._limit_hz
        self.setup = gpio.describe(self._pin) + [gpio.stores(5e8 / self._limit_hz, hz), paired]

    def start(self, lease: "Lease") -> None:
        self._pin.output(0)
        if self.kernel:
            lease.retimers.append(self._retime)

    def pulse(self, count: int) -> None:
        if self.kernel:
            self.kernel(count, self.setup)
            return
        write = self._pin.write
        write(0)  # in case the last burst was interrupted
        for _ in range(count):
            write(1)
            write(0)
