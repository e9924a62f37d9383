"""The engines in which the CPU moves every pin: "pins", which works anywhere, and "viper"."""

from ...port.runtime import cpu_hz, sleeper
from .. import Bus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .. import Link, Stream


def open_bus(link: "Link", engine: str) -> Bus:
    if engine == "pins":
        return PinBus(link)
    from ...port import gpio

    with gpio.viper_import(link.data_pins + [link.lat]):
        unpaced = not holding_stores(link, cpu_hz())
        whole_bytes = link.width == 8 or not link.part.POWER_UP  # before LAT rises
        if (
            link.lines > 1
            and unpaced
            and whole_bytes
            and len({gpio.describe(pin)[0] for pin in link.sins}) == 1
        ):
            from .lines_viper import LinesBus

            return LinesBus(link)
        from .bus_viper import ViperBus
    return ViperBus(link)


def holding_stores(link: "Link", cpu_hz: int) -> int:
    """How many more SCLK must be high for, where a clock is four stores and it is high for one."""
    from ...port.gpio import stores

    period = stores(1e9 / link.hz, cpu_hz)
    return max(0, stores(10, cpu_hz) - 1, period - 4)


class PinBus(Bus):
    """One pin write at a time."""

    atomic = False

    def __init__(self, link: "Link") -> None:
        super().__init__(link)
        assert link.sclk
        # No interpreter writes a pin in under 100 ns, so only a slow clock needs a pause.
        self._pause_us = -(-1_000_000 // link.hz) if link.hz < 3_400_000 else 0
        self._sleep_us = sleeper()
        self._sclk, self._lat = link.sclk.write, self._lat_writer()
        by_lane: list[Callable[[int], object]] = [bool] * (
            max(link.lanes) + 1
        )  # a lane with no pin goes nowhere
        for lane, pin in zip(link.lanes, link.sins):
            by_lane[lane] = pin.write
        self._sin, self._other_sins = by_lane[0], by_lane[1:]

    def packet_us(self, clocks: int) -> float:
        return (clocks + 4) * ((2 + self.link.lines) * 1e9 / cpu_hz() + self._pause_us)

    def send(self, job: "Stream") -> None:
        sin, sclk, lat = self._sin, self._sclk, self._lat
        width = self.link.width
        plain = not (self._other_sins or self._pause_us)
        at = 0
        try:
            while at < len(job):
                under = job[at + 1] & 15
                left = (job[at] << 4 | job[at + 1] >> 4) + 1 + under
                at += 2
                byte = unsent = 0
                while left:
                    if left == under:
                        lat(1)
                    if not unsent:
                        byte, unsent = job[at], 8
                        at += 1
                    unsent -= width
                    sin(byte >> unsent & 1)
                    if not plain:
                        self._finish_bit(byte >> unsent)
                    sclk(1)
                    sclk(0)
                    left -= 1
                if not under:
                    lat(1)
                lat(0)
        except BaseException:
            self.settle()
            raise

    def settle(self) -> None:
        self._sclk(0)
        self._lat(0)

    def _finish_bit(self, levels: int) -> None:
        for write in self._other_sins:
            levels >>= 1
            write(levels & 1)
        if self._pause_us:
            self._sleep_us(self._pause_us)
