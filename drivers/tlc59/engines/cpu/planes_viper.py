"""`planes.Pulses` in viper. No Python runs while BLANK is low, so none can leave a row lit."""

import time
from array import array

import micropython
from micropython import const
from uctypes import addressof

from ...port import gpio
from ...port.runtime import cpu_hz

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from _viper import ptr32

    from ...scan.setup import Request
    from .. import Link
    from .planes import Pulse

# A script is these two words, and then pulses.
_NEXT = const(0)  # in bytes from its start
_UNIT = const(1)
_FIRST = const(8)
# A pulse waits, writes a bit to one register, spins, and writes it to another.
_ON = const(0)
_OFF = const(1)
_BIT = const(2)
_WAIT = const(3)
_SPINS = const(4)  # at a unit of 1,024
_MORE = const(5)  # in this slot
_PULSE_BYTES = const(24)

_TRIAL_SPINS = const(20_000)


@micropython.viper
def play(address: int):
    """Viper takes an address sooner than a buffer, and a constant index sooner than a sum."""
    spins = 0  # the second variable, so that it lives in a register
    script = ptr32(address)
    while True:
        pulse = ptr32(script[_NEXT] + address)
        script[_NEXT] = script[_NEXT] + _PULSE_BYTES
        spins = pulse[_WAIT]
        while spins:
            spins -= 1
        on = ptr32(pulse[_ON])
        off = ptr32(pulse[_OFF])
        bit = pulse[_BIT]
        spins = pulse[_SPINS] * script[_UNIT] + 512 >> 10
        on[0] = bit
        while spins:
            spins -= 1
        off[0] = bit
        if not pulse[_MORE]:
            return


class Pulses:
    shortest_us = 0.3

    def __init__(self, link: "Link", request: "Request") -> None:
        self._link, self._rows, self.play = link, request.rows, play
        self._step_us = request.step_ns / 1000
        self.write_us, self.slot_us = 90e6 / cpu_hz() + self._step_us, 300e6 / cpu_hz()
        self._script = array("I", [0, 0] + gpio.describe(None) + [_TRIAL_SPINS, 0, 0])
        trial, shortest = addressof(self._script), 1 << 29
        for _ in range(3):  # an interrupt can only make a trial longer
            self.begin(0)
            began = time.ticks_us()
            play(trial)
            shortest = min(shortest, time.ticks_diff(time.ticks_us(), began))
        self._per_us = _TRIAL_SPINS / shortest

    def load(self, pulses: "Iterable[Pulse]") -> None:
        script, per_us, settle_us = array("I", (0, 0)), self._per_us, self._link.settle_ns / 1000
        hold = 1 + int(max(settle_us, self._step_us) * per_us)
        pins = [gpio.describe(pin) for pin in self._rows.pins]
        blank, nothing = gpio.describe(self._link.gate), gpio.describe(None)
        for pulse in pulses:
            for write in pulse.writes:
                high, low, bit = pins[write >> 1]
                register = high if write & 1 else low
                script.extend(array("I", (register, register, bit, hold, 0, 1)))
            dark, light, bit = blank if pulse.lit_us else nothing
            wait = 1 + int(max(pulse.wait_us, settle_us) * per_us)
            script.extend(array("I", (light, dark, bit, wait, int(pulse.lit_us * per_us + 0.5), 0)))
        if len(script) == len(self._script):  # the same slots, retuned: a bus may have their address
            self._script[:] = script
        else:
            self._script = script
        self.argument = addressof(self._script)

    def slow_down(self, factor: float) -> None:
        self._per_us /= factor

    def begin(self, unit: int) -> None:
        script = self._script
        script[_NEXT], script[_UNIT] = _FIRST, unit
