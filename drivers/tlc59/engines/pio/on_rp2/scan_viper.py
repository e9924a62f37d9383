"""The loop of a PIO scan."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr16


@micropython.viper
def set_times(times: ptr16, pulses, unit: int):
    """As in scan/."""
    pulse = ptr16(pulses)
    for at in range(0, int(len(pulses)), 2):
        place, lit = pulse[at], pulse[at + 1] * unit - 1
        times[place + 1] = times[place + 1] + times[place] - lit
        times[place] = lit
