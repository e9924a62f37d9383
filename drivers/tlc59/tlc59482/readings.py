"""Asks TLC59482s which reading of their datasheet they follow. Only function control can be read back."""

from ..port.runtime import const
from .commands import FCWRTEN, READFC, WRTFC

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Probe(Protocol):  # tlc59.check has one
        def command(self, edges: int, bits: list[int]) -> None: ...
        def read(self, level: int, count: int) -> bytearray: ...


_USED = const(0x8FF0)  # the other bits may read as anything
# Each trial has its own word, and none is another moved along.
_WORDS = (0x8A50, 0x0C90, 0x8530)

UNTOLD = (
    "SOUT cannot tell the order of a frame, whether the address counter wraps, or whether the 512 dark"
    " clocks recur; docs/replay.md has a capture that can."
)


class Reading:
    """`extra`: the clocks under LAT follow the data. `late`: READFC's highest bit needs a clock first."""

    def __init__(self, extra: bool, late: bool, even: bool) -> None:
        self.extra, self.late, self.even = extra, late, even

    def notes(self) -> "list[str]":
        return [
            "Protocol: the clocks under LAT %s."
            % ("follow the data" if self.extra else "carry the last bits"),
            "Protocol: READFC's highest bit is on SOUT %s."
            % ("a clock late" if self.late else "as LAT falls"),
            "Protocol: FCWRTEN, WRTFC and READFC take odd counts of edges%s."
            % (", and even ones" if self.even else " only"),
        ]


def _bits_of(word: int) -> "list[int]":
    """The highest first."""
    return [word >> 15 - bit & 1 for bit in range(16)]


def fill_register(probe: "Probe") -> None:
    """Put some ones in shift registers that may be empty."""
    probe.command(READFC, [0] * READFC)


def find_reading(probe: "Probe", chips: int) -> "Reading | None":
    """None if the chips answer to none. All their grayscale data must be zero."""

    def round_trip(word: int, extra: bool, fewer: int) -> "int | None":
        """How many clocks late the word comes back, if it does."""
        probe.command(FCWRTEN - fewer, [0] * 16)
        probe.command(WRTFC - fewer, _bits_of(word) * chips + [0] * (WRTFC - fewer) * extra)
        probe.command(READFC - fewer, [0] * 16 * chips)  # so that an open LAT does not echo the word
        seen = probe.read(0, 16 * chips + 8)
        used = _bits_of(_USED) * chips
        for late in (0, 1):
            if [bit & mask for bit, mask in zip(seen[late:], used)] == _bits_of(word) * chips:
                return late
        return None

    for extra in (False, True):
        late = round_trip(_WORDS[extra], extra, 0)
        if late is not None:
            even = round_trip(_WORDS[2], extra, 1) == late
            round_trip(0, extra, 0)  # no current
            return Reading(extra, bool(late), even)
    return None
