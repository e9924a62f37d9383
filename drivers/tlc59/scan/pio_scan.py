"""Scans that PIO and DMA run with no CPU: what the two families share."""

from ..port.reset_guard import guard
from ..port.runtime import claims, const, cpu_hz, load
from ..port.validate import Unavailable
from .unattended import Unattended

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Sequence
    from typing import Any

    from ..bus import Link
    from ..port.pio.program import Program
    from .request import Request

_LARGE_BYTES = const(8192)


class PioScan(Unattended):
    def __init__(self, request: "Request", link: "Link") -> None:
        from ..port.pio import backend

        super().__init__(request, link)
        self._backend = backend(link.data_pins + [link.lat, link.gate] + self.rows.pins)
        if load("rp2"):
            from ..port.pio.loop_rp2 import Loop
        else:
            from ..port.pio.loop_rp2pio import Loop  # type: ignore[assignment]
        self._looper: Any = Loop
        self.copies = Loop.FRAMES == 1  # whether a plane that shines twice takes twice the RAM
        free = [flag for flag in (6, 4, 2, 0) if ("irq", flag) not in claims]
        if not free:
            raise Unavailable("no free IRQ flag")
        self.flag = free[0]
        self.lease.hold(("irq", self.flag))

    def load(self, row_program: "Program", shifter: "Program", row_cycles: int) -> None:
        """The shifter never runs for more than `row_cycles` without a pause."""
        link = self.link
        self._row_us = 1 + row_cycles // (cpu_hz() // 1_000_000)
        programs = [row_program, shifter]
        self._machines = self._backend.reserve(link.lease, programs, link.state_machines, link.dma_channels)
        self._backend = None  # so that it can leave RAM

    def feed_times(self, times: "array[int]", pieces: "Sequence[tuple[int, int]]") -> None:
        self._times = times
        self._time_loop = self._looper(self._machines[0], [times], pieces)

    def feed_frames(self, frame: bytearray, pieces: "Sequence[tuple[int, int]]") -> None:
        # A third frame saves show() from waiting, but a large picture takes longer to draw than that wait.
        count = min(self._looper.FRAMES, 2 if len(frame) > _LARGE_BYTES else 3)
        frames = [frame] + [bytearray(frame) for _ in range(count - 1)]
        self._loop = self._looper(self._machines[1], frames, pieces)
        # Bound here, as a board takes 30 us to find a method.
        self._play = self._loop.play
        if count != 2:
            self.back = self._loop.back  # type: ignore[method-assign]

    def start(self) -> None:
        self.lease.undo.append(self._halt)
        self._go_dark()
        for machine in self._machines:
            machine.start()
        self.lease.undo.append(self._halt)  # before the machines' own undoing, which would freeze the pins
        guard(self.lease, self._halt)
        self._time_loop.start()
        self._loop.start()

    def _halt(self) -> None:
        """Allocates nothing on MicroPython, for the sake of a soft reset."""
        row_machine, shifter = self._machines
        try:
            row_machine.stop()
            self._close_gate()
            self.rows.cut()
            self._sleep_us(self._row_us)  # the shifter runs on to its next pause: half a command is another
        finally:
            shifter.stop()
            self._go_dark()

    def back(self) -> "Any":
        self.wait()
        return self._loop.back()

    def swapped(self) -> bool:
        return bool(self._loop.swapped())
