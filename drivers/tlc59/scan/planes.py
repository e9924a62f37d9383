"""A frame of bit planes before anything is painted in it."""

from ..bus import packet
from .plan import DARK

SETUP_ONLY = True
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..bus import Link
    from .plan import Plan
    from .request import Request


def dark_packet(request: "Request", link: "Link", selected: int = -1) -> bytearray:
    """No column on. Where the chain switches the rows, only this row is, or none."""
    stream, rows, line_length = packet(request.chips, 0, link.width), request.rows, 16 * request.chips
    for row, channel in enumerate(rows.channels):
        bit = channel % line_length * link.width + channel // line_length
        stream[-1 - (bit >> 3)] |= (rows.off ^ (row == selected)) << (bit & 7)
    return stream


def dark_frame(request: "Request", link: "Link", plan: "Plan", headers: bool) -> bytearray:
    """A plane for each slot: as a bus stream, or with no headers."""
    skip = 0 if headers else 2
    dark = dark_packet(request, link)[skip:]
    size = len(dark)
    frame = bytearray(size * request.height * sum(map(len, plan.groups)))
    if headers or request.rows.channels:
        at, lit = 0, dark
        for row, plane, _, first in plan.slots(request.height):
            if first and request.rows.channels:
                lit = dark_packet(request, link, row)[skip:]
            frame[at : at + size] = dark if plane == DARK else lit
            at += size
    return frame
