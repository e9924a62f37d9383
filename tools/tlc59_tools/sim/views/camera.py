"""Takes pictures of the LEDs at a steady rate on the virtual clock."""

import math
from collections.abc import Callable, Mapping
from functools import partial

from PIL import Image

from ..panel.arrangement import Arrangement, stack
from ..panel.display import Display
from ..panel.light import Grid
from ..timeline import Alarm, Timeline

FRAME_MS = 40
_FRAME_NS = FRAME_MS * 1e6
_AMBER = (1, 0.66, 0.15)  # of LEDs whose colour is not known


def develop(arrangement: Arrangement, shares: Grid) -> Image.Image:
    """A pixel for each LED, from each row and channel's share of the most light that it can give."""
    return arrangement.picture(shares, _AMBER)


class Camera:
    """Gives `on_frame` a picture of whatever the mapping holds by then."""

    def __init__(
        self,
        timeline: Timeline,
        displays: Mapping[Display, Arrangement],
        on_frame: Callable[[Image.Image], None],
    ) -> None:
        self._timeline, self._displays, self._on_frame = timeline, displays, on_frame
        self._opened: dict[Display, tuple[float, Grid]] = {}
        self._last_frame = timeline.clock
        self._alarm = Alarm(timeline.clock + _FRAME_NS, _FRAME_NS, self._shoot, watches=True)
        timeline.alarms.append(self._alarm)

    def stop(self) -> None:
        self._timeline.alarms[:] = [alarm for alarm in self._timeline.alarms if not alarm.watches]

    def _open(self, display: Display) -> None:
        self._opened[display] = self._timeline.clock, display.exposure()

    def _shoot(self) -> None:
        frame = stack([self._picture(*shown) for shown in self._displays.items()])
        self._last_frame = self._timeline.clock
        for display, arrangement in self._displays.items():
            # One whole cycle of a scan shows every level exactly, and blurs less than a whole frame does.
            exposure = 1e9 / arrangement.cycle_hz if arrangement.cycle_hz else math.inf
            if exposure < _FRAME_NS:
                opening = Alarm(self._alarm.due - exposure, None, partial(self._open, display), watches=True)
                self._timeline.alarms.append(opening)
        self._on_frame(frame)

    def _picture(self, display: Display, arrangement: Arrangement) -> Image.Image:
        """Ends the display's exposure, and starts its next."""
        opened, before = self._opened.get(display, (self._last_frame, 0))
        self._open(display)
        closed, after = self._opened[display]
        return develop(arrangement, (after - before) / (max(1.0, closed - opened) * arrangement.full))
