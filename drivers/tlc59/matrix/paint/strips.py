"""Cuts a regular layout into the few evenly spaced pieces that `built_ins` can copy in one call each."""

from . import NO_SOURCE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import Job

_MOST = 100  # each costs RAM and time; with more, plain Python paints


class Strip:
    """`count` columns of one lane, `step` apart. In scan row 0 their pixels are `across` apart from (x, y).

    Each further scan row is `down` from the last. If the picture is `turned`, x and y have changed places.
    """

    def __init__(self, job: "Job", lane: int, column: int, step: int) -> None:
        source, stride = job.sources[8 * column + 7 - lane], job.strides[column]
        self.lane, self.column, self.step, self.color = lane, column, step, source & 3
        self.turned, self.down = abs(stride) == 1 < job.width, 1 if stride > 0 else -1
        y, x = divmod(source >> 2, job.width)
        self.x, self.y = (y, x) if self.turned else (x, y)
        self.count = self.across = 1

    def absorb(self, following: "Strip") -> bool:
        """Grow by that strip of one column, if it goes on from this one."""
        across = following.x - self.x if self.count == 1 else self.across
        ends = self.column + self.count * self.step, self.x + self.count * across, self.y, self.down
        if ends != (following.column, following.x, following.y, following.down):
            return False
        self.count, self.across = self.count + 1, across
        return True


def strips_of(job: "Job") -> "list[Strip]":
    """None, unless the columns lie side by side, and each lane has one colour."""
    columns = len(job.columns)
    if job.runs > 1 or job.switches_rows or job.columns[-1] != columns - 1:
        return []
    strips: list[Strip] = []
    for lane in range(8):
        colors = {job.sources[at] & 3 for at in range(7 - lane, 8 * columns, 8)} - {NO_SOURCE & 3}
        if len(colors) > 1:
            return []
        strips += _fewest(job, lane) if colors else []
    return strips if len(strips) <= _MOST else []


def _fewest(job: "Job", lane: int) -> "list[Strip]":
    """Where bands take turns along a line, every second or fourth column may go on from the last."""
    best = _cut(job, lane, 1)
    for step in (2, 4, 8, 16):
        if len(best) > step:
            best = min(best, _cut(job, lane, step), key=len)
    return best


def _cut(job: "Job", lane: int, step: int) -> "list[Strip]":
    strips: list[Strip] = []
    for first in range(step):
        for column in range(first, len(job.columns), step):
            if job.sources[8 * column + 7 - lane] != NO_SOURCE:
                strip = Strip(job, lane, column, step)
                if not (strips and strips[-1].absorb(strip)):
                    strips.append(strip)
    return strips
