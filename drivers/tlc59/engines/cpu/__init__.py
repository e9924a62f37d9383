"""The engines in which the CPU moves every pin: "pins", which works anywhere, and "viper"."""

from ...port.runtime import cpu_hz, sleeper
from .. import Bus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .. import Link, Stream


class CpuBus(Bus):
    """One whose pins Python takes and moves, at least between transfers."""

    if TYPE_CHECKING:

        def packet_us(self, clocks: int) -> float:
            """About how long a packet takes."""

    def __init__(self, link: "Link") -> None:
        self.link = link

    def start(self) -> None:
        link = self.link
        if link.lat:
            link.lat.output(0)
        for pin in link.sins:
            pin.output(0)
        if link.sclk and link.sclk.output(0) and link.sclk.inverted and link.sclk.on_linux:
            # Blinka cannot take a pin without pulling it low, which was a clock. Make it a whole word.
            for _ in range(15):
                self.tick()

    def tick(self) -> None:
        sclk = self.link.sclk
        assert sclk
        sclk.write(1)
        sclk.write(0)

    def _lat_writer(self) -> "Callable[[int], object]":
        """For a bus that moves LAT from Python, which is slow enough for any but an unusual part."""
        lat, latch_ns = self.link.lat, self.link.latch_ns
        if not lat or latch_ns <= 100:
            return lat.write if lat else bool
        sleep_us = sleeper()

        def write_and_wait(level: int) -> None:
            lat.write(level)
            sleep_us(1 + latch_ns // 1000)

        return write_and_wait


class PinBus(CpuBus):
    """One pin write at a time."""

    def __init__(self, link: "Link") -> None:
        super().__init__(link)
        assert link.sclk
        # No interpreter writes a pin in under 100 ns, so only a slow clock needs a pause.
        self._pause_us = -(-1_000_000 // link.hz) if link.hz < 3_400_000 else 0
        self._sleep_us = sleeper()
        self._sclk, self._lat = link.sclk.write, self._lat_writer()
        # A lane with no pin goes nowhere.
        by_lane: list[Callable[[int], object]] = [bool] * (max(link.lanes) + 1)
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
