"""The loop of a PIO scan."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr16


@micropython.viper
def set_times(times: ptr16, pulses, unit: int, spare: int):
    """As in scan/."""
    pulse = ptr16(pulses)
    for at in range(0, int(len(pulses)), 3):
        times[pulse[at]] = pulse[at + 1] * unit - 1
        times[pulse[at] + 1] = pulse[at + 1] * spare + pulse[at + 2]
