"""The order in which bit planes shine, and where they lie in a frame. It knows no engine.

A *slot* is one plane of one row: shift it, latch it, and shine for its weight. A *sweep* gives every row
in turn the slots of one group of planes. A *cycle* plays every group, and the heavy ones several times at
a part of their weight, so that each row is lit more often than the whole picture is.
"""

from array import array

SETUP_ONLY = True
TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

DARK = -1  # in place of a plane: the zeros that stand in for BLANK while the row changes


class Plan:
    """Each plane is kept once. `groups` holds each group's (plane, weight) slots, and `order` the sweeps.

    The top three planes shine up to `passes` times in a cycle, and the others up to `others` times; both
    are powers of two. No plane is cut into pieces shorter than `shortest` units.
    """

    def __init__(
        self, bits: int, blanks: bool = True, passes: int = 1, others: int = 1, shortest: int = 1
    ) -> None:
        self.bits = bits
        shortest = max(shortest, (1 << bits >> 3) // passes)
        by_count: dict[int, list[tuple[int, int]]] = {}
        for plane in range(bits):  # the lightest first, as a row's gap can then overlap a shift
            count = passes if plane >= bits - 3 else others
            while count > 1 and (1 << plane) // count < shortest:
                count //= 2
            by_count.setdefault(count, [] if blanks else [(DARK, 0)]).append((plane, (1 << plane) // count))
        self.counts = sorted(by_count, reverse=True)
        self.groups = [by_count[count] for count in self.counts]
        self.passes = passes = self.counts[0]
        # Like the marks on a ruler, so that no two of the lighter sweeps come together.
        self.order = [
            group
            for at in range(passes)
            for group, count in enumerate(self.counts)
            if at % (passes // count) == passes // count // 2
        ]

    def slots(self, rows: int) -> "Iterator[tuple[int, int, int, bool]]":
        """Each slot's row, plane and weight, and whether it is its row's first, as they lie in a frame."""
        for group in self.groups:
            for row in range(rows):
                for slot in group:
                    yield row, slot[0], slot[1], slot is group[0]

    def offsets(self, rows: int, pitch: int, head: int = 0) -> "array[int]":
        """Where plane p of row r starts, at r * bits + p. A slot takes `pitch` bytes, after `head`."""
        offsets = array("I", range(rows * self.bits))
        for group in self.groups:
            for first in range(0, len(offsets), self.bits):
                for plane, _ in group:
                    if plane != DARK:
                        offsets[first + plane] = head
                    head += pitch
        return offsets

    def pieces(self, sizes: "list[int]") -> "list[tuple[int, int]]":
        """The start and size of each sweep of a cycle, if the groups have these sizes."""
        return [(sum(sizes[:group]), sizes[group]) for group in self.order]
