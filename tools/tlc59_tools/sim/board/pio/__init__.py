"""Runs the state machines behind the program's back, and puts their pin changes in order.

Of the machines that are fed by a loop, one leads. A cycle ends where its lap does, once each of the others
has begun a lap too. There the machines are parked, so that the timeline can see whether the cycle repeats.
"""

import math
from bisect import bisect_right
from operator import itemgetter

from ...nets import Plane
from ...timeline import Timeline
from ..pads import Pad
from .block import Block, Origin
from .feed import Feed
from .program import Settings, span
from .state_machine import Event, StateMachine

_STRIDE = 100_000  # cycles; bounds the list of waiting events
_when = itemgetter(0)


class Pio:
    def __init__(self, timeline: Timeline, pads: dict[int, Pad], blocks: int, hz: float) -> None:
        self._timeline = timeline
        self._events: list[Event] = []
        self.blocks = [Block(pads) for _ in range(blocks)]
        self.machines = [
            StateMachine(block, index, self._events, Feed()) for block in self.blocks for index in range(4)
        ]
        self._running: list[StateMachine] = []
        self._leader: StateMachine | None = None
        self._laps: dict[StateMachine, int] = {}  # as they were when this cycle began
        self._parked_at: int | None = None
        self._told = False  # the timeline has seen them parked
        self._origin, self._cycle_ns = 0.0, 1e9 / hz  # when cycle 0 was, had the clock always been as now

    @property
    def scans(self) -> bool:
        return bool(self._loops())

    def _now(self) -> int:
        return math.ceil((self._timeline.now - self._origin) / self._cycle_ns)

    def set_clock(self, hz: float) -> None:
        now = self._timeline.now
        self._origin, self._cycle_ns = now - (now - self._origin) / self._cycle_ns * 1e9 / hz, 1e9 / hz
        self._timeline.disturb()

    def postpone(self, ns: float) -> None:
        self._origin += ns

    def configure(self, machine: StateMachine, settings: Settings) -> None:
        machine.configure(settings)
        mates = [other for other in self.machines if other.block is machine.block]
        for one in mates:
            one.shares_side_pins = any(
                one.settings.side_pins & it.settings.pins for it in mates if it is not one
            )
        self._timeline.disturb()

    def enable(self, machine: StateMachine, enabled: bool) -> None:
        if enabled and machine not in self._running:
            machine.cycle = self._now()
            self._running.append(machine)
        elif not enabled and machine in self._running:
            self._running.remove(machine)
            # What it had worked out for later will not happen now.
            self._events[:] = [event for event in self._events if event[1] is not machine]
        self._timeline.background = self if self._running else None
        self._choose_leader()

    def is_enabled(self, machine: StateMachine) -> bool:
        return machine in self._running

    def execute(self, machine: StateMachine, word: int) -> None:
        self._timeline.disturb()
        machine.cycle = self._now()
        machine.execute(word)
        self._apply(self._now())

    def fed(self, machine: StateMachine) -> None:
        """The program has just started its feed."""
        machine.cycle = max(machine.cycle, self._now())
        self._choose_leader()

    def _loops(self) -> list[StateMachine]:
        return [machine for machine in self._running if machine.feed.loops]

    def _choose_leader(self) -> None:
        for machine in self.machines:
            machine.feed.last_lap, machine.feed.waiting = None, False
        # One that shifts whole planes, if that can be told: then a cycle holds whole frames.
        self._leader = min(self._loops(), key=lambda machine: machine.settings.pull_bits, default=None)
        self._begin_cycle()
        self._timeline.disturb()

    def _begin_cycle(self) -> None:
        self._parked_at = None
        for machine in self.machines:
            machine.feed.begin_cycle()
            machine.block.planes = None
        if self._leader:
            self._leader.block.planes = []
        self._laps = {machine: machine.feed.laps for machine in self._loops() if machine is not self._leader}
        self._allow_lap()

    def _allow_lap(self) -> None:
        if self._leader:
            feed = self._leader.feed
            feed.last_lap, feed.waiting = feed.laps + feed.waiting, False

    def finish(self, machine: StateMachine) -> None:
        """Let time pass until it has sent all that it was given."""
        while machine in self._running and not machine.feed.loops:
            moved, left = machine.run(self._now() + 1), machine.cycle - self._now()
            if machine.stalled and left <= 0 and not moved:
                return
            self._timeline.spend(max(left, 200) * self._cycle_ns)

    def let_pass(self, cycles: int) -> None:
        self._timeline.spend(cycles * self._cycle_ns)

    def catch_up(self) -> None:
        """Before the program looks at a source: it must not see one end sooner than on a board."""
        while any(it.feed.ended_early for it in self._running) and self._loops():
            self.let_pass(200)

    def run(self, until: float, stop_at_cycle: bool) -> float:
        last = math.floor((until - self._origin) / self._cycle_ns)
        for machine in self._running:
            machine.feed.notice_writes()
        while True:
            if self._parked_at is not None:
                self._apply(min(last, self._parked_at))
                if last <= self._parked_at:
                    return until
                if stop_at_cycle and not self._told:
                    self._told = True
                    return self._origin + self._parked_at * self._cycle_ns
                self._begin_cycle()
            limit = min(last, max(machine.cycle for machine in self._running) + _STRIDE)
            _run_all(self._running, limit + 1)
            if self._leader and self._leader.feed.waiting:
                self._end_lap(self._leader)
            elif limit == last or all(machine.stalled for machine in self._running):
                self._apply(last)
                return until
            else:
                self._apply(limit)

    def _end_lap(self, leader: StateMachine) -> None:
        # Its partners go as far as they can, wherever the caller's time ends, to stand the same each time.
        _run_all([it for it in self._running if it.block is leader.block], leader.cycle + _STRIDE)
        if any(machine.feed.laps == laps and machine.feed.loops for machine, laps in self._laps.items()):
            self._allow_lap()
        else:
            self._parked_at, self._told = leader.cycle, False

    def _apply(self, last: int) -> None:
        events, origin, cycle_ns = self._events, self._origin, self._cycle_ns
        events.sort(key=_when)
        count = bisect_right(events, last, key=_when)
        due, events[:count] = events[:count], []
        for cycle, _, action, details in due:
            action(origin + cycle * cycle_ns, cycle_ns, *details)

    def _others(self, cycle: int) -> object:
        """The state of all but the leader."""
        return (
            [(it.state(cycle), it.feed.sent()) for it in self._running if it is not self._leader],
            [sorted(block.raised) for block in self.blocks],
            [(event[0] - cycle, event[3]) for event in self._events],
        )

    def state(self) -> object:
        cycle, leader = self._parked_at, self._leader
        if cycle is None or not leader:
            return object()
        levels = [block.levels for block in self.blocks]
        return leader.state(cycle), leader.feed.sent(), levels, self._others(cycle)

    def shape(self) -> object:
        cycle, leader = self._parked_at, self._leader
        if cycle is None or not leader or not leader.block.planes:
            return None
        settings, origins = leader.settings, [origin for _, origin in leader.block.planes]
        if origins[0].start < 0 or 8 * leader.feed.width != settings.pull_bits:
            return None
        levels = leader.block.levels & ~span(settings.out_base, settings.out_count)
        return leader.shape(cycle), origins, levels, self._others(cycle)

    def next_planes(self) -> list[Plane] | None:
        leader = self._leader
        if not leader or not leader.block.planes:
            return None
        feed, planes, played = leader.feed, leader.block.planes, leader.feed.data()
        laps = []
        for _ in range(2):  # to see that the second repeats the first
            feed.fetch_lap()
            laps.append((feed.state(), feed.sent()))
        data, origins = feed.data(), [origin for _, origin in planes]
        steady = laps[0] == laps[1] and feed.fetched_alike() and len(data) == len(played)
        if not steady or _between(data, origins) != _between(played, origins):
            self._begin_cycle()  # what was fetched is played in the usual way
            return None
        feed.drop_fetched()
        return [
            Plane(plane.sins, _bits(data, start, start + bits) ^ flip, *plane[2:])
            for plane, (start, bits, flip) in planes
        ]


def _bits(data: bytes, start: int, end: int) -> int:
    return int.from_bytes(data[start >> 3 : end + 7 >> 3], "big") >> (-end & 7) & (1 << end - start) - 1


def _between(data: bytes, origins: list[Origin]) -> list[int]:
    """All that is no plane, such as the headers that time a cycle."""
    ends = [0] + [start + bits for start, bits, _ in origins]
    starts = [origin.start for origin in origins] + [8 * len(data)]
    return [_bits(data, end, start) for end, start in zip(ends, starts, strict=True) if end < start]


def _run_all(machines: list[StateMachine], limit: int) -> None:
    moved = True
    while moved:
        moved = False
        for machine in machines:
            moved |= machine.run(limit)
