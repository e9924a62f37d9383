"""What the CPU does after each latch: select the row, wait, and let the plane shine. In plain Python."""

from ..port.runtime import const, cpu_hz, sleeper

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from ..bus import Link
    from .select import Selector

    Slot = tuple[bytes, float, float]  # the writes that select its row; microseconds to wait, and to shine

WHOLE = const(1024)  # the unit at full brightness


class Pulses:
    """After `begin`, each call of `play(argument)` plays the next slot."""

    shortest_us = 50.0  # below this, the time that it takes to move BLANK would spoil the weights
    argument: "Any" = None

    def __init__(self, link: "Link", rows: "Selector") -> None:
        self._blank, self._rows, self._sleep_us = link.gate, rows, sleeper()
        self.write_us = 3e9 / cpu_hz()  # a call
        self.slot_us = 4 * self.write_us

    def load(self, slots: "Iterable[Slot]") -> None:
        self._slots = [(writes, -int(-wait // 1), int(lit + 0.5)) for writes, wait, lit in slots]

    def begin(self, unit: int) -> None:
        self._next, self._unit = 0, unit

    def play(self, argument: object) -> None:
        writes, wait, lit = self._slots[self._next]
        self._next += 1
        if writes:
            self._rows.play(writes)
        if wait:
            self._sleep_us(wait)
        if lit and self._blank:
            lit = lit * self._unit >> 10
            write, sleep_us = self._blank.write, self._sleep_us
            write(0)
            sleep_us(lit)
            write(1)
