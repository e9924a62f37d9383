"""A multiplexed TLC59482 frame. With XRFRESH set, 512 * 2^k clocks after a LATGS show 9 + k bits."""

from array import array

from ..protocol import commands
from ..protocol.commands import LATGS, MAX_BC, SEGMENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .base import Scan


def clocks(bits: int, lead_in: bool) -> int:
    """The lead-in is dark if the chip repeats it after each LATGS, and one more lit segment if not."""
    return (1 << bits) + SEGMENT * lead_in


def dark_frame(scan: "Scan", chips: int, grain: int, pause: bytes) -> bytearray:
    """Function control, so that a chip that lost power mends itself; then each row's data and LATGS.

    Tells the scan where the rows lie, and its range of levels.
    """
    control = commands.function_control(chips)
    commands.put_current(control, chips, 0, grain)
    row = commands.grayscale(chips) + pause + commands.alone(LATGS) + pause
    scan.offsets = array("I", range(len(control), len(control) + scan.height * len(row), len(row)))
    # With no segment lit for all of its 512 clocks, every burst ends dark.
    scan.top, scan.most = SEGMENT - 1 << scan.bits - 9, MAX_BC
    return control + bytes(row) * scan.height
