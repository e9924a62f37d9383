"""The bus that writes the GPIO registers from viper."""

from array import array

import micropython

from ...port import gpio
from ...port.runtime import const, cpu_hz
from . import CpuBus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr16, ptr32

    from .. import Link, Stream

# The slots of `setup`. A pin takes three: the address that sets it, the one that clears it, and its bit.
_CLEAR = const(1)
_BIT = const(2)
_UNROLL = const(0)  # all ones if the unrolled loop can be used, else 0
_REPEATS = const(1)  # stores that last half a period of SCLK
_REST = const(2)  # stores that last `latch_ns`
_WIDTH = const(3)
_END = const(4)  # the slot after the last lane's pin
_SCLK = const(5)
_LAT = const(8)
_SIN = const(11)


@micropython.viper
def send(job):
    sclk, sin, stream, size, setup = job
    _shift(sclk, sin, stream, size, setup)


# ruff: noqa: E701, E702
@micropython.viper
def _shift(sclk: int, sin: int, stream: ptr16, size: int, setup: ptr32):
    # The first two arguments live in registers, which makes storing them twice as fast.
    sclk_set, sclk_clear = ptr32(setup[_SCLK]), ptr32(setup[_SCLK + _CLEAR])
    sin_set, sin_clear = ptr32(setup[_SIN]), ptr32(setup[_SIN + _CLEAR])
    lat_set, lat_clear, lat = ptr32(setup[_LAT]), ptr32(setup[_LAT + _CLEAR]), setup[_LAT + _BIT]
    at = 0
    while at < size:
        word = stream[at]  # the byte that goes first is the low one
        at += 1
        under = word >> 8 & 15
        left = ((word & 255) << 4 | word >> 12) + 1 + under
        # Whole words are unrolled, up to LAT or, if it rises for just the last clock, to the end.
        words = (left if under == 1 else left - under) >> 4 & setup[_UNROLL]
        if words:
            left -= words << 4
            # fmt: off
            while True:
                word = stream[at]
                at += 1
                if word & 128: sin_set[0] = sin
                else: sin_clear[0] = sin
                sclk_set[0] = sclk; sclk_clear[0] = sclk
                if word & 64: sin_set[0] = sin
                else: sin_clear[0] = sin
                sclk_set[0] = sclk; sclk_clear[0] = sclk
                if word & 32: sin_set[0] = sin
                else: sin_clear[0] = sin
                sclk_set[0] = sclk; sclk_clear[0] = sclk
                if word & 16: sin_set[0] = sin
                else: sin_clear[0] = sin
                sclk_set[0] = sclk; sclk_clear[0] = sclk
                if word & 8: sin_set[0] = sin
                else: sin_clear[0] = sin
                sclk_set[0] = sclk; sclk_clear[0] = sclk
                if word & 4: sin_set[0] = sin
                else: sin_clear[0] = sin
                sclk_set[0] = sclk; sclk_clear[0] = sclk
                if word & 2: sin_set[0] = sin
                else: sin_clear[0] = sin
                sclk_set[0] = sclk; sclk_clear[0] = sclk
                if word & 1: sin_set[0] = sin
                else: sin_clear[0] = sin
                sclk_set[0] = sclk; sclk_clear[0] = sclk
                word >>= 8
                if word & 128: sin_set[0] = sin
                else: sin_clear[0] = sin
                sclk_set[0] = sclk; sclk_clear[0] = sclk
                if word & 64: sin_set[0] = sin
                else: sin_clear[0] = sin
                sclk_set[0] = sclk; sclk_clear[0] = sclk
                if word & 32: sin_set[0] = sin
                else: sin_clear[0] = sin
                sclk_set[0] = sclk; sclk_clear[0] = sclk
                if word & 16: sin_set[0] = sin
                else: sin_clear[0] = sin
                sclk_set[0] = sclk; sclk_clear[0] = sclk
                if word & 8: sin_set[0] = sin
                else: sin_clear[0] = sin
                sclk_set[0] = sclk; sclk_clear[0] = sclk
                if word & 4: sin_set[0] = sin
                else: sin_clear[0] = sin
                sclk_set[0] = sclk; sclk_clear[0] = sclk
                if word & 2: sin_set[0] = sin
                else: sin_clear[0] = sin
                sclk_set[0] = sclk; sclk_clear[0] = sclk
                words -= 1
                if not words: break
                if word & 1: sin_set[0] = sin
                else: sin_clear[0] = sin
                sclk_set[0] = sclk; sclk_clear[0] = sclk
            if under == 1: lat_set[0] = lat
            if word & 1: sin_set[0] = sin
            else: sin_clear[0] = sin
            sclk_set[0] = sclk; sclk_clear[0] = sclk
            # fmt: on
        unsent = 0
        while left:  # the other clocks, paced by repeating each store
            if left == under:
                for _ in range(setup[_REST]):
                    lat_set[0] = lat
            if not unsent:
                word = stream[at] << 8 | stream[at] >> 8
                unsent = 16
                at += 1
            unsent -= setup[_WIDTH]
            levels = word >> unsent
            pin = _SIN
            while pin != setup[_END]:
                ptr32(setup[pin + _CLEAR - (levels & 1)])[0] = setup[pin + _BIT]
                levels >>= 1
                pin += 3
            for _ in range(setup[_REPEATS]):
                sclk_clear[0] = sclk
            for _ in range(setup[_REPEATS]):
                sclk_set[0] = sclk
            sclk_clear[0] = sclk
            left -= 1
        left = words = setup[_REST]  # counted down, which is twice as fast as a `for`
        while left:
            lat_set[0] = lat
            left -= 1
        while words:
            lat_clear[0] = lat
            words -= 1


class ViperBus(CpuBus):
    def __init__(self, link: "Link") -> None:
        super().__init__(link)
        setup = [0, 0, 0, link.width]
        pins = dict(zip(link.lanes, link.sins))
        by_lane = [pins.get(lane) for lane in range(max(pins) + 1)]
        setup.append(_SIN + 3 * len(by_lane))
        for pin in [link.sclk, link.lat] + by_lane:
            setup += gpio.describe(pin)
        self._setup = array("I", setup)
        self.send = send  # type: ignore[method-assign]  # no Python frame in between
        self._retime(cpu_hz())
        link.lease.retimers.append(self._retime)

    def _retime(self, hz: int) -> None:
        link, setup = self.link, self._setup
        period_ns = 1e9 / link.hz
        # An unrolled bit is three stores, and SCLK is high for one of them: 10 ns at least.
        paced = link.lines > 1 or gpio.stores(10, hz) > 1 or gpio.stores(period_ns, hz) > 3
        setup[_UNROLL] = 0 if paced else 0xFFFF
        setup[_REPEATS], setup[_REST] = gpio.stores(period_ns / 2, hz), gpio.stores(link.latch_ns, hz)

    def packet_us(self, clocks: int) -> float:
        setup = self._setup
        cycles = 24 if setup[_UNROLL] else 70 + 60 * self.link.lines + 60 * setup[_REPEATS]
        return (1000 + clocks * cycles) * 1e6 / cpu_hz()

    def prepare(self, stream: "Stream") -> object:
        setup = self._setup
        return setup[_SCLK + _BIT], setup[_SIN + _BIT], stream, len(stream) // 2, setup
