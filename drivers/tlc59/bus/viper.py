"""The engine that writes the GPIO registers from viper."""

from array import array

import micropython

from ..port import gpio
from ..port.runtime import cpu_hz
from . import Bus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from _viper import ptr8, ptr32

    from . import Link


@micropython.viper
def send(job):
    _shift(job[0], job[1], job[2], job[3], job[4])


@micropython.viper
def _shift(sclk: int, sin: int, stream: ptr8, size: int, setup: ptr32):
    # The first two arguments live in registers, which makes storing them twice as fast.
    sclk_set, sclk_clear = ptr32(setup[0]), ptr32(setup[1])
    sin_set, sin_clear = ptr32(setup[3]), ptr32(setup[4])
    lat_set, lat_clear = ptr32(setup[6]), ptr32(setup[7])
    at = 0
    while at < size:
        before = (stream[at] << 4 | stream[at + 1] >> 4) + 1
        total = before + (stream[at + 1] & 15)
        at += 2
        left = 0 if setup[9] else before >> 3
        done = 8 * left
        while left:  # whole bytes, unrolled, where this CPU cannot outrun the chip
            left -= 1
            byte = stream[at]
            at += 1
            if byte & 128:
                sin_set[0] = sin
            else:
                sin_clear[0] = sin
            sclk_set[0] = sclk
            sclk_clear[0] = sclk
            if byte & 64:
                sin_set[0] = sin
            else:
                sin_clear[0] = sin
            sclk_set[0] = sclk
            sclk_clear[0] = sclk
            if byte & 32:
                sin_set[0] = sin
            else:
                sin_clear[0] = sin
            sclk_set[0] = sclk
            sclk_clear[0] = sclk
            if byte & 16:
                sin_set[0] = sin
            else:
                sin_clear[0] = sin
            sclk_set[0] = sclk
            sclk_clear[0] = sclk
            if byte & 8:
                sin_set[0] = sin
            else:
                sin_clear[0] = sin
            sclk_set[0] = sclk
            sclk_clear[0] = sclk
            if byte & 4:
                sin_set[0] = sin
            else:
                sin_clear[0] = sin
            sclk_set[0] = sclk
            sclk_clear[0] = sclk
            if byte & 2:
                sin_set[0] = sin
            else:
                sin_clear[0] = sin
            sclk_set[0] = sclk
            sclk_clear[0] = sclk
            if byte & 1:
                sin_set[0] = sin
            else:
                sin_clear[0] = sin
            sclk_set[0] = sclk
            sclk_clear[0] = sclk
        while True:  # the other bits, paced by repeating each store
            if done == before:
                for _ in range(setup[11]):
                    lat_set[0] = setup[8]
            if done == total:
                break
            if done & 7 == 0:
                byte = stream[at]
                at += 1
            for _ in range(setup[10]):
                if byte << (done & 7) & 128:
                    sin_set[0] = sin
                else:
                    sin_clear[0] = sin
            for _ in range(setup[10]):
                sclk_set[0] = sclk
            for _ in range(setup[10]):
                sclk_clear[0] = sclk
            done += 1
        for _ in range(setup[11]):
            lat_clear[0] = setup[8]


class Engine(Bus):
    def __init__(self, link: "Link") -> None:
        super().__init__(link)
        period_ns = 1e9 / (link.baudrate or link.part.SCLK_HZ)
        # An unrolled bit is three stores, and SCLK is high for one of them: 10 ns at least.
        self._paced = gpio.stores(10) > 1 or gpio.stores(period_ns) > 3
        self._repeats = gpio.stores(period_ns / 2)
        pacing = [self._paced, self._repeats, gpio.stores(link.part.LATCH_NS)]
        pins = gpio.describe(link.sclk) + gpio.describe(link.sin) + gpio.describe(link.lat)
        self._setup = array("I", pins + pacing)
        self.send = send  # type: ignore[method-assign]  # no Python frame in between

    def packet_us(self, bits: int) -> float:
        cycles = 60 + 90 * self._repeats if self._paced else 28
        return (1000 + bits * cycles) * 1e6 / cpu_hz()

    def prepare(self, stream: "Any") -> "Any":
        return (self._setup[2], self._setup[5], stream, len(stream), self._setup)
