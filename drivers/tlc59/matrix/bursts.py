"""A multiplexed TLC59482 frame. With XRFRESH set, 512 * 2^k clocks after a LATGS show 9 + k bits."""

from ..protocol import commands
from ..protocol.commands import LATGS, MAX_BC, SEGMENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .scan import Scan


def clocks(bits: int, lead_in: bool) -> int:
    """The lead-in is dark if the chip repeats it after each LATGS, and one more lit segment if not."""
    return (1 << bits) + SEGMENT * lead_in


class Frame:
    """Function control, so that a chip that lost power mends itself; then each row's data and LATGS."""

    def __init__(self, scan: "Scan", grain: int, pause: bytes) -> None:
        self._chips, self._grain = chips, _ = scan.panel.chips, grain
        control = commands.function_control(chips)
        row = commands.grayscale(chips) + pause + commands.alone(LATGS) + pause
        start, size = self.start, self.row_size = len(control), len(row)
        # Two spare bytes keep one frame from touching the next in memory.
        self.stream = memoryview(control + bytes(row) * scan.panel.height + b"  ")[:-2]
        self._control = self.stream[:start]
        self.set_current(0)
        # With no segment lit for all of its 512 clocks, every burst ends dark.
        scan.top, scan.packing = SEGMENT - 1 << scan.bits - 9, [2, 1, 16 - scan.bits]
        scan.most = MAX_BC
        scan.place = lambda row, channel: (start + row * size) // 2 + commands.word_of(channel, chips)

    def set_current(self, current: int) -> None:
        commands.put_current(self._control, self._chips, current, self._grain)
