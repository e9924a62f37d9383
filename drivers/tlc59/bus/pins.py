"""The engine that works anywhere: one pin write at a time."""

from ..port.runtime import cpu_hz, sleeper
from . import Bus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from . import Link


class Engine(Bus):
    def __init__(self, link: "Link") -> None:
        super().__init__(link)
        # No interpreter writes a pin in under 100 ns, so only a low baudrate needs a pause.
        slow = link.baudrate or 0
        self._pause_us = -(-1_000_000 // slow) if 0 < slow < 3_400_000 else 0
        self._sleep_us = sleeper()

    def packet_us(self, bits: int) -> float:
        return (bits + 4) * (3e9 / cpu_hz() + self._pause_us)

    def send(self, job: "Any") -> None:
        link: Any = self._link
        sin, sclk = link.sin.write, link.sclk.write
        pause = self._pause_us
        lat = link.lat.write if link.lat else bool
        at = 0
        try:
            while at < len(job):
                before = (job[at] << 4 | job[at + 1] >> 4) + 1
                total = before + (job[at + 1] & 15)
                at += 2
                for bit in range(total):
                    if bit == before:
                        lat(1)
                    sin(job[at + (bit >> 3)] >> (~bit & 7) & 1)
                    if pause:
                        self._sleep_us(pause)
                    sclk(1)
                    sclk(0)
                lat(1)
                lat(0)
                at += total >> 3
        except BaseException:
            # Left high, either line would spoil the next packet.
            sclk(0)
            lat(0)
            raise
