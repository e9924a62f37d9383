"""Greyscale on the on/off parts by CPU: shift a bit plane, then let it shine for its weight."""

from array import array

from ..bus import packet
from ..port import gpio
from ..port.runtime import const, cpu_hz
from .cpu_scan import TICK_US, CpuScan, microseconds
from .scan import Planes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..bus import Link
    from ..port.pins import Pin

_TRIAL_SPINS = const(20_000)


class Engine(CpuScan):
    def prepare(self, link: "Link", blank: "Pin", options: "dict[str, Any]") -> None:
        self._connect(link, blank, options)
        self._kernel = self._kernels and self._kernels.planes
        self._per_us = self._spins_per_us() if self._kernel else 1  # the unit is in spins, or microseconds
        # Below this, the time that it takes to move BLANK would spoil the weights.
        self.least = 1 + int(self._per_us) if self._kernel else 50
        self._share = 0.5 if self._kernel or self._timer else 1
        self._choose_bits(1, 4 if self._kernel else 1, 14)

        rows, bits, one = self.panel.height, self.bits, bytes(packet(self.panel.chips))
        self._planes = Planes(self, [(plane, 2 + plane * len(one), bits * len(one)) for plane in range(bits)])
        self._streams = [memoryview(bytearray(one * (rows * bits))) for _ in range(2)]
        pins = gpio.describe(blank) + [gpio.stores(link.part.SETTLE_NS)] if self._kernel else [0] * 4
        timing = [rows, bits, 1 + int(self._gap_us * self._per_us), self.most]
        self._setups = [array("I", pins + timing) for _ in range(2)]

    def _spins_per_us(self) -> float:
        setup = array("I", gpio.describe(None) + [0, 1, 0, _TRIAL_SPINS, 0])
        nothing = array("I", gpio.writes([], []) * 2)
        shortest = 1 << 29
        for _ in range(3):  # an interrupt can only make a trial longer
            began = microseconds()
            self._kernel(None, None, nothing, setup)
            shortest = min(shortest, microseconds(began))
        return _TRIAL_SPINS / shortest

    def _plan(self, bits: int) -> float:
        rows = self.panel.rows
        python_us = 0 if self._kernel else 3e9 / cpu_hz()  # a call
        row_us = self._gap_us + python_us * (3 + rows.decoded * len(rows.pins))
        plane_us = self._bus.packet_us(16 * self.panel.chips) + 3 * python_us
        return self._share_out(bits, self.panel.height * (row_us + bits * plane_us))

    def _share_out(self, bits: int, dark_us: float) -> float:
        units = self.panel.height * ((1 << bits) - 1)
        lit_us = max(0.9 * self._share * TICK_US - dark_us, dark_us / 3)
        self.most = min(32767, max(self.least, int(lit_us * self._per_us / units)))
        self._lit_us = int(units * self.most / self._per_us)
        self._busy_us = dark_us + self._lit_us
        return self._rate()

    def _retune(self) -> None:
        self._share_out(self.bits, max(0, self._busy_us - self._lit_us))

    def _start_bus(self) -> None:
        rows, size = self.panel.rows, 2 + 2 * self.panel.chips
        # Where taking BLANK would pulse it low, it stays on its pull-up until zeros are latched.
        if not self._gate.starts_low:
            self._gate.output(1)
        rows.park()
        self._bus.start()
        self._send = self._bus.send
        self._jobs = [
            [self._bus.prepare(stream[at : at + size]) for at in range(0, len(stream), size)]
            for stream in self._streams
        ]
        self._send(self._jobs[0][0])
        self._gate.output(1)

    def _go_dark(self) -> None:
        try:
            self._gate.write(1)
        finally:
            self.panel.rows.park()

    def _frame(self, buffer: int) -> None:
        jobs, setup = self._jobs[buffer], self._setups[buffer]
        if self._kernel:
            self._kernel(jobs, self._send, self._table, setup)
        else:
            blank, sleep_us = self._gate.write, self._sleep_us
            bits = self.bits
            for row in range(self.panel.height):
                self.panel.rows.select(row)
                sleep_us(setup[6])
                for plane in range(bits):
                    self._send(jobs[row * bits + plane])
                    blank(0)
                    sleep_us(setup[7] << plane)
                    blank(1)
            self.panel.rows.deselect()

    def levels(self) -> "Any":
        return self._planes.levels

    def _fill(self, buffer: int, unit: int) -> int:
        self._planes.split(self._streams[buffer])
        self._setups[buffer][7] = unit
        return self._lit_us * ((self.most - unit) * 1024 // self.most) // 1024
