"""`pio_planes.retime`, in viper."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr16


@micropython.viper
def retime(times: ptr16, pulses, unit: int, spare: int):
    pulse = ptr16(pulses)
    for at in range(0, int(len(pulses)), 3):
        times[pulse[at]] = pulse[at + 1] * unit - 1
        times[pulse[at] + 1] = pulse[at + 1] * spare + pulse[at + 2]
