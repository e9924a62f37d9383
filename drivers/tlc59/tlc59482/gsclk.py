"""Where the TLC59482's grayscale clock comes from."""

from ..port import pwm
from ..port.runtime import const, cpu_hz
from ..port.validate import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..port.lease import Lease
    from ..port.pins import Pin
    from .counted import Counted

MIN_HZ = const(100_000)


def clock(pin: "Pin | None", free_run: bool, hz: int, limit_hz: int) -> "Outside | Counted":
    whole("gsclk_hz", hz, MIN_HZ, limit_hz)
    if free_run:
        return FreeRunning(pin, hz, limit_hz) if pin else Outside()
    if not pin:
        raise ValueError("free_run=False needs a gsclk= pin")
    from .counted import Counted

    return Counted(pin, limit_hz)


class Outside:
    """An oscillator that we cannot stop."""

    is_counted = False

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
        if pin.on_linux:
            raise ValueError("Blinka's PWM is too slow for GSCLK: leave gsclk= out and wire an oscillator")
        self._pin, self._hz, self._limit_hz = pin, hz, limit_hz

    def check(self) -> None:
        pwm.check(self._pin, "a free-running gsclk=")

    def start(self, lease: "Lease") -> None:
        self._pwm = pwm.Pwm(lease, self._pin, self._hz, self._limit_hz)
        lease.at_close(self._pin.output, 0)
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
