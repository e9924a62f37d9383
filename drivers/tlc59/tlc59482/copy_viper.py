"""Quick ways into a TLC59482 chain's values. Each gives False, and changes nothing, if it does not apply.

`room` is a table and the stream. In viper, a list and an array are read far sooner than attributes.
"""

from array import array

import micropython

from ..port.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr8, ptr16, ptr32

    from .commands import Words

# The words of the table. A channel's place in the stream is that of its output plus that of its chip.
_CHANNELS = const(0)  # or 0, to close these ways
_WIDTH = const(1)
_OUTPUTS = const(2)
_CHIPS = const(18)


def table_for(form: "Words") -> "array[int]":
    chips = range(form.channels // 16)
    outputs = [16 + form.place(output) - form.place_in_packet(0) for output in range(16)]  # after a header
    return array(
        "I", [16 * len(chips), form.width] + outputs + [form.place_in_packet(chip) for chip in chips]
    )


@micropython.viper
def store(channel: int, value: int, room) -> bool:
    table, stream = ptr32(room[0]), ptr8(room[1])
    if channel >= table[_CHANNELS] or table[_WIDTH] != 1:
        return False
    at = table[_OUTPUTS + (channel & 15)] + table[_CHIPS + (channel >> 4)] >> 3
    stream[at] = value >> 8
    stream[at + 1] = value & 255
    return True


@micropython.viper
def copy(words, indices, room) -> bool:
    table, stream = ptr32(room[0]), ptr8(room[1])
    first, stop, stride = indices
    channel, step = int(first), int(stride)
    count = int(len(words))
    if table[_CHANNELS] == 0 or count == 0 or count != 0 - (channel - int(stop)) // step:
        return False
    values, several_lines = ptr16(words), table[_WIDTH] - 1
    for index in range(count):
        place = table[_OUTPUTS + (channel & 15)] + table[_CHIPS + (channel >> 4)]
        at = place >> 3
        value = values[index]
        if several_lines:
            bit = 7 - (place & 7)
            for clock in range(16):
                stream[at + clock] = (
                    stream[at + clock] & (255 - (1 << bit)) | (value >> 15 - clock & 1) << bit
                )
        else:
            stream[at] = value >> 8
            stream[at + 1] = value & 255
        channel += step
    return True
