"""Greyscale on the on/off parts by PIO: each bit plane shines for its weight while the next is shifted."""

from .loops import kernels
from .pio_scan import PioScan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array


class PioPlanes(PioScan):
    """`pio_timing.build` makes one."""

    if TYPE_CHECKING:
        pulses: array[int]  # for `kernels.retime`
        unit: int

    def set_unit(self, unit: int) -> None:
        """What a slot loses in light it gains in dark, so the refresh rate stays."""
        self.unit = 0  # in case this is interrupted
        kernels.retime(self._times, self.pulses, unit, self.most - unit)
        self._time_loop.play()
        self.unit = unit

    def show(self, frame: bytearray, unit: int) -> None:
        # Neither frame may shine with the other's larger unit: it would flash, and could break the budget.
        if unit < self.unit:
            self.set_unit(unit)
        self._play()
        if unit > self.unit:
            self.wait()
            self.set_unit(unit)
