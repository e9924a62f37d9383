"""Hands one picture at a time to the scan, as bright as brightness and the current budget allow.

Dimming first shortens the scan's unit of light, which costs no depth. Only what is left scales the levels.
"""

from ..port.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..scan.base import Scan
    from .painter import Painter

_WHOLE = const(16384)


class Tone:
    def __init__(
        self, scan: "Scan", painter: "Painter", channel_ma: float, budget_ma: "float | None"
    ) -> None:
        self._scan, self.painter, self._channel_ma, self._budget_ma = scan, painter, channel_ma, budget_ma
        self.frame: Any = None  # the one last painted
        self.unit = 0  # and the unit to show it with
        self._pending: Any = None
        self._painting = False

    def set_brightness(self, brightness: float) -> None:
        scan = self._scan
        wanted = brightness * scan.most
        unit = max(scan.least, -int(-wanted // 1))
        # However dim, the top level stays lit.
        share = max(int(_WHOLE * wanted / unit + 0.5), -(-_WHOLE // scan.top)) if brightness else 0
        # The largest sum of levels within the budget.
        allowed = self._budget_ma and int(min(self._budget_ma / self._ma(1, unit), 0x3FFFC000))
        self.brightness, self._unit, self._share, self._allowed = brightness, unit, share, allowed

    def _ma(self, total: int, unit: int) -> float:
        scan = self._scan
        return self._channel_ma * scan.duty / scan.height * (total / scan.top) * (unit / scan.most)

    def current_ma(self) -> float:
        return self._ma(self.painter.weigh(self.frame), self.unit) if self.unit else 0.0

    def show(self, pixels: "Any") -> None:
        scan = self._scan
        scan.lease.check()
        self._pending = pixels
        # A show() from a callback in the middle of this one leaves its picture for this one to show.
        while self._pending is not None and not self._painting:
            try:
                self._painting = True
                if self._paint():
                    if self._pending is not None:  # one came, and may have drawn on what was being read
                        self._paint()
                    scan.show(self.unit)
            finally:
                self._painting = False

    def _paint(self) -> bool:
        pixels, self._pending = self._pending, None
        if pixels is None:
            return False
        self.frame = frame = self._scan.back()
        self.unit = self._unit
        self.painter.paint(pixels, frame, self._share, _WHOLE)
        if self._allowed is not None:
            self._keep_to_budget(pixels, self.painter.weigh(frame), int(self._allowed))
        return True

    def _keep_to_budget(self, pixels: "Any", total: int, allowed: int) -> None:
        if total <= allowed:
            return
        while total > 32767:  # keeps every product a small int
            total, allowed = total + 1 >> 1, allowed >> 1
        wanted = self._unit * (allowed * _WHOLE // total)
        # Scaled levels round down, which costs more than a fine unit does.
        fine = wanted >= 32 * _WHOLE or self._scan.top == 1
        self.unit = max(self._scan.least, wanted // _WHOLE if fine else -(-wanted // _WHOLE))
        if wanted < self.unit * _WHOLE:
            self.painter.paint(pixels, self.frame, self._share, wanted // self.unit)
