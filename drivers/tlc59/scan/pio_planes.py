"""Greyscale on the on/off parts by PIO: each bit plane shines for its weight while the next is shifted."""

import sys

from ..port.runtime import ViperImport
from ..port.validate import Unavailable
from .pio_scan import PioScan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array


def retime(times: "array[int]", pulses: "array[int]", unit: int, spare: int) -> None:
    """Set each slot's lit and dark counts. A pulse is their place in `times`, a weight and a gap."""
    for at in range(0, len(pulses), 3):
        times[pulses[at]] = pulses[at + 1] * unit - 1
        times[pulses[at] + 1] = pulses[at + 1] * spare + pulses[at + 2]


try:
    if sys.implementation.name != "micropython":
        raise Unavailable
    with ViperImport():
        from .retime_viper import retime as _retime
except Unavailable:
    _retime = retime  # type: ignore[assignment]


class PioPlanes(PioScan):
    """`pio_timing.build` makes one."""

    if TYPE_CHECKING:
        pulses: array[int]  # for `retime`
        unit: int

    def set_unit(self, unit: int) -> None:
        """What a slot loses in light it gains in dark, so the refresh rate stays."""
        self.unit = 0  # in case this is interrupted
        _retime(self._times, self.pulses, unit, self.most - unit)  # type: ignore[arg-type]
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
