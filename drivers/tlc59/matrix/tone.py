"""Hands one picture at a time to the scan, as bright as brightness and the current budget allow.

Dimming first shortens the scan's unit of light, which costs no depth. Only what is left scales the levels.
"""

from ..port.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..scan.base import Scan
    from .paint import Painter

_WHOLE = const(16384)
_PENDING = const(0)
_PAINTING = const(1)


class Tone:
    def __init__(
        self, scan: "Scan", painter: "Painter", channel_ma: float, budget_ma: "float | None"
    ) -> None:
        self._scan, self.painter, self._channel_ma, self._budget_ma = scan, painter, channel_ma, budget_ma
        self.frame: Any = None  # the one last painted
        self.unit = 0  # and the unit to show it with
        self._paint = painter.paint
        self._turn: list[Any] = [None, False]  # a list, as a board is slow to store attributes

    def set_brightness(self, brightness: float) -> None:
        scan = self._scan
        wanted = brightness * scan.most
        unit = max(scan.least, -int(-wanted // 1))
        # However dim, the top level stays lit.
        share = max(int(_WHOLE * wanted / unit + 0.5), -(-_WHOLE // scan.top)) if brightness else 0
        # The largest sum of levels within the budget.
        allowed = int(min(self._budget_ma / self._ma(1, unit), 0x3FFFC000)) if self._budget_ma else None
        self.brightness, self._unit, self._share, self._allowed = brightness, unit, share, allowed

    def _ma(self, total: int, unit: int) -> float:
        scan = self._scan
        return self._channel_ma * scan.duty / scan.height * (total / scan.top) * (unit / scan.most)

    def current_ma(self) -> float:
        return self._ma(self.painter.weigh(self.frame), self.unit) if self.unit else 0.0

    def show(self, pixels: "Any") -> None:
        scan = self._scan
        if not scan.lease.open:
            scan.lease.check()
        turn = self._turn
        turn[_PENDING] = pixels
        # A show() from a callback in the middle of this one leaves its picture for this one to show.
        while turn[_PENDING] is not None and not turn[_PAINTING]:
            try:
                turn[_PAINTING], frame = True, None
                for _ in range(2):  # if one came, it may have drawn on what was being read
                    pixels, turn[_PENDING] = turn[_PENDING], None
                    if pixels is None:
                        break
                    frame, unit = scan.back(), self._unit
                    self._paint(pixels, frame, self._share, _WHOLE)
                    if self._allowed is not None:
                        unit = self._within_budget(pixels, frame, unit, self._allowed)
                if frame is not None:
                    self.frame, self.unit = frame, unit
                    scan.show(frame, unit)
            finally:
                turn[_PAINTING] = False

    def _within_budget(self, pixels: "Any", frame: bytearray, unit: int, allowed: int) -> int:
        """The unit to show the frame with. It is painted again, dimmer, if that is not enough."""
        total = self.painter.weigh(frame)
        if total <= allowed:
            return unit
        while total > 32767:  # keeps every product a small int
            total, allowed = total + 1 >> 1, allowed >> 1
        wanted = unit * (allowed * _WHOLE // total)
        # Scaled levels round down, which costs more than a fine unit does.
        fine = wanted >= 32 * _WHOLE or self._scan.top == 1
        unit = max(self._scan.least, wanted // _WHOLE if fine else -(-wanted // _WHOLE))
        if wanted < unit * _WHOLE:
            self._paint(pixels, frame, self._share, wanted // unit)
        return unit
