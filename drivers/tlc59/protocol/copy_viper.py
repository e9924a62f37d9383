"""Quick ways into a TLC59482 frame. `room` is the number of chips and the stream.

Each gives False, and changes nothing, if what it is given does not fit.
"""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8, ptr16

_CHIPS = const(0)
_STREAM = const(1)


@micropython.viper
def store(channel: int, value: int, room) -> bool:
    chips, stream = int(room[_CHIPS]), ptr8(room[_STREAM])
    if channel >= 16 * chips:
        return False
    at = 2 * ((15 - (channel & 15)) * (chips + 1) + chips - (channel >> 4))
    stream[at] = value >> 8
    stream[at + 1] = value & 255
    return True


@micropython.viper
def copy(array, indices, room) -> bool:
    chips, stream = int(room[_CHIPS]), ptr8(room[_STREAM])
    first, stop, stride = indices
    channel, step = int(first), int(stride)
    count = int(len(array))
    if chips == 0 or count == 0 or count != 0 - (channel - int(stop)) // step:
        return False
    values = ptr16(array)
    for index in range(count):
        at = 2 * ((15 - (channel & 15)) * (chips + 1) + chips - (channel >> 4))
        stream[at] = values[index] >> 8
        stream[at + 1] = values[index] & 255
        channel += step
    return True
