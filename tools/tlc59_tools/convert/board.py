"""What a board asks of a frame file: its panel's size and colours, and the room in its flash."""

from pathlib import Path
from typing import NamedTuple

from .. import resources
from .frame_file import Size

# The file system of each target's usual board, in KB.
_STORAGE = {
    "rp2040": ("a Pico", 1408),
    "rp2350": ("a Pico 2", 3072),
    "esp32": ("a 4 MB ESP32", 2048),
    "circuitpython": ("a Pico with CircuitPython", 1024),
}
_DRIVERS_KB = 250


class Panel(NamedTuple):
    size: Size
    grey: bool


def panel_of(wiring: Path) -> Panel:
    from ..wiring_file import matrix_of  # loads the simulator, which the rest does not need

    with matrix_of(wiring, min_refresh_hz=0) as (_, matrix):
        return Panel((matrix.width, matrix.height), not matrix.order)


def size_warning(length: int, wiring: Path | None) -> str | None:
    target = (wiring and resources.board_target(wiring)) or "rp2040"
    for family, (board, kilobytes) in _STORAGE.items():
        room = (kilobytes - _DRIVERS_KB) * 1024
        if target.startswith(family) and length > room:
            return (
                f"the output is {length / 1e6:.1f} MB, and will not fit on {board}, which has about "
                f"{room / 1e6:.1f} MB beside the drivers; use fewer frames, a lower --fps, or --grey"
            )
    return None
