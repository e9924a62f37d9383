"""Shifts several SIN lines with two stores a clock, where they share a register and need no pacing."""

from array import array

import micropython
from micropython import const

from ...port import gpio
from ...port.runtime import cpu_hz
from . import CpuBus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8, ptr32

    from .. import Link, Stream

# A table has the GPIO bits for each value of a clock's bits, and then these. Pins are as `gpio.describe`.
_WIDTH = const(256)
_REST = const(257)
_HOLD = const(258)  # more stores with SCLK high: none, unless the CPU has been made faster
_SCLK = const(259)
_LAT = const(262)
_SIN = const(265)


@micropython.viper
def send(job):
    stream, size, table = job
    _shift(table, stream, size)


@micropython.viper
def _shift(table: ptr32, stream: ptr8, size: int):
    sclk_set, sclk_clear, sclk = ptr32(table[_SCLK]), ptr32(table[_SCLK + 1]), table[_SCLK + 2]
    sin_set, sin_clear, every = ptr32(table[_SIN]), ptr32(table[_SIN + 1]), table[255]
    width, hold = table[_WIDTH], table[_HOLD]
    lowest = (1 << width) - 1
    at = 0
    while at < size:
        under = stream[at + 1] & 15  # only packets of a byte a clock have any
        end = at + 2 + (((stream[at] << 4 | stream[at + 1] >> 4) + 1) * width >> 3)
        at += 2
        while True:
            while at ^ end:
                unsent = 8
                while unsent:
                    unsent -= width
                    high = table[stream[at] >> unsent & lowest]
                    sin_clear[0] = every ^ high
                    sin_set[0] = high
                    sclk_set[0] = sclk
                    if hold:
                        for _ in range(hold):
                            sclk_set[0] = sclk
                    sclk_clear[0] = sclk
                at += 1
            if not under:
                break
            ptr32(table[_LAT])[0] = table[_LAT + 2]
            end += under
            under = 0
        for _ in range(table[_REST]):
            ptr32(table[_LAT])[0] = table[_LAT + 2]
        for _ in range(table[_REST]):
            ptr32(table[_LAT + 1])[0] = table[_LAT + 2]


class LinesBus(CpuBus):
    def __init__(self, link: "Link") -> None:
        super().__init__(link)
        table, pins = array("I", bytes(1024)), dict(zip(link.lanes, link.sins))
        gpio.fill_table(table, [gpio.describe(pins.get(lane))[2] for lane in range(8)])
        setup = [link.width, 0, 0] + gpio.describe(link.sclk) + gpio.describe(link.lat)
        table.extend(array("I", setup + gpio.describe(link.sins[0])))
        self._table = table
        self.send = send  # type: ignore[method-assign]  # no Python frame in between
        self._retime(cpu_hz())
        link.lease.retimers.append(self._retime)

    def _retime(self, hz: int) -> None:
        self._table[_REST] = gpio.stores(self.link.latch_ns, hz)
        self._table[_HOLD] = gpio.holding_stores(self.link.hz, hz)

    def packet_us(self, clocks: int) -> float:
        return (1000 + 90 * clocks) * 1e6 / cpu_hz()

    def prepare(self, stream: "Stream") -> object:
        return stream, len(stream), self._table
