"""Hands one picture at a time to the scan, as bright as brightness and the current budget allow.

Dimming first shortens the scan's unit of light, which costs no depth. Only what is left scales the levels.
"""

from ..port.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..scan import Scan
    from .paint import Bytes, Painter


WHOLE_SHARE = const(16384)
_PENDING = const(0)  # in `_turn`: the picture that waits,
_PAINTING = const(1)  # and the one that is being painted


class Tone:
    def __init__(
        self, scan: "Scan", painter: "Painter", channel_ma: float, budget_ma: "float | None"
    ) -> None:
        self.scan, self._channel_ma, self._budget_ma = scan, channel_ma, budget_ma
        self._back, self._present = scan.back, scan.show  # bound here, as a board is slow to find one
        self.paint_with(painter)
        self.frame = bytearray()  # the one last painted
        self.unit = 0  # and the unit to show it with; 0 before the first
        self.min_unit = 0  # where something needs more than the scan does
        self._turn: list[Bytes | None] = [None, None]  # a list, as a board is slow to store attributes

    def paint_with(self, painter: "Painter") -> None:
        self.painter, self._paint = painter, painter.paint
        self.weigh: Callable[[bytearray], int] = painter.weigh  # the sum of a frame's levels

    def set_brightness(self, brightness: float) -> None:
        scan = self.scan
        wanted = brightness * scan.max_unit
        unit = max(scan.min_unit, self.min_unit, -int(-wanted // 1))
        # However dim, the top level stays lit.
        share = (
            max(int(WHOLE_SHARE * wanted / unit + 0.5), -(-WHOLE_SHARE // scan.top_level))
            if brightness
            else 0
        )
        # The largest sum of levels within the budget.
        allowed = int(min(self._budget_ma / self._ma(1, unit), 0x3FFFC000)) if self._budget_ma else None
        self.brightness, self._unit, self._share, self._allowed = brightness, unit, share, allowed

    def _ma(self, total: int, unit: int) -> float:
        scan = self.scan
        return self._channel_ma * scan.duty / scan.height * (total / scan.top_level) * (unit / scan.max_unit)

    def current_ma(self) -> float:
        lit = self.unit and not self.scan.dark.depth
        return self._ma(self.weigh(self.frame), self.unit) if lit else 0.0

    def show(self, pixels: "Bytes") -> None:
        """A show() from a callback in the middle of this one leaves its picture for this one to show."""
        if not self.scan.lease.open:
            self.scan.lease.check()
        turn = self._turn
        turn[_PENDING] = pixels
        while turn[_PENDING] is not None and turn[_PAINTING] is None:
            try:
                turn[_PAINTING], frame = turn[_PENDING], None
                for _ in range(2):  # if one came, it may have drawn on what was being read
                    pixels, turn[_PENDING] = turn[_PENDING], None  # type: ignore[assignment]
                    if pixels is None:
                        break
                    turn[_PAINTING] = pixels
                    frame, unit = self._back(), self._unit
                    share, allowed = self._share, self._allowed  # now, as a callback may set all three
                    self._paint(pixels, frame, share, WHOLE_SHARE)
                    if allowed is not None:
                        unit = self._within_budget(pixels, frame, unit, share, allowed)
                if frame is not None:
                    self.frame, self.unit = frame, unit
                    self._present(frame, unit)
            finally:
                turn[_PAINTING] = None

    def _within_budget(self, pixels: "Bytes", frame: bytearray, unit: int, share: int, allowed: int) -> int:
        """The unit to show the frame with. It is painted again, dimmer, if that is not enough."""
        total = self.weigh(frame)
        if total <= allowed:
            return unit
        while total > 32767:  # keeps every product a small int
            total, allowed = total + 1 >> 1, allowed >> 1
        wanted = unit * (allowed * WHOLE_SHARE // total)
        # Scaled levels round down, which costs more than a fine unit does.
        fine = wanted >= 32 * WHOLE_SHARE or self.scan.top_level == 1
        unit = max(
            self.scan.min_unit, self.min_unit, wanted // WHOLE_SHARE if fine else -(-wanted // WHOLE_SHARE)
        )
        if wanted < unit * WHOLE_SHARE:
            self._paint(pixels, frame, share, wanted // unit)
        return unit

    def paint_again(self) -> bool:
        """If this call has interrupted a show(), have that one start over, and say so."""
        turn = self._turn
        if turn[_PENDING] is None:
            turn[_PENDING] = turn[_PAINTING]
        return turn[_PAINTING] is not None
