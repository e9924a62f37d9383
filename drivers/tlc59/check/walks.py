"""Lights each channel in turn, and then each row."""

import time

from ..matrix.layout import Layout

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..matrix import Matrix
    from ..wiring import Wiring
    from .parts import Parts


def walk_chain(
    hardware: "Wiring", parts: "Parts", chips: int, seconds: float, echo: "Callable[[str], None]"
) -> None:
    with hardware._chips(chips=chips) as chain:
        for channel in range(len(chain)):
            echo(_name(parts, chips, channel))
            chain.fill(0)
            chain[channel] = chain.MAX_VALUE
            chain.show()
            time.sleep(seconds)


def plain_matrix(hardware: "Wiring", parts: "Parts", chips: int) -> "Matrix":
    """A multiplexed row may only ever be lit by a scan. This has a band of every channel for each line."""
    width, rows, switches = 16 * chips, parts.height, parts.rows.channels

    def led(x: int, y: int, color: int) -> "tuple[int, int] | None":
        channel = y // rows * width + x
        return None if channel in switches else (y % rows, channel)

    return hardware.matrix(
        width=width,
        height=rows * parts.link.lines,
        chips=chips,
        order=None,
        scan=rows if parts.rows.kind == "address" else None,
        white_balance=(1, 1, 1),
        layout=led if switches else Layout(tile=(width, rows)),  # which needs no table
    )


def walk_matrix(matrix: "Matrix", parts: "Parts", seconds: float, echo: "Callable[[str], None]") -> None:
    width, rows, lines = matrix.width, parts.height, parts.link.lines

    def show(name: str) -> None:
        echo(name)
        matrix.show()
        matrix.wait()
        matrix.refresh(seconds)
        matrix.fill(0)

    for channel in range(width * lines):
        if channel not in parts.rows.channels:
            matrix.vline(channel % width, channel // width * rows, rows, 255)
            show(_name(parts, matrix.chips, channel))
    for row in range(rows):
        for line in range(lines):
            matrix.hline(0, line * rows + row, width, 255)
        show("Row %d" % row)


def _name(parts: "Parts", chips: int, channel: int) -> str:
    if parts.rows.channels:  # a 74HC595 may come before the chips
        return "Channel %d" % channel
    line, chip = divmod(channel >> 4, chips)
    where = " on sin[%d]" % line if parts.link.lines > 1 else ""
    return "Channel %d: OUT%d of chip %d%s" % (channel, channel & 15, chip, where)
