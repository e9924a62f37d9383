"""Where there is no viper, tries the painter in `built_ins` in place of plain Python."""

from ...port.heap import Construction
from . import IRREGULAR, Painter
from .plain import NO_ROOM


def replacement(painter: Painter) -> Painter:
    """The one in `built_ins`; or this one, with the reason why it has to stay."""
    try:
        with Construction():
            from .built_ins import painter_for

            quicker = painter_for(painter.job)
    except MemoryError:
        painter.fallback_reason = NO_ROOM
        return painter
    painter.fallback_reason = IRREGULAR
    return quicker or painter
