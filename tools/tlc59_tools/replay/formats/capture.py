"""What every reader gives."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path

from ...errors import UserError
from ...sim.nets import Clock

MOST_BYTES = 4 << 30
MOST_PROBES = 1024
LONGEST_NS = 3600e9
UNKNOWN = -1  # in place of the levels, while the file has none for one of the probes

# A time in nanoseconds; the levels from then on, with bit n for probe n; and a clock that the file describes
# without listing its edges, with the number of its probe.
Change = tuple[float, int, tuple[int, Clock] | None]

NS_PER = {"s": 1e9, "ms": 1e6, "us": 1e3, "\N{MICRO SIGN}s": 1e3, "ns": 1.0, "ps": 1e-3, "fs": 1e-6}
_HZ_PER = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}


class Capture(ABC):
    def __init__(self, path: Path) -> None:
        self.path = path
        self.probes: list[str] = []  # an empty name is no probe
        self.sample_ns = 0.0
        self.sample_is_stated = True  # by the file, and not worked out from its times
        self.white: float | None = None  # the simulator's: the share of the time that a brightest LED is lit
        self.progress = 0.0  # of `changes`, from 0 to 1

    @abstractmethod
    def changes(self, mask: int) -> Iterator[Change]:
        """The first sample, each one in which a probe of `mask` changes, and the end."""

    def damaged(self, what: str) -> UserError:
        return UserError(f"{self.path} is damaged: {what}; save or export it again")

    def oversized(self, what: str) -> UserError:
        return UserError(f"{self.path} is too large: {what}; save only the part and the probes that matter")

    def check_length(self, ns: float) -> None:
        if not abs(ns) <= LONGEST_NS:
            raise self.oversized(f"it lasts over {LONGEST_NS / 60e9:.0f} minutes")


def sample_period(rate: str) -> float | None:
    """The nanoseconds of a rate such as "100 MHz"."""
    match = re.fullmatch(r"(\d{1,12}(?:\.\d{1,12})?) *([kmg]?)(?:hz)?", rate.strip().lower())
    hz = float(match[1]) * _HZ_PER[match[2]] if match else 0
    return 1e9 / hz if hz else None
