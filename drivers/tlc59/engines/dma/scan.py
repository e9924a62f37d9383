"""A scan that an ESP32's DMA plays with no CPU. Every wire, SCLK too, is a bit of a stream of samples."""

import time
from array import array

from ...port.reset_guard import guard
from ...port.validate import Unavailable
from ..unattended import Unattended
from .ring import REST, Ring
from .self_test import self_test

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...scan import Control, Fit
    from ...scan.request_setup import Request
    from .. import Link
    from .samples_setup import Samples


class Piece:
    """Some samples, and where the kernels write in them. If they show the picture, each frame has a copy."""

    def __init__(self, samples: bytearray) -> None:
        self.samples = [samples]
        self.shifts, self.pulses = array("I"), array("I")


class DmaScan(Unattended):
    """Pictures are painted in `frame`, and then spread into the samples of the `cycle`'s pieces."""

    def __init__(
        self,
        request: "Request",
        link: "Link",
        fit: "Fit",
        dark: "bytearray | None",
        control: "Control | None",
        form: "Samples",
        frame: bytearray,
        cycle: "list[Piece]",
    ) -> None:
        super().__init__(request, link, fit, dark)
        self.control, self._frame = control, frame
        self._bus, self._ram, self._kernels = form.bus, form.ram, form.kernels
        self._setup, self._sample_ns = form.setup, form.ns
        self._pieces = [piece for piece in set(cycle) if piece.shifts]
        self._single = len(cycle[0].samples) == 1
        frames = [[piece.samples[at] for piece in cycle] for at in (0, -1)]
        self._ring = Ring(form.bus, form.ram, frames, form.ns)
        self._blank = link.lines + 2 if link.gate and link.part.GATE_DARK else -1  # its bit
        self._units = [0, 0]  # that each frame's samples have
        self._running, self._shown = False, REST

    def start(self) -> None:
        bus, lease = self._bus, self.lease
        # After a soft reset the DMA would play whatever the heap came to hold, so it must be stopped.
        if not guard(lease, self._halt):
            raise Unavailable("needs MicroPython 1.25 or later, to stop at a soft reset")
        lease.hold(bus.name)
        lease.undo.append(bus.power_down)
        lease.undo.append(self._halt)
        self._go_dark(ending=False)
        cycles = self_test(bus, self._ram, self._link.lines, self._kernels, self._setup)
        self._fill(0, self.max_unit)
        self._running = True
        if not self._ring.start(2 * self._sample_ns // (25 * cycles), 2):  # a cycle is 6.25 ns
            raise Unavailable("%s passed its self-test, but does not run at full speed" % bus.name)
        for wire in range(len(bus.pins)):
            bus.connect(wire, wire, wire == self._blank)  # so a sample of 0 is dark
        self._play_frame(0)

    def _halt(self) -> None:
        """Allocates nothing and runs no viper, for the sake of a soft reset."""
        bus = self._bus
        try:
            if self._running:
                if self._blank > 0:
                    bus.disconnect(self._blank)
                self._ring.change(REST)  # no plane is left half shifted, and no burst half given
        finally:
            self._running = False
            bus.release()
            self._go_dark()

    def _fill(self, frame: int, unit: int) -> None:
        stale, self._units[frame] = self._units[frame] != unit, 0  # in case this is interrupted
        for piece in self._pieces:
            self._kernels.expand(piece.samples[frame], self._frame, self._setup, piece.shifts)
            if stale and piece.pulses:
                self._kernels.retime(piece.samples[frame], self._setup, piece.pulses, unit)
        self._units[frame] = unit

    def _play_frame(self, frame: int) -> None:
        self._shown = frame
        if not self.dark.depth:
            self.resume()
            if self.dark.depth:  # a callback has opened a block meanwhile
                self.rest()

    def rest(self) -> None:
        self._ring.change(REST)

    def resume(self) -> None:
        self._asked_at = time.ticks_ms()
        self._ring.play(self._shown)

    def exact(self, stream: bytearray) -> "Callable[[], None]":
        from ..link_setup import open_bus

        bus, wires = self._bus, range(self._link.lines + 2)  # with SCLK and LAT
        send_by_cpu = open_bus(self._link, "viper").exact(stream)

        def send() -> None:
            try:
                for wire in wires:
                    bus.disconnect(wire)
                send_by_cpu()
            finally:
                for wire in wires:
                    bus.connect(wire, wire)

        return send

    def back(self) -> bytearray:
        return self._frame

    def show(self, frame: bytearray, unit: int) -> None:
        if self.control:
            self.control.stamp(frame, unit)
        self.wait()  # until then, the other samples may still be read
        if self._single:  # dark for a moment, so that it does not tear
            self._shown = REST
            self.rest()
        other = 0 if self._single else 1 - self._shown
        self._fill(other, unit)
        self._play_frame(other)

    def wait(self) -> None:
        if not (self._ring.wait() and self._running):
            self.lease.check()
            self.lease.close()
            raise OSError("the scan stopped, as something took or reset %s or its DMA" % self._bus.name)

    def swapped(self) -> bool:
        if abs(time.ticks_diff(time.ticks_ms(), self._asked_at)) > self._ring.cycle_us // 500 + 2:
            self.wait()  # which tells a DMA that has stopped
        return self._ring.begun()
