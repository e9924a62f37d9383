"""The TLC59482's commands as streams, and where each chip's words lie in them."""

from struct import pack_into

from ..format import Format, packet
from ..port.runtime import const
from ..port.validate import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ..engines import Link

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
AT_LATGS = const(XRFRESH | LATMODE)  # the modes in which a LATGS shows the data at once

SEGMENT = const(512)  # GSCLK pulses; a display period is 128 segments


class Words(Format):
    """A row of channels is 16 WRTGS, OUT15 first, and a LATGS.

    Each WRTGS has a word for every chip, the farthest first.
    """

    def __init__(self, link: "Link", chips: int) -> None:
        super().__init__(link, chips, 1)
        self.packet_bytes = len(self.command(WRTGS, chips))

    def command(self, command: int, words: int = 0) -> bytearray:
        """With zeros for data, or with as few clocks as it can have."""
        # A scan takes a packet with one clock before LAT for a pause, so FCWRTEN gets more.
        return packet(words or (2 if command == FCWRTEN else 1), command, self.width)

    def packets(self) -> bytearray:
        return bytearray(bytes(self.command(WRTGS, self.chips)) * 16) + self.command(LATGS)

    def place(self, channel: int) -> int:
        return 8 * self.packet_bytes * (15 - (channel & 15)) + self.place_in_packet(channel >> 4)

    def place_in_packet(self, chip: int) -> int:
        """Chips are counted along line 0, then along line 1, and so on."""
        earlier_words = self.chips - 1 - chip % self.chips
        return (16 * earlier_words + 1) * self.width - 1 - self.lanes[chip // self.chips]

    def put(self, stream: bytearray, place: int, value: int) -> None:
        if self.width == 1:
            at = 2 + (place >> 3)
            stream[at], stream[at + 1] = value >> 8, value & 255
        else:
            Format.put(self, stream, place, value)

    def get(self, stream: bytearray, place: int) -> int:
        at = 2 + (place >> 3)
        return stream[at] << 8 | stream[at + 1] if self.width == 1 else Format.get(self, stream, place)

    def fill(self, stream: bytearray, value: int) -> None:
        first = self.command(WRTGS, self.chips)
        for chip in range(self.channels // 16):
            self.put(first, self.place_in_packet(chip), value)
        for at in range(0, 16 * len(first), len(first)):
            stream[at + 2 : at + len(first)] = first[2:]


class Control:
    """Every chip's function control, and the stream that writes it on a bus of this grain."""

    def __init__(self, form: Words, grain: int) -> None:
        self.format = form
        enable = form.command(FCWRTEN)
        self.stream = enable + form.command(WRTFC, form.chips)
        self._first, self._whole = 8 * len(enable), "%ds" % len(self.stream)
        # On a byte-wide bus, three of WRTFC's clocks follow the data and push it along. Bits 0-3 are unused.
        self._pushed = WRTFC % grain
        self.chip_brightness = (MAX_BC,) * (form.channels // 16)
        self.words = [0] * len(self.chip_brightness)
        self._stamped = -1

    def set_chip_brightness(self, levels: "Iterable[int]") -> None:
        levels = tuple(whole("chip_brightness", level, 0, MAX_BC) for level in levels)
        if len(levels) != len(self.words):
            raise ValueError("chip_brightness takes %d values, not %d" % (len(self.words), len(levels)))
        self.chip_brightness = levels
        self._stamped = -1

    def set(self, modes: int, steps: int) -> None:
        """Each chip gets its own brightness, times `steps` of 63."""
        form = self.format
        for chip in range(len(self.words)):
            scaled = steps * self.chip_brightness[chip]
            word = self.words[chip] = modes | max((scaled + MAX_BC // 2) // MAX_BC, scaled > 0) << 4
            form.put(self.stream, self._first + form.place_in_packet(chip), word >> self._pushed)

    def stamp(self, frame: bytearray, steps: int) -> None:
        """Write the stream at the start of a scan's frame."""
        if steps != self._stamped:
            self._stamped = -1  # in case this is interrupted
            self.set(AT_LATGS, steps)
            self._stamped = steps
        pack_into(self._whole, frame, 0, self.stream)  # a slice would allocate


def dark(form: Words, grain: int) -> bytearray:
    """From any state: no current, outputs off, and both counters reset."""
    control = Control(form, grain)
    control.set(AT_LATGS, 0)
    return control.stream + form.command(LATGS)
