"""The DMA scan proves itself on this very board, before it lights anything.

It plays a known pattern slowly and reads the pins back. Only SCLK and the first SIN move, which takes each
bit of the samples in turn: LAT, BLANK and the rows rest, so the LEDs stay dark whatever comes out.
"""

import time
from array import array

from ...port.runtime import const
from ...port.validate import Unavailable
from .ring import REST, Ring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from . import Parallel
    from .ram import Ram

_DIVIDER = const(250)
_PRESCALE = const(60)
_SAMPLE_NS = const(93_750)  # that those give, or twice that
_LAP = const(16)  # samples: a byte's eight clocks
_TRIES = const(8)  # an interrupt can spoil a capture


def _byte(frame: int, wire: int) -> int:
    """No two are rotations of each other, and the first changes if its clocks are reordered."""
    return (2 * wire + 23) % 32 ^ 255 * frame


class _Watcher:
    """Python is too slow to follow the samples, so viper notes them and they are judged afterwards."""

    def __init__(self, bus: "Parallel", sclk: int, kernels: "Any") -> None:
        self._name, self._sin, self._sclk = bus.name, bus.pins[0], bus.pins[sclk]
        self._kernels, self._inputs = kernels, array("I", bus.input_of(sclk) + bus.input_of(0))

    def fail(self, reason: str) -> Unavailable:
        return Unavailable("%s failed its self-test: %s" % (self._name, reason))

    def _capture(self, levels: bytearray) -> None:
        if self._kernels.capture(levels, self._inputs) < len(levels):
            raise self.fail("SCLK on GPIO %s never moved, or the pattern did not loop" % self._sclk.number)

    def see(self, byte: int, wire: int) -> None:
        """Wait for a lap that carries this byte."""
        wanted = sum((byte >> bit & 1) * 3 << 2 * bit for bit in range(8))
        levels = bytearray(2 * _LAP)  # which hold a whole lap, wherever they start
        for _ in range(_TRIES):
            self._capture(levels)
            seen = 0
            for count, level in enumerate(levels, 1):
                seen = seen << 1 & 0xFFFF | level & 1 ^ self._sin.inverted
                if seen == wanted and level >> 1 != self._sclk.inverted and count >= _LAP:
                    return
        same_bits = bin(seen).count("1") == bin(wanted).count("1")
        reason = (
            "the samples came in the wrong order" if same_bits else "the samples were not those in memory"
        )
        raise self.fail(
            "%s: bit %d read %04X on GPIO %s, not %04X" % (reason, wire, seen, self._sin.number, wanted)
        )

    def cycles(self) -> int:
        """How many cycles of the divided clock a sample takes."""
        shortest = 1 << 29
        levels = bytearray(8 * _LAP)  # so many that the call's own time hardly counts
        for _ in range(3):  # an interrupt can only make them seem longer
            began = time.ticks_us()
            self._capture(levels)
            shortest = min(shortest, 1000 * time.ticks_diff(time.ticks_us(), began) // len(levels))
        for cycles in (1, 2):
            if 0.75 < shortest / (cycles * _SAMPLE_NS) < 1.25:
                return cycles
        raise self.fail("a sample took %d us, not 94 or 188" % (shortest // 1000))


def self_test(bus: "Parallel", ram: "Ram", sclk: int, kernels: "Any", setup: "array[int]") -> int:
    """Raises Unavailable, with the reason. `sclk` is that pin's wire. Gives `_Watcher.cycles`."""
    wires = [wire for wire in range(len(bus.pins)) if wire != sclk]
    frames = []
    for frame in (0, 1):
        samples = bytearray(_LAP * bus.size)
        kernels.mark(samples, setup, 1, _LAP, 2, 1 << sclk)
        for clock in range(8):
            bits = sum((_byte(frame, wire) >> 7 - clock & 1) << wire for wire in wires)
            kernels.mark(samples, setup, 2 * clock, 2 * clock + 2, 1, bits)
        frames.append([ram.copy(samples[: len(samples) // 2]), ram.copy(samples[len(samples) // 2 :])])
    ring, watcher = Ring(bus, ram, frames, 2 * _SAMPLE_NS), _Watcher(bus, sclk, kernels)
    try:
        if not ring.start(_DIVIDER, _PRESCALE):
            raise watcher.fail("its DMA read no descriptor")
        bus.connect(0, 0)
        bus.connect(sclk, sclk)
        ring.change(0)
        watcher.see(_byte(0, 0), 0)
        cycles = watcher.cycles()
        ring.change(1)
        watcher.see(_byte(1, 0), 0)
        if not ring.begun():
            raise watcher.fail("its DMA does not tell which frame it plays")
        for wire in wires[1:]:
            bus.connect(0, wire)
            watcher.see(_byte(1, wire), wire)
        return cycles
    finally:
        try:
            ring.change(REST)
        finally:
            bus.release()
