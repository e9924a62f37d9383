"""A scan that an ESP32's DMA plays with no CPU. Every line, SCLK too, is a bit of a stream of samples."""

import time
from array import array

from ..port.parallel.ring import Ring
from ..port.reset_guard import guard
from ..port.validate import Unavailable
from .unattended import Unattended

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ..bus import Link
    from ..port.parallel import Parallel
    from .request import Request


class Sweep:
    """One group's samples in each frame, and where in them the kernels are to write."""

    def __init__(self, size: int) -> None:
        self.samples = [bytearray(size)]
        self.shifts, self.pulses = array("I"), array("I")


class DmaScan(Unattended):
    """`dma_timing.build_dma` makes one."""

    def __init__(self, request: "Request", link: "Link", bus: "Parallel", kernels: "Any") -> None:
        super().__init__(request, link)
        self._bus, self._kernels = bus, kernels
        self._blank = link.lines + 2 if link.gate else -1  # its line
        self._units = [0, 0]  # that each frame's samples have
        self._running = False

    def feed(
        self, planes: bytearray, setup: "array[int]", sweeps: "list[Sweep]", order: "Sequence[int]", ns: int
    ) -> None:
        self._planes, self._setup, self._sweeps, self._sample_ns = planes, setup, sweeps, ns
        self._single = len(sweeps[0].samples) == 1
        frames = [[sweeps[group].samples[frame] for group in order] for frame in (0, -1)]
        self._ring = Ring(self._bus, frames, ns)

    def start(self) -> None:
        from .dma_self_test import self_test

        bus, lease = self._bus, self.lease
        # After a soft reset the DMA would play whatever the heap came to hold, so it must be stopped.
        if not guard(lease, self._halt):
            raise Unavailable("needs MicroPython 1.25 or later, to stop at a soft reset")
        lease.undo.append(bus.power_down)
        lease.undo.append(self._halt)
        self._go_dark()
        cycles = self_test(bus, self.link.lines, self._kernels, self._setup)
        self._fill(0, self.most)
        self._running = True
        if not self._ring.start(2 * self._sample_ns // (25 * cycles), 2):  # a cycle is 6.25 ns
            raise Unavailable("%s passed its self-test, but does not run at full speed" % bus.name)
        for line in range(len(bus.pins)):
            bus.connect(line, line, line == self._blank)  # so a sample of 0 is dark
        self._play(0)

    def _halt(self) -> None:
        """Allocates nothing and runs no viper, for the sake of a soft reset."""
        bus = self._bus
        try:
            if self._running:
                if self._blank > 0:
                    bus.disconnect(self._blank)
                self._ring.rest()  # no plane is left half shifted
        finally:
            self._running = False
            bus.release()
            self._go_dark()

    def _fill(self, frame: int, unit: int) -> None:
        stale, self._units[frame] = self._units[frame] != unit, 0  # in case this is interrupted
        for sweep in self._sweeps:
            self._kernels.expand(sweep.samples[frame], self._planes, self._setup, sweep.shifts)
            if stale:
                self._kernels.retime(sweep.samples[frame], self._setup, sweep.pulses, unit)
        self._units[frame] = unit

    def _play(self, frame: int) -> None:
        self._asked_at = time.ticks_ms()
        self._ring.play(frame)

    def back(self) -> "Any":
        return self._planes

    def show(self, frame: bytearray, unit: int) -> None:
        self.wait()  # until then, the other samples may still be read
        if self._single:  # dark for a moment, so that it does not tear
            self._ring.rest()
        other = 0 if self._single else 1 - self._ring.frame
        self._fill(other, unit)
        self._play(other)

    def wait(self) -> None:
        if not (self._ring.wait() and self._running):
            self.lease.check()
            self.lease.close()
            raise OSError("the scan stopped, as something took or reset %s or its DMA" % self._bus.name)

    def swapped(self) -> bool:
        if abs(time.ticks_diff(time.ticks_ms(), self._asked_at)) > self._ring.cycle_us // 500 + 2:
            self.wait()  # which tells a DMA that has stopped
        return self._ring.begun()
