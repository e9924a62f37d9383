"""A grayscale clock of which the CPU makes each pulse, for `pulse()` and for the CPU's scans."""

from ..port import gpio
from ..port.runtime import cpu_hz, mcu
from ..port.validate import Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..port.lease import Lease
    from ..port.pins import Pin


class Counted:
    """Exactly the clocks asked for: from viper where there is one, else from a plain loop."""

    is_counted = True

    def __init__(self, pin: "Pin", limit_hz: int) -> None:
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
        paired = mcu() == "RP2040" and hz <= 4 * self._limit_hz
        self.setup = gpio.describe(self._pin) + [gpio.stores(5e8 / self._limit_hz, hz), paired]

    def check(self) -> None:
        """Any pin can give it."""

    def run(self, running: bool) -> None:
        """It stands still between its pulses."""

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
