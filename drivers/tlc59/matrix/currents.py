"""`matrix.chip_brightness`, and weighing a picture whose chips have different currents."""

from ..port.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ..scan import Control
    from .tone import Tone

_FINE = const(16)  # steps of current, from which rounding changes a chip's share by a 32nd at most


class _Scales:
    """Weighs the chips of each brightness apart."""

    def __init__(self, tone: "Tone", control: "Control") -> None:
        self._weigh, self._full = tone.painter.weigh, tone.scan.max_unit
        columns = {byte: column for column, byte in enumerate(tone.painter.job.columns)}
        masks = {level: bytearray(len(columns)) for level in control.chip_brightness}
        outputs = control.format.channels // len(control.chip_brightness)
        for channel in range(control.format.channels):
            place = control.format.place(channel)
            masks[control.chip_brightness[channel // outputs]][columns[place >> 3]] |= 0x80 >> (place & 7)
        self._levels = list(masks)
        self._masks = [bytes(masks[level]) for level in self._levels]

    def weigh(self, frame: bytearray) -> int:
        total = 0
        for index in range(len(self._levels)):
            level, light = self._levels[index], self._weigh(frame, self._masks[index])
            light = light // self._full * level + light % self._full * level // self._full  # a small int
            total += light if level == self._full else light + (light >> 5)  # in case it is rounded up
        return total


def set_chip_brightness(tone: "Tone", canvas: bytearray, levels: "Iterable[int]") -> None:
    scan, control = tone.scan, tone.scan.control
    scan.lease.check()
    if not control:
        raise ValueError("chip_brightness needs a part that sets its own current, such as a TLC59482")
    tone.weigh = tone.painter.weigh  # which is safe at any currents, in case this is interrupted
    try:
        scan.set_chip_brightness(levels)
    finally:
        _follow(tone, canvas, control)


def _follow(tone: "Tone", canvas: bytearray, control: "Control") -> None:
    scan = tone.scan
    dimmed = [level for level in control.chip_brightness if level < scan.max_unit]
    tone.weigh = _Scales(tone, control).weigh if dimmed else tone.painter.weigh
    # Dimming by current must stop before the chips' shares, and so the white point, get coarse.
    weakest = min([level for level in dimmed if level] or [0])
    tone.min_unit = min(scan.max_unit, -(-_FINE * scan.max_unit // weakest)) if weakest else 0
    tone.set_brightness(tone.brightness)
    _show_again(tone, canvas)


def _show_again(tone: "Tone", canvas: bytearray) -> None:
    """Show the last frame as near to the present settings as can be.

    Only pixels can be painted anew, so that needs a canvas which still holds the frame's picture.
    """
    if tone.paint_again() or not tone.unit:
        return
    back, painter = tone.scan.back(), tone.painter
    frame = bytearray(back) if back is tone.frame else tone.frame
    back[:] = frame
    painter.paint(canvas, back, painter.share, painter.cut)
    if back == frame and painter.share:  # with no share, every canvas gives the same frame
        tone.show(canvas)
    else:
        back[:] = frame
        painter.forget()
        _present(tone, back)


def _present(tone: "Tone", frame: bytearray) -> None:
    """Show a frame that is already painted, with a shorter unit if the budget now needs one."""
    total = tone.weigh(frame)
    if tone._allowed is not None and total * tone.unit > tone._allowed * tone._unit:
        tone.unit = max(tone.scan.min_unit, tone._allowed * tone._unit // total)
    tone.frame = frame
    tone.scan.show(frame, tone.unit)
