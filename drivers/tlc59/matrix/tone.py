"""From pixel values to levels: gamma, white balance, brightness and the current budget.

Dimming first shortens the scan's unit of light, which costs no depth. Only what is left scales the levels.
"""

from array import array

from ..port.runtime import const
from ..port.validate import number
from .scan import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from .scan import Scan

_WHOLE = const(16384)


class Tone:
    def __init__(
        self,
        rgb: bool,
        gamma: float,
        balance: "Sequence[float]",
        channel_ma: float,
        budget_ma: "float | None",
    ) -> None:
        self._gamma = number("gamma", gamma, 0.1, 5)
        self._balance = [number("white_balance", share, 0, 1) for share in balance]
        if len(self._balance) != 3 or (not rgb and min(self._balance) < 1):
            raise ValueError("white_balance takes red, green and blue, on a matrix with order=")
        self._channel_ma = number("channel_ma", channel_ma, 0.1, 100)
        self.budget_ma = None if budget_ma is None else number("budget_ma", budget_ma, 0.1, 1e6)
        self._fields = [11, 31, 5, 63, 0, 31] if rgb else [0, 255]  # each colour's shift and mask
        self._table = array("H", range(256))
        self._total = self._unit_shown = 0

    def attach(self, scan: "Scan", pixels: bytearray, places: "array[int]") -> None:
        self._scan, self._shade = scan, kernels().shade
        colors = len(self._fields) // 2
        setup = array("i", [len(places) // colors, colors // 2] + scan.packing + self._fields)
        self._job = (pixels, self._table, places, setup)

    def set_brightness(self, brightness: float) -> None:
        scan = self._scan
        wanted = brightness * scan.most
        unit = max(scan.least, -int(-wanted // 1))
        top = max(scan.top * wanted / unit, brightness > 0)
        for color in range(len(self._fields) // 2):
            largest, peak = self._fields[2 * color + 1], top * self._balance[color]
            for value in range(largest + 1):
                if scan.top == 1:  # on or off: any colour is on
                    level = int(value * peak > 0)
                else:
                    level = min(scan.top, int(peak * (value / largest) ** self._gamma + 0.5))
                self._table[64 * color + value] = level
        self.brightness, self._unit = brightness, unit
        # The largest sum of levels within the budget.
        self._allowed = int(min((self.budget_ma or 1e9) / self._ma(1, unit), 0x3FFFC000))

    def _ma(self, total: int, unit: int) -> float:
        scan = self._scan
        return self._channel_ma * scan.duty / scan.panel.height * (total / scan.top) * (unit / scan.most)

    def current_ma(self) -> float:
        return self._ma(self._total, self._unit_shown)

    def show(self) -> None:
        # Kept small: MicroPython takes the frame of a function with many locals from the heap, slowly.
        levels = self._scan.levels()
        self._total, unit = self._shade(levels, _WHOLE, self._job), self._unit
        if self._total > self._allowed:
            unit = self._dim_to_budget(levels)
        self._scan.show(unit)
        self._unit_shown = unit

    def _dim_to_budget(self, levels: "Any") -> int:
        """Shade again, and give the unit."""
        total, allowed = self._total, self._allowed
        while total > 32767:  # keeps every product a small int
            total, allowed = total + 1 >> 1, allowed >> 1
        wanted = self._unit * (allowed * _WHOLE // total)
        # Scaled levels round down, which costs more than a fine unit does.
        fine = wanted >= 32 * _WHOLE or self._scan.top == 1
        unit = max(self._scan.least, wanted // _WHOLE if fine else -(-wanted // _WHOLE))
        self._total = self._shade(levels, min(_WHOLE, wanted // unit), self._job)
        return unit
