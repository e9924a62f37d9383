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
    from .request import Request


class CpuBursts(CpuScan):
    def __init__(self, request: "Request", link: "Link", engine: str) -> None:
        super().__init__(request, link, engine)
        gsclk: Any = link.gate
        self._clock, self._chips, self._lead_in = Counted(gsclk), request.chips, request.lead_in
        self._share = 0.9 if self._timer else 1
        self._gap_us = 1 + int(request.gap_us)
        self.bits = request.choose_bits(self._rate_at, 9, 12, 16)
        frame = bursts.dark_frame(self, self._chips, self._bus.grain, b"")
        self._frames = [frame, bytearray(frame)]

    def _rate_at(self, bits: int) -> float:
        self._clocks = bursts.clocks(bits, self._lead_in)
        self._lit_us = int(self.height * self._clocks * self._clock.clock_us)
        sending_us = 16 * self._bus.packet_us(16 * self._chips) + self._bus.packet_us(16)
        self._busy_us = self._lit_us + self.height * (sending_us + self._gap_us + 1.5e10 / cpu_hz())
        return self._rate()

    def _start_bus(self) -> None:
        bus = self._bus
        self.rows.release()
        bus.start()
        self._clock.start(self.lease)
        self._dark = bus.prepare(commands.dark(self._chips, bus.grain))
        self._go_dark()
        ends = list(self.offsets[1:]) + [len(self._frames[0])]
        self._jobs = [
            [bus.prepare(memoryview(frame)[a:b]) for a, b in zip([0] + ends, ends)] for frame in self._frames
        ]

    def _go_dark(self) -> None:
        try:
            self.rows.cut()
        finally:
            self._bus.send(self._dark)
        self.rows.park()

    def _frame(self, index: int) -> None:
        rows, jobs = self.rows, self._jobs[index]
        for row in range(len(jobs)):
            rows.play(self._route[row])
            self._sleep_us(self._gap_us)
            self._bus.send(jobs[row])
            self._clock.pulse(self._clocks)
        rows.play(self._route[-1])

    def _finish(self, index: int, unit: int) -> int:
        commands.put_current(self._frames[index], self._chips, unit, self._bus.grain)
        return 0
