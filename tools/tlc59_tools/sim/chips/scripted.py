"""A row driver of which nothing is known but the steps that a user's `Rows` subclass gives for it.

It selects a row once its pins have gone through that row's steps. So it shows that the steps reach the pins,
but not that they suit a real chip, and it checks no timing.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

Steps = tuple[int, ...]  # each is the levels of the pins, bit n for the nth


class Route(NamedTuple):
    row: int | None  # where it leads; None is rest
    steps: Steps


class Script(NamedTuple):
    """A scan may use any number of the rows, and its steps may depend on that."""

    onward: tuple[tuple[Route, ...], ...]  # from each row: to the next, or to row 0 if it is the last in use
    from_anywhere: tuple[Route, ...]  # to row 0, and to rest
    inverts: int

    @classmethod
    def of(
        cls, count: int, steps: Callable[[int, int], Sequence[int]], rest: Sequence[int], inverts: int
    ) -> "Script":
        def routes(row: int, uses: Iterable[int]) -> tuple[Route, ...]:
            return tuple(dict.fromkeys(Route(row, tuple(steps(row, used))) for used in uses))

        to_rest = (Route(None, tuple(rest)),)
        onward = tuple(
            routes(row + 1, range(row + 2, count + 1)) + routes(0, [row + 1]) + to_rest
            for row in range(count)
        )
        return cls(onward, routes(0, range(1, count + 1)) + to_rest, inverts)


class _Progress(NamedTuple):
    route: Route
    reached: int  # how many of its steps


class Follower:
    """Follows every route that the pins may be on. One ends when a pin moves away from its next step."""

    def __init__(self, script: Script, levels: int) -> None:
        self._script, self._levels = script, levels
        self.row: int | None = None
        self._following: list[_Progress] = []
        self._lost = True  # then a route may start at any moment
        self._start(script.from_anywhere)
        self._arrive()

    def state(self) -> Hashable:
        return self.row, self._levels, self._lost, tuple(self._following)

    def move(self, pin: int, level: int) -> None:
        self._levels = self._levels & ~(1 << pin) | level << pin
        self._following = [
            self._advanced(route, reached)
            for route, reached in self._following
            if route.steps[reached] >> pin & 1 == level
        ]
        self._lost |= not self._following
        if self._lost:
            self._start(self._script.from_anywhere)
        self._arrive()

    def _advanced(self, route: Route, reached: int) -> _Progress:
        while reached < len(route.steps) and route.steps[reached] == self._levels:
            reached += 1
        return _Progress(route, reached)

    def _start(self, routes: Iterable[Route]) -> None:
        started = (self._advanced(route, 0) for route in routes if route.steps)
        self._following = list(dict.fromkeys([*self._following, *started]))

    def _arrive(self) -> None:
        """Of the routes that end here, the one that was followed longest counts."""
        ended = [route for route, reached in self._following if reached == len(route.steps)]
        if ended:
            self.row, self._lost = ended[0].row, False
            self._start(self._script.from_anywhere if self.row is None else self._script.onward[self.row])
            self._following = [it for it in self._following if it.reached < len(it.route.steps)]
