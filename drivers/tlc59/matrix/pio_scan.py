"""Scans that PIO and DMA run with no CPU: what the two families share."""

from ..port import pio
from ..port.reset_guard import guard
from ..port.runtime import claims, cpu_hz, load
from ..port.validate import Unavailable
from .scan import Scan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any

    from ..bus import Link
    from ..port.pins import Pin


class PioScan(Scan):
    if TYPE_CHECKING:
        _buffers: list[Any]  # three frames: one playing, one next, and one to draw in
        _timing: array[int]  # four 16-bit halves a slot, as pio/scans.py reads them

        def _go_dark(self) -> None: ...

    def _reserve_flag(self, link: "Link", gate: "Pin") -> None:
        """`gate` is BLANK or GSCLK."""
        rows = self.panel.rows
        self._link, self._gate, self.lease = link, gate, link.lease
        self._backend = pio.backend([link.sin, link.sclk, link.lat, gate] + rows.pins)
        self._out: list[Any] = sorted(rows.pins, key=lambda pin: pin.number or 0)
        if self._out and self._out[-1].number - self._out[0].number >= len(self._out):
            raise Unavailable("the row pins must be neighbours, not %s" % [pin.number for pin in rows.pins])
        self._idle = rows.off * ((1 << len(self._out)) - 1)
        free = [flag for flag in (6, 4, 2, 0) if ("irq", flag) not in claims]
        if not free:
            raise Unavailable("no free IRQ flag")
        self._flag = free[0]
        self.lease.hold(("irq", self._flag))

    def _reserve(self, row_program: pio.Program, shifter: pio.Program, row_cycles: int) -> None:
        """The shifter never runs for more than `row_cycles` without a pause."""
        self._row_us = 1 + row_cycles // (cpu_hz() // 1_000_000)
        self._machines = self._backend.reserve(self._link, [row_program, shifter], 2)
        self._looping = load(self._backend.__name__ + "_loop")

    def _pattern(self, row: int) -> "tuple[int, int]":
        rows = self.panel.rows
        levels = sum(level << self._out.index(pin) for pin, level in zip(rows.pins, rows.levels(row)))
        return levels & 0xFFFF, levels >> 16

    def start(self) -> None:
        self.lease.undo.append(self._halt)
        self._go_dark()
        row_machine, shifter = self._machines
        row_machine.start()
        shifter.start()
        self.lease.undo.append(self._halt)  # before the machines' own undoing, which would freeze the pins
        guard(self.lease, self._halt)
        self._timing_loop = self._looping.Loop(row_machine, [self._timing], 2 * len(self._timing))
        self._loop = self._looping.Loop(shifter, self._buffers, len(self._buffers[0]))

    def _halt(self) -> None:
        """Allocates nothing on MicroPython, for the sake of a soft reset."""
        row_machine, shifter = self._machines
        try:
            row_machine.stop()
            self._gate.output(self.panel.part.MAX_VALUE == 1)
            self.panel.rows.park()
            self._sleep_us(self._row_us)  # the shifter runs on to its next pause: half a command is another
        finally:
            shifter.stop()
            self._go_dark()

    def swapped(self) -> bool:
        return bool(self._loop.swapped())
