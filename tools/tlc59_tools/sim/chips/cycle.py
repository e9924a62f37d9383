"""Where each plane of a scan's cycle shines, so that another picture's light needs no edges."""

from collections import defaultdict
from collections.abc import Sequence

from ..panel.light import Sums

_MOST_SHINES = 100_000  # beyond this, nobody is marking cycles


class Cycle:
    """Planes are numbered from 0 as they are shifted. Those of the cycle before count back from -1."""

    def __init__(self) -> None:
        self.planes = 0
        self.regular = True  # whether all of its light came from whole planes, on one row at a time
        self.carried: set[int] = set()  # the planes of the cycle before that it shows
        self._shines: defaultdict[tuple[int, int, int], float] = defaultdict(float)

    def shone(self, plane: int | None, rows: int, channels: int, ns: float) -> None:
        """Those of `channels` that the plane has on were lit for so long."""
        if ns > 1e-3 and rows:
            if plane is None or rows & rows - 1 or len(self._shines) > _MOST_SHINES:
                self.regular = False
            else:
                self._shines[plane, rows, channels] += ns
                if plane < 0:
                    self.carried.add(plane)

    def light(self, masks: Sequence[int], before: dict[int, int]) -> tuple[Sums, Sums]:
        """With these planes: the light of those in `before`, which the cycle starts with, and the rest."""
        carried: defaultdict[tuple[int, int], float] = defaultdict(float)
        own = carried.copy()
        for (plane, rows, channels), ns in self._shines.items():
            (carried if plane in before else own)[rows, before.get(plane, masks[plane]) & channels] += ns
        return carried, own
