"""Lights each channel in turn, and then each row."""

import time

from ..matrix.layout import Layout

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..matrix import Matrix
    from ..wiring import Wiring
    from .hookup import Hookup


def walk_chain(
    hardware: "Wiring", hookup: "Hookup", chips: int, seconds: float, echo: "Callable[[str], None]"
) -> None:
    with hardware._chips(chips=chips) as chain:
        for channel in range(len(chain)):
            echo(_name(hookup, chips, channel))
            chain.fill(0)
            chain[channel] = chain.MAX_VALUE
            chain.show()
            time.sleep(seconds)


def plain_matrix(hardware: "Wiring", hookup: "Hookup", chips: int) -> "Matrix":
    """A multiplexed row may only ever be lit by a scan. This has a band of every channel for each line."""
    width, rows, switches = hookup.link.part.OUTPUTS * chips, hookup.height, hookup.rows.channels

    def led(x: int, y: int, color: int) -> "tuple[int, int] | None":
        channel = y // rows * width + x
        return None if channel in switches else (y % rows, channel)

    return hardware.matrix(
        width=width,
        height=rows * hookup.link.lines,
        chips=chips,
        order=None,
        scan=rows if hookup.rows.kind == "address" else None,
        white_balance=(1, 1, 1),
        layout=led if switches else Layout(tile=(width, rows)),  # which needs no table
    )


def walk_matrix(matrix: "Matrix", hookup: "Hookup", seconds: float, echo: "Callable[[str], None]") -> None:
    width, rows, lines = matrix.width, hookup.height, hookup.link.lines

    def show(name: str) -> None:
        echo(name)
        matrix.show()
        matrix.wait()
        matrix.refresh(seconds)
        matrix.fill(0)

    for channel in range(width * lines):
        if channel not in hookup.rows.channels:
            matrix.vline(channel % width, channel // width * rows, rows, 255)
            show(_name(hookup, matrix.chips, channel))
    for row in range(rows):
        for line in range(lines):
            matrix.hline(0, line * rows + row, width, 255)
        show("Row %d" % row)


def _name(hookup: "Hookup", chips: int, channel: int) -> str:
    if hookup.rows.channels:  # a 74HC595 may come before the chips
        return "Channel %d" % channel
    outputs = hookup.link.part.OUTPUTS
    line, chip = divmod(channel // outputs, chips)
    where = " on sin[%d]" % line if hookup.link.lines > 1 else ""
    return "Channel %d: OUT%d of chip %d%s" % (channel, channel % outputs, chip, where)
