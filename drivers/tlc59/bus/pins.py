"""The engine that works anywhere: one pin write at a time."""

from ..port.runtime import cpu_hz, sleeper
from . import Bus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from . import Link


class PinBus(Bus):
    atomic = False

    def __init__(self, link: "Link") -> None:
        super().__init__(link)
        # No interpreter writes a pin in under 100 ns, so only a low baudrate needs a pause.
        slow = link.baudrate or 0
        self._pause_us = -(-1_000_000 // slow) if 0 < slow < 3_400_000 else 0
        self._sleep_us = sleeper()
        self._other_sins = [pin.write for pin in link.sins[1:]]

    def packet_us(self, bits: int) -> float:
        return (bits + 4) * ((2 + self._link.lines) * 1e9 / cpu_hz() + self._pause_us)

    def send(self, job: "Any") -> None:
        link: Any = self._link
        sin, sclk, width = link.sins[0].write, link.sclk.write, link.width
        lat = link.lat.write if link.lat else bool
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
            # Left high, either line would spoil the next packet.
            sclk(0)
            lat(0)
            raise

    def _finish_bit(self, levels: int) -> None:
        for write in self._other_sins:
            levels >>= 1
            write(levels & 1)
        if self._pause_us:
            self._sleep_us(self._pause_us)
