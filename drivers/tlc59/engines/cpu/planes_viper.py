"""`planes.Pulses` in viper. No Python runs while BLANK is low, so none can leave a row lit.

On the "viper" engine one call plays a whole frame, and shifts each plane while the one before it shines.
A plane is shifted in *runs* of eight clocks. Light is counted in spins of a loop, and a run is worth so many.
"""

import time
from array import array

import micropython
from micropython import const
from uctypes import addressof

from ...port import gpio
from ...port.runtime import cpu_hz

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from _viper import ptr8, ptr32

    from ...scan.setup import Request
    from .. import Link
    from .planes import Pulse

# A table has the first register's SIN bits for each value of a clock's bits, and then these.
_NEXT = const(256)  # the address of the next slot
_DATA = const(257)  # and of the frame's first plane
_UNIT = const(258)
_SLOTS = const(259)  # to play in one call
_RUNS = const(260)  # in a plane
_STRIDE = const(261)  # the bytes of a run
_WIDTH = const(262)  # the bits of a clock
_UNROLLED = const(263)  # whether a clock is a byte, for one register, with no pacing
_PAUSE = const(264)  # spins for half a period of SCLK; 0 if the loop is slow enough without
_REST = const(265)  # stores that last `latch_ns`
_HOLD = const(266)  # spins for the outputs, or a row pin, to settle
_RUN_LIGHT = const(267)  # what a run is worth
_OTHER_BITS = const(268)  # the address of the second register's SIN bits, or 0
# Pins, as `gpio.describe` gives them.
_SCLK = const(269)
_LAT = const(272)
_BLANK = const(275)
_SIN = const(278)
_OTHER_SIN = const(281)
_WORDS = const(284)

# A slot is these words, and then an address and a bit for each write to a row pin.
_WRITES = const(0)
_WAIT = const(1)  # in spins
_LIGHT = const(2)  # in spins, at a unit of 1,024

_FINE = const(6)  # light is counted in 64ths of a spin, so that a run's worth is exact enough


# ruff: noqa: E702
@micropython.viper
def play(table: ptr32):
    sclk = table[_SCLK + 2]  # the second variable, so that it lives in a register
    sin_set, sin_clear, sins = ptr32(table[_SIN]), ptr32(table[_SIN + 1]), table[_SIN + 2]
    sclk_set, sclk_clear = ptr32(table[_SCLK]), ptr32(table[_SCLK + 1])
    lat_set, lat_clear, lat = ptr32(table[_LAT]), ptr32(table[_LAT + 1]), table[_LAT + 2]
    off, on, blank = ptr32(table[_BLANK]), ptr32(table[_BLANK + 1]), table[_BLANK + 2]
    width, stride, unrolled = table[_WIDTH], table[_STRIDE], table[_UNROLLED]
    pause, other_bits, run_light = table[_PAUSE], table[_OTHER_BITS], table[_RUN_LIGHT]
    at, slots, lowest = table[_DATA], table[_SLOTS], (1 << width) - 1
    runs = table[_RUNS]
    light = 0
    while True:
        lit = 0
        if runs and light >= run_light:
            lit = 1
            on[0] = blank
        elif light:
            spins = light >> _FINE
            on[0] = blank
            while spins:
                spins -= 1
            off[0] = blank
        while runs:
            clocks = ptr8(at)
            at += stride
            if unrolled:
                # fmt: off
                sin_clear[0] = sins; sin_set[0] = table[clocks[0]]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[clocks[1]]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[clocks[2]]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[clocks[3]]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[clocks[4]]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[clocks[5]]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[clocks[6]]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[clocks[7]]; sclk_set[0] = sclk; sclk_clear[0] = sclk
            # fmt: on
            else:
                for index in range(width):
                    byte, unsent = clocks[index], 8
                    while unsent:
                        unsent -= width
                        value = byte >> unsent & lowest
                        sin_clear[0] = sins
                        sin_set[0] = table[value]
                        if other_bits:
                            ptr32(table[_OTHER_SIN + 1])[0] = table[_OTHER_SIN + 2]
                            ptr32(table[_OTHER_SIN])[0] = ptr32(other_bits)[value]
                        if pause:
                            spins = pause
                            while spins:
                                spins -= 1
                            sclk_set[0] = sclk
                            spins = pause
                            while spins:
                                spins -= 1
                        sclk_set[0] = sclk
                        sclk_clear[0] = sclk
            runs -= 1
            light -= run_light
            if (light < run_light or not runs) and lit:
                spins = light >> _FINE
                while spins:
                    spins -= 1
                off[0] = blank
                lit = 0
        if not slots:
            return
        slots -= 1
        runs = table[_RUNS] if slots else 0
        at += 2  # a packet's header

        spins = table[_HOLD]
        while spins:
            spins -= 1
        for _ in range(table[_REST]):
            lat_set[0] = lat
        for _ in range(table[_REST]):
            lat_clear[0] = lat
        slot = ptr32(table[_NEXT])
        end = 3 + 2 * slot[_WRITES]
        table[_NEXT] = table[_NEXT] + 4 * end
        for write in range(3, end, 2):
            spins = table[_HOLD]
            while spins:
                spins -= 1
            ptr32(slot[write])[0] = slot[write + 1]
        light = slot[_LIGHT] * table[_UNIT] >> 10 - _FINE
        spins = slot[_WAIT]
        while spins:
            spins -= 1


class Pulses:
    """With `shifts` it sends the planes too, and `player` plays them. Without, a bus does."""

    shortest_us = 0.3

    def __init__(self, link: "Link", request: "Request", shifts: bool) -> None:
        self._link, self._rows, self.play = link, request.rows, play
        self._step_us = request.step_ns / 1000
        self.runs = 2 * request.chips if shifts else 0
        self.measure()

    def measure(self) -> None:
        """Time the loop at this clock of the CPU's, with no pin's bit in the table. `load` must follow."""
        link, hz = self._link, cpu_hz()
        table = self.argument = array("I", bytes(4 * _WORDS))
        by_register: dict[int, list[int]] = {}
        for lane, pin in zip(link.lanes, link.sins if self.runs else ()):
            address, _, bit = gpio.describe(pin)
            by_register.setdefault(address, [0] * 8)[lane] = bit
        for slot in (_SCLK, _LAT, _BLANK, _SIN, _OTHER_SIN):
            table[slot], table[slot + 1], _ = gpio.describe(None)
        if len(by_register) > 1:
            self._other_bits = array("I", bytes(1024))
            table[_OTHER_BITS] = addressof(self._other_bits)
        table[_WIDTH], table[_UNROLLED] = link.width, link.width == 8 and not table[_OTHER_BITS]
        self._time_the_loops(hz)
        self._hold_us = max(link.settle_ns / 1000, self._step_us)
        self.write_us, self.slot_us = 60e6 / hz + self._hold_us, 200e6 / hz + 2 * self._hold_us
        table[_HOLD] = 1 + int(self._hold_us * self._per_us)
        self._put(_BLANK, gpio.describe(link.gate))
        table[_RUNS], table[_RUN_LIGHT] = self.runs, round(self.run_us * self._per_us * (1 << _FINE))
        if self.runs:
            table[_STRIDE], table[_REST] = link.width, gpio.stores(link.latch_ns, hz)
            self._put(_SCLK, gpio.describe(link.sclk))
            self._put(_LAT, gpio.describe(link.lat))
            self._put_sins(by_register)

    def _time_the_loops(self, hz: int) -> None:
        """Each trial takes a few milliseconds."""
        table, spins, period_us = self.argument, hz // 4000, 1e6 / self._link.hz
        self._script = array("I", (0, spins, 0))
        idle_us = self._trial_us()
        table[_SLOTS] = 1
        self._per_us = spins / (self._trial_us() - idle_us)
        table[_SLOTS], self.run_us = 0, 0.0
        if not self.runs:
            return
        table[_RUNS] = runs = hz // 80_000
        self.run_us = (self._trial_us() - idle_us) / runs
        # SCLK is high for one store, which must be 10 ns; and a clock is well over a 12th of its run.
        if gpio.stores(10, hz) > 1 or self.run_us / 12 < period_us:
            table[_UNROLLED], table[_PAUSE] = 0, 1 + int(period_us / 2 * self._per_us)
            table[_RUNS] = runs = 1 + int(runs * self.run_us / (self.run_us + 8 * period_us))
            self.run_us = (self._trial_us() - idle_us) / runs

    def _trial_us(self) -> int:
        table, shortest = self.argument, 1 << 29
        for _ in range(3):  # an interrupt can only make a trial longer
            table[_NEXT], table[_DATA] = addressof(self._script), addressof(table)
            began = time.ticks_us()
            play(table)  # type: ignore[arg-type]
            shortest = min(shortest, time.ticks_diff(time.ticks_us(), began))
        return shortest

    def _put(self, slot: int, words: "list[int]") -> None:
        self.argument[slot : slot + len(words)] = array("I", words)

    def _put_sins(self, by_register: "dict[int, list[int]]") -> None:
        """Each register comes with its bit for every lane."""
        for slot, (address, by_lane) in zip((_SIN, _OTHER_SIN), by_register.items()):
            bits = self.argument if slot == _SIN else self._other_bits
            for lane in range(self._link.width):
                for value in range(1 << lane):
                    bits[value | 1 << lane] = bits[value] | by_lane[lane]
            pin = next(pin for pin in self._link.sins if gpio.describe(pin)[0] == address)
            self._put(slot, gpio.describe(pin)[:2] + [sum(by_lane)])

    def load(self, pulses: "Iterable[Pulse]") -> None:
        script, per_us, slots = array("I"), self._per_us, 0
        pins = [gpio.describe(pin) for pin in self._rows.pins]
        for pulse in pulses:
            wait = 1 + int(max(pulse.wait_us, self._link.settle_ns / 1000) * per_us)
            script.extend(array("I", (len(pulse.writes), wait, int(pulse.lit_us * per_us + 0.5))))
            for write in pulse.writes:
                high, low, bit = pins[write >> 1]
                script.extend(array("I", (high if write & 1 else low, bit)))
            slots += 1
        self._script, self._first = script, addressof(script)
        self.argument[_SLOTS] = slots if self.runs else 1

    def begin(self, unit: int) -> None:
        table = self.argument
        table[_NEXT], table[_UNIT] = self._first, unit

    def player(self, frames: "list[bytearray]", units: "list[int]") -> "Callable[[int], None]":
        """A function that plays a whole frame, by its index. The caller keeps the frames."""
        first_planes = [addressof(frame) + 2 for frame in frames]

        def play_frame(index: int) -> None:
            table = self.argument
            table[_NEXT], table[_DATA], table[_UNIT] = self._first, first_planes[index], units[index]
            play(table)  # type: ignore[arg-type]

        return play_frame
