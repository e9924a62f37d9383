"""Greyscale on the on/off parts by PIO: each bit plane shines for its weight while the next is shifted."""

from array import array

from ..port.pio import cycles, scans
from ..port.runtime import const, cpu_hz
from .pio_scan import PioScan
from .scan import Planes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..bus import Link
    from ..port.pins import Pin

_VISIBLE_HZ = const(2000)  # faster would only cost duty and dimming range
_PASSES = const(8)
_LONGEST = const(32767)  # cycles; with the row gap, a dark time still fits 16 bits


def _schedule(bits: int, shift: int) -> "list[list[tuple[int, int]]]":
    """For each pass over the rows, its (plane, weight) slots. Shifting a plane takes `shift` units."""
    smallest = max(1, 1 << bits >> 6)
    while smallest < shift:  # a shorter piece would only wait for the shifter
        smallest *= 2
    count = min(_PASSES, max(1, (1 << bits - 1) // smallest)) if bits > 6 else 1
    passes: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    lengths = [0] * count
    for plane in range(bits - 1, -1, -1):
        pieces = min(count, max(1, (1 << plane) // smallest))
        step, weight = count // pieces, (1 << plane) // pieces
        for at in range(lengths.index(min(lengths[:step])), count, step):
            passes[at].append((plane, weight))
            lengths[at] += max(weight, shift)
    return passes


class Engine(PioScan):
    def prepare(self, link: "Link", blank: "Pin", options: "dict[str, Any]") -> None:
        self._reserve_flag(link, blank)
        rows, size = self.panel.height, 2 * self.panel.chips
        shifter, self._shift = scans.shifter(link, 8 * size, self._flag)
        blanker, self._latching, self._settling = scans.blanker(
            link, blank, self._out, self._idle, self._flag
        )
        self._gap = min(_LONGEST, cycles(1000 * self._gap_us))
        self.least = cycles(link.part.BLANK_LOW_NS)
        self._choose_bits(1, 12, 14)
        self._reserve(blanker, shifter, self._shift)

        slots: list[tuple[int, int, int]] = []
        self._timing = array("H", range(4 * rows * sum(map(len, self._passes))))
        patterns = [self._pattern(row) for row in range(rows)]
        at = 0
        for one_pass in self._passes:
            slots += [(slot[0], (at + n) * size, len(one_pass) * size) for n, slot in enumerate(one_pass)]
            for pattern in patterns:
                for _ in one_pass:
                    self._timing[4 * at], self._timing[4 * at + 1] = pattern
                    at += 1
        self._planes = Planes(self, slots)
        self._buffers = [memoryview(bytearray(at * size + 2))[:-2] for _ in range(3)]
        self._weights = [array("H", [slot[1] for slot in one_pass]) for one_pass in self._passes]
        del self._passes
        self._set_unit(self.most)

    def _plan(self, bits: int) -> float:
        hz, rows, total = cpu_hz(), self.panel.height, (1 << bits) - 1
        passes = _PASSES if bits > 6 else 1
        # A long chain shines longer, so that waiting for the shifter does not take most of the time.
        lit = max(hz // (_VISIBLE_HZ * rows) * passes, min(24 * self._shift, hz // (240 * rows)))
        unit = max(self.least, lit // total)
        self._passes = _schedule(bits, -(-self._shift // unit))
        unit = self.most = min(unit, _LONGEST // self._passes[0][0][1])
        length = 0
        for one_pass in self._passes:
            for n, (_, weight) in enumerate(one_pass):
                shining = self._settling + (0 if n else self._gap) + weight * unit
                length += self._latching + max(shining, self._shift)
        self.duty, self.cycle_hz = total * unit / length, hz / (rows * length)
        return self.cycle_hz * len(self._passes)

    def _set_unit(self, unit: int) -> None:
        """What a slot loses in light it gains in dark, so the refresh rate stays."""
        timing, spare = self._timing, self.most - unit
        at = 2
        self._unit = 0  # in case this is interrupted
        for weights in self._weights:
            for _ in range(self.panel.height):
                gap = self._gap
                for slot in range(len(weights)):
                    timing[at], timing[at + 1] = weights[slot] * unit - 1, gap + weights[slot] * spare
                    gap = 0
                    at += 4
        self._unit = unit

    def _go_dark(self) -> None:
        self._gate.output(1)
        self.panel.rows.park()
        self._link.park()

    def levels(self) -> "Any":
        return self._planes.levels

    def show(self, unit: int) -> None:
        index = self._loop.free()
        self._planes.split(self._buffers[index])
        # Neither frame may shine with the other's larger unit: that could break the budget.
        if unit < self._unit:
            self._set_unit(unit)
        self._loop.play(index)
        if unit > self._unit:
            self.wait()
            self._set_unit(unit)
