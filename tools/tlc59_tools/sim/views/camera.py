"""Takes pictures of the LEDs at a steady rate on the virtual clock."""

import math
from collections.abc import Callable
from functools import partial

from PIL import Image

from ..bench import Arrangement, Bench, Rig
from ..timeline import Alarm, Timeline

FRAME_MS = 40
_FRAME_NS = FRAME_MS * 1e6
_AMBER = (1, 0.66, 0.15)  # of LEDs whose colour is not known


class Camera:
    """Gives `on_frame` a picture with one pixel for each LED, with the chains one below another."""

    def __init__(self, timeline: Timeline, bench: Bench, on_frame: Callable[[Image.Image], None]) -> None:
        self._timeline, self._bench, self._on_frame = timeline, bench, on_frame
        self._opened: dict[int, tuple[float, list[list[float]]]] = {}
        self._last_frame = timeline.clock
        self._alarm = Alarm(timeline.clock + _FRAME_NS, _FRAME_NS, self._shoot, watches=True)
        timeline.alarms.append(self._alarm)

    def stop(self) -> None:
        self._timeline.alarms[:] = [alarm for alarm in self._timeline.alarms if not alarm.watches]

    def _open(self, rig: Rig) -> None:
        self._opened[id(rig)] = self._timeline.clock, rig.display.on_time()

    def _shoot(self) -> None:
        pictures = [self._picture(rig) for rig in self._bench.rigs]
        self._last_frame = self._timeline.clock
        for rig in self._bench.rigs:
            # One whole cycle of a scan shows every level exactly, and blurs less than a whole frame does.
            exposure = 1e9 / rig.arrangement.cycle_hz if rig.arrangement.cycle_hz else math.inf
            if exposure < _FRAME_NS:
                opening = Alarm(self._alarm.due - exposure, None, partial(self._open, rig), watches=True)
                self._timeline.alarms.append(opening)
        height = sum(picture.height + 1 for picture in pictures) - 1
        frame = Image.new("RGB", (max((picture.width for picture in pictures), default=0), max(0, height)))
        top = 0
        for picture in pictures:
            frame.paste(picture, (0, top))
            top += picture.height + 1
        self._on_frame(frame)

    def _picture(self, rig: Rig) -> Image.Image:
        """Ends the rig's exposure, and starts its next."""
        after = rig.display.on_time()
        opened, before = self._opened.get(id(rig)) or (
            self._last_frame,
            [[0.0] * len(line) for line in after],
        )
        self._opened[id(rig)] = self._timeline.clock, after
        full = max(1.0, self._timeline.clock - opened) * rig.arrangement.full
        lit = [
            0 if led < 0 else after[led >> 12][led & 4095] - before[led >> 12][led & 4095]
            for led in rig.arrangement.leds
        ]
        return _develop(rig.arrangement, [min(1, max(0, ns / full)) ** (1 / 2.2) for ns in lit])


def _develop(arrangement: Arrangement, levels: list[float]) -> Image.Image:
    size, count = (arrangement.width, arrangement.height), arrangement.width * arrangement.height
    if len(levels) == count:
        levels = [level * share for share in _AMBER for level in levels]
    data = bytes(round(255 * level) for level in levels)
    return Image.merge(
        "RGB", [Image.frombytes("L", size, data[at : at + count]) for at in (0, count, 2 * count)]
    )
