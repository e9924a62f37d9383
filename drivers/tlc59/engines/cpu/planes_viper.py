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

    from ...scan.request_setup import Request
    from .. import Link
    from .planes import Pulse

# The words of `setup`.
_NEXT = const(0)  # the address of the next slot
_DATA = const(1)  # and of the frame's first plane
_UNIT = const(2)
_SLOTS = const(3)  # to play in one call
_RUNS = const(4)  # in a plane
_STRIDE = const(5)  # the bytes of a run
_WIDTH = const(6)  # the bits of a clock
_UNROLLED = const(7)  # the same, if the SINs share a register and need no pacing; else 0
_PAUSE = const(8)  # spins for half a period of SCLK, if the loop is too fast
_REST = const(9)  # stores that last `latch_ns`
_HOLD = const(10)  # spins for the outputs, or a row pin, to settle
_RUN_LIGHT = const(11)  # what a run is worth
_OTHER_BITS = const(12)  # the address of a second register's table, or 0
# Pins, as `gpio.describe` gives them.
_SCLK = const(13)
_LAT = const(16)
_BLANK = const(19)
_SIN = const(22)
_OTHER_SIN = const(25)
_WORDS = const(28)

# A slot is these words, and then an address and a bit for each write to a row pin.
_WRITES = const(0)
_WAIT = const(1)  # in spins
_LIGHT = const(2)  # in spins, at a unit of 1,024

_FINE = const(6)  # light is in 64ths of a spin, to keep a run's worth exact


@micropython.viper
def play(job):
    table, sclk, setup = job
    _play(table, sclk, setup)


# ruff: noqa: E702
# fmt: off
@micropython.viper
def _play(table: ptr32, sclk: int, setup: ptr32):
    """`table` has a register's SIN bits for a clock's bits, wherever in a byte they lie."""
    sin_set, sin_clear, sins = ptr32(setup[_SIN]), ptr32(setup[_SIN + 1]), setup[_SIN + 2]
    sclk_set, sclk_clear = ptr32(setup[_SCLK]), ptr32(setup[_SCLK + 1])
    lat_set, lat_clear, lat = ptr32(setup[_LAT]), ptr32(setup[_LAT + 1]), setup[_LAT + 2]
    off, on, blank = ptr32(setup[_BLANK]), ptr32(setup[_BLANK + 1]), setup[_BLANK + 2]
    width, stride, unrolled = setup[_WIDTH], setup[_STRIDE], setup[_UNROLLED]
    pause, other_bits, run_light = setup[_PAUSE], setup[_OTHER_BITS], setup[_RUN_LIGHT]
    at, slots, lowest = setup[_DATA], setup[_SLOTS], (1 << width) - 1
    runs = setup[_RUNS]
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
            if unrolled == 8:
                sin_clear[0] = sins; sin_set[0] = table[clocks[0]]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[clocks[1]]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[clocks[2]]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[clocks[3]]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[clocks[4]]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[clocks[5]]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[clocks[6]]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[clocks[7]]; sclk_set[0] = sclk; sclk_clear[0] = sclk
            elif unrolled == 1:
                byte = clocks[0]
                sin_clear[0] = sins; sin_set[0] = table[byte & 128]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[byte & 64]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[byte & 32]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[byte & 16]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[byte & 8]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[byte & 4]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[byte & 2]; sclk_set[0] = sclk; sclk_clear[0] = sclk
                sin_clear[0] = sins; sin_set[0] = table[byte & 1]; sclk_set[0] = sclk; sclk_clear[0] = sclk
            else:
                for index in range(width):
                    byte, unsent = clocks[index], 8
                    while unsent:
                        unsent -= width
                        value = byte >> unsent & lowest
                        sin_clear[0] = sins
                        sin_set[0] = table[value]
                        if other_bits:
                            ptr32(setup[_OTHER_SIN + 1])[0] = setup[_OTHER_SIN + 2]
                            ptr32(setup[_OTHER_SIN])[0] = ptr32(other_bits)[value]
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
        runs = setup[_RUNS] if slots else 0
        at += 2  # a packet's header

        spins = setup[_HOLD]
        while spins:
            spins -= 1
        for _ in range(setup[_REST]):
            lat_set[0] = lat
        for _ in range(setup[_REST]):
            lat_clear[0] = lat
        slot = ptr32(setup[_NEXT])
        end = 3 + 2 * slot[_WRITES]
        setup[_NEXT] = setup[_NEXT] + 4 * end
        for write in range(3, end, 2):
            spins = setup[_HOLD]
            while spins:
                spins -= 1
            ptr32(slot[write])[0] = slot[write + 1]
        light = slot[_LIGHT] * setup[_UNIT] >> 10 - _FINE
        spins = slot[_WAIT]
        while spins:
            spins -= 1
# fmt: on


class Pulses:
    """With `shifts` it sends the planes too, and `player` plays them. Without, a bus does."""

    shortest_us = 0.3

    def __init__(self, link: "Link", request: "Request", shifts: bool) -> None:
        self._link, self._rows, self.play = link, request.rows, play
        self._step_us = request.step_ns / 1000
        self.runs = 2 * request.words if shifts else 0
        self.measure()

    def measure(self) -> None:
        """Time the loop at this CPU clock, with no pin's bit. `load` must follow."""
        link, hz = self._link, cpu_hz()
        setup = self._setup = array("I", bytes(4 * _WORDS))
        by_register: dict[int, list[int]] = {}  # each one's bit for every lane
        for lane, pin in zip(link.lanes, link.sins if self.runs else ()):
            address, _, bit = gpio.describe(pin)
            by_register.setdefault(address, [0] * 8)[lane] = bit
        self._tables = [array("I", bytes(1024)) for _ in by_register] or [setup]
        self.argument = self._tables[0], 0, setup
        for slot in (_SCLK, _LAT, _BLANK, _SIN, _OTHER_SIN):
            self._put(slot, gpio.describe(None))
        setup[_WIDTH] = setup[_UNROLLED] = link.width
        if len(by_register) > 1:
            setup[_OTHER_BITS], setup[_UNROLLED] = addressof(self._tables[1]), 0
        self._time_the_loops(hz)

        self.lost_us = 1.5 / self._per_us
        hold_us = max(link.settle_ns / 1000, self._step_us)
        self.write_us, self.slot_us = 60e6 / hz + hold_us, 300e6 / hz + 2 * hold_us
        setup[_HOLD] = 1 + int(hold_us * self._per_us)
        setup[_RUNS], setup[_RUN_LIGHT] = self.runs, round(self.run_us * self._per_us * (1 << _FINE))
        self._put(_BLANK, gpio.describe(link.gate))
        if self.runs:
            setup[_STRIDE], setup[_REST] = link.width, gpio.stores(link.latch_ns, hz)
            self._put(_SCLK, gpio.describe(link.sclk))
            self._put(_LAT, gpio.describe(link.lat))
            self._put_sins(by_register)
            self.argument = self._tables[0], setup[_SCLK + 2], setup

    def _time_the_loops(self, hz: int) -> None:
        setup, spins, period_us = self._setup, hz // 4000, 1e6 / self._link.hz
        slot = array("I", (0, spins, 0))
        idle_us = self._trial_us(slot)
        setup[_SLOTS] = 1
        self._per_us = spins / (self._trial_us(slot) - idle_us)
        setup[_SLOTS], self.run_us = 0, 0.0
        if not self.runs:
            return
        setup[_RUNS] = runs = hz // 80_000
        self.run_us = (self._trial_us(slot) - idle_us) / runs
        # SCLK is high for one store, which must be 10 ns; and a clock is well over a 12th of its run.
        if gpio.stores(10, hz) > 1 or self.run_us / 12 < period_us:
            setup[_UNROLLED], setup[_PAUSE] = 0, 1 + int(period_us / 2 * self._per_us)
            setup[_RUNS] = runs = 1 + int(runs * self.run_us / (self.run_us + 8 * period_us))
            self.run_us = (self._trial_us(slot) - idle_us) / runs

    def _trial_us(self, slot: "array[int]") -> int:
        setup, shortest = self._setup, 1 << 29
        for _ in range(3):  # an interrupt can only make a trial longer
            setup[_NEXT] = setup[_DATA] = addressof(slot)  # any bytes will do for data
            began = time.ticks_us()
            play(self.argument)
            shortest = min(shortest, time.ticks_diff(time.ticks_us(), began))
        return shortest

    def _put(self, slot: int, words: "list[int]") -> None:
        self._setup[slot : slot + len(words)] = array("I", words)

    def _put_sins(self, by_register: "dict[int, list[int]]") -> None:
        for slot, table, (address, by_lane) in zip((_SIN, _OTHER_SIN), self._tables, by_register.items()):
            gpio.fill_table(table, by_lane[: self._link.width] * 8)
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
        self._setup[_SLOTS] = slots if self.runs else 1

    def begin(self, unit: int) -> None:
        self._setup[_NEXT], self._setup[_UNIT] = self._first, unit

    def player(self, frames: "list[bytearray]", units: "list[int]") -> "Callable[[int], None]":
        """It plays a whole frame, by its index. The caller keeps the frames."""
        first_planes = [addressof(frame) + 2 for frame in frames]

        def play_frame(index: int) -> None:
            setup = self._setup
            setup[_NEXT], setup[_DATA], setup[_UNIT] = self._first, first_planes[index], units[index]
            play(self.argument)

        return play_frame
