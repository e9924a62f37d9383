"""A multiplexed TLC59482 by PIO: each row gets a counted burst of GSCLK while the next is shifted."""

from array import array

from ..port.runtime import cpu_hz
from ..protocol import commands
from . import bursts
from .pio_scan import PioScan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..bus import Link
    from .request import Request


class PioBursts(PioScan):
    def __init__(self, request: "Request", link: "Link") -> None:
        from ..bus.pio_program import packet_program, sclk_timing
        from ..port.pio.program import cycles
        from .pio_programs import burster, step_words

        super().__init__(request, link)
        chips = self._chips = request.chips
        program, pulse, step = burster(link, self.rows, request.gsclk_hz, self.flag)
        steps = step_words(link, self.rows, self.height)
        gap = min(32767, cycles(1000 * request.gap_us, program.divider))
        divider, low, high = sclk_timing(link, link.latch_ns)
        packet = 4 + 2 * cycles(link.latch_ns, divider)
        shifting = 16 * divider * (16 * chips * (low + high) + packet + 1)
        between: float = divider * (16 * (low + high) + packet + 14) + program.divider * (gap + 9)
        between += step * (sum(map(len, steps)) / 2 / self.height - 1)

        def rate_at(bits: int) -> float:
            burst = bursts.clocks(bits, request.lead_in) * pulse
            length = max(burst, shifting) + between
            self.duty, self.rate = burst / length, cpu_hz() / (length * self.height)
            return self.rate

        self.bits = request.choose_bits(rate_at, 9, 12, 16)
        self.cycle_hz = self.rate
        self.load(program, packet_program(link, self.flag), 2 * shifting)
        count = bursts.clocks(self.bits, request.lead_in) - 1
        times = array("H", [half for row in steps for half in row + [count & 0xFFFF, gap << 1 | count >> 16]])
        self.feed_times(times, [(0, 2 * len(times))])
        frame = bursts.dark_frame(self, chips, 1, b"\0\0")
        self.feed_frames(frame, [(0, len(frame))])
        self.darken_with(commands.dark(chips, 1))

    def show(self, frame: bytearray, unit: int) -> None:
        commands.put_current(frame, self._chips, unit, 1)
        self._play()
