"""A multiplexed TLC59482 by PIO: each row gets a counted burst of GSCLK while the next is shifted."""

from array import array

from ..bus import pins
from ..port import pio
from ..port.pio import scans
from ..port.runtime import cpu_hz
from ..protocol import commands
from . import bursts
from .pio_scan import PioScan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..bus import Link
    from ..port.pins import Pin


class Engine(PioScan):
    def prepare(self, link: "Link", gsclk: "Pin", options: "dict[str, Any]") -> None:
        self._reserve_flag(link, gsclk)
        self._lead_in = options["lead_in"]
        burster, self._pulse = scans.burster(gsclk, options["gsclk_hz"], self._out, self._idle, self._flag)
        self._gap = min(32767, pio.cycles(1000 * self._gap_us, burster.divider))
        divider, low, high = pio.clock(link.baudrate or link.part.SCLK_HZ, link.part.LATCH_NS)
        packet = 4 + 2 * pio.cycles(link.part.LATCH_NS, divider)
        self._shifting = 16 * divider * (16 * self.panel.chips * (low + high) + packet + 1)
        self._between = divider * (16 * (low + high) + packet + 14) + burster.divider * (self._gap + 9)
        self._choose_bits(9, 12, 16)
        self._reserve(burster, pio.packet_program(link, self._flag), 2 * self._shifting)

        count = bursts.clocks(self.bits, self._lead_in) - 1
        times = (count & 0xFFFF, self._gap << 1 | count >> 16)
        self._timing = array(
            "H", [half for row in range(self.panel.height) for half in self._pattern(row) + times]
        )
        self._frames = [bursts.Frame(self, 1, b"\0\0") for _ in range(3)]
        self._buffers = [frame.stream for frame in self._frames]
        # There is no BLANK, so going dark takes commands, and these must work with the PIO stopped.
        self._plain_bus = pins.Engine(link)
        self._dark = commands.dark(self.panel.chips, 1)

    def _plan(self, bits: int) -> float:
        burst = bursts.clocks(bits, self._lead_in) * self._pulse
        length = max(burst, self._shifting) + self._between
        self.duty, self.cycle_hz = burst / length, cpu_hz() / (length * self.panel.height)
        return self.cycle_hz

    def _go_dark(self) -> None:
        self.panel.rows.park()
        self._gate.output(0)
        self._plain_bus.start()
        self._plain_bus.send(self._dark)
        self._link.park()

    def levels(self) -> "Any":
        self._back = self._loop.free()
        return self._buffers[self._back]

    def show(self, unit: int) -> None:
        self._frames[self._back].set_current(unit)
        self._loop.play(self._back)
