"""A multiplexed TLC59482 by CPU: send a row, then give it a counted burst of GSCLK."""

from ..port.runtime import cpu_hz
from ..protocol import commands
from ..protocol.gsclk import Counted
from . import bursts
from .cpu_scan import CpuScan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..bus import Link
    from ..port.pins import Pin


class Engine(CpuScan):
    def prepare(self, link: "Link", gsclk: "Pin", options: "dict[str, Any]") -> None:
        self._connect(link, gsclk, options)
        self._clock, self._lead_in = Counted(gsclk), options["lead_in"]
        self._share = 0.9 if self._timer else 1
        self._whole_gap_us = 1 + int(self._gap_us)
        self._choose_bits(9, 12, 16)
        if self._kernels:
            clock = self._clock
            self._steps = self._sleep_us, self._whole_gap_us, clock.kernel, self._clocks, clock.setup
        self._frames = [bursts.Frame(self, self._bus.grain, b"") for _ in range(2)]

    def _plan(self, bits: int) -> float:
        rows = self.panel.height
        self._clocks = bursts.clocks(bits, self._lead_in)
        self._lit_us = int(rows * self._clocks * self._clock.clock_us)
        sending_us = 16 * self._bus.packet_us(16 * self.panel.chips) + self._bus.packet_us(16)
        self._busy_us = self._lit_us + rows * (
            sending_us + self._gap_us + (3e9 if self._kernels else 2e10) / cpu_hz()
        )
        return self._rate()

    def _start_bus(self) -> None:
        bus = self._bus
        self.panel.rows.park()
        bus.start()
        self._clock.start(self.lease)
        self._dark = bus.prepare(commands.dark(self.panel.chips, bus.grain))
        bus.send(self._dark)
        self._jobs = []
        for frame in self._frames:
            ends = [frame.start + frame.row_size * (row + 1) for row in range(self.panel.height)]
            self._jobs.append([bus.prepare(frame.stream[a:b]) for a, b in zip([0] + ends, ends)])

    def _go_dark(self) -> None:
        try:
            self.panel.rows.park()
        finally:
            self._bus.send(self._dark)

    def _frame(self, buffer: int) -> None:
        rows, jobs = self.panel.rows, self._jobs[buffer]
        if self._kernels:
            self._kernels.bursts(jobs, self._bus.send, self._table, self._steps)
            return
        for row in range(len(jobs)):
            rows.select(row)
            self._sleep_us(self._whole_gap_us)
            self._bus.send(jobs[row])
            self._clock.pulse(self._clocks)
        rows.deselect()

    def levels(self) -> "Any":
        return self._frames[1 - self._front].stream

    def _fill(self, buffer: int, unit: int) -> int:
        self._frames[buffer].set_current(unit)
        return 0
