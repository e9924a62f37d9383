"""The TLC59482's commands as bus streams."""

from ..bus import packet
from ..port.runtime import const

# Table 6: the number of SCLK edges while LAT is high is the command. One fewer is allowed too, but only
# these odd counts are known to have worked on silicon.
WRTGS = const(1)
LATGS = const(3)
READFC = const(5)
WRTFC = const(11)
TMGRST = const(13)
FCWRTEN = const(15)

# Table 5: function control. Bits 4 to 9 are the brightness, BC.
MAX_BC = const(63)
XRFRESH = const(1 << 10)
TMRSTEN = const(1 << 11)
LATMODE = const(1 << 15)

SEGMENT = const(512)  # GSCLK pulses; a display period is 128 segments


def alone(command: int) -> bytearray:
    """A command that takes no data."""
    # A scan takes a packet with one clock before LAT for a pause.
    return packet(2 if command == FCWRTEN else 1, command)


def grayscale(chips: int) -> bytearray:
    """16 WRTGS, OUT15 first, each with one word per chip, the farthest first."""
    return bytearray(bytes(packet(chips, WRTGS)) * 16)


def word_of(channel: int, chips: int) -> int:
    """Which 16-bit word of `grayscale` holds this channel."""
    return (15 - (channel & 15)) * (chips + 1) + chips - (channel >> 4)


def function_control(chips: int) -> bytearray:
    return alone(FCWRTEN) + packet(chips, WRTFC)


def put_function_control(stream: bytearray, chips: int, chip: int, word: int, grain: int) -> None:
    """Write one chip's word into a stream that starts with `function_control`."""
    # On a byte-wide bus, three of WRTFC's clocks follow the data and push it along. Bits 0 to 3 are unused.
    word >>= WRTFC % grain
    at = 6 + 2 * (chips - chip)  # after FCWRTEN's three words and a header
    stream[at], stream[at + 1] = word >> 8, word & 255


def put_current(stream: bytearray, chips: int, current: int, grain: int) -> None:
    """The same BC for every chip, with frames shown at their LATGS."""
    for chip in range(chips):
        put_function_control(stream, chips, chip, XRFRESH | LATMODE | current << 4, grain)


def dark(chips: int, grain: int) -> bytearray:
    """From any state: no current, outputs off, and both counters reset."""
    stream = function_control(chips)
    put_current(stream, chips, 0, grain)
    return stream + alone(LATGS)
