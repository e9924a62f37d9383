"""Runs the state machines behind the program's back, and puts their pin changes in order."""

import math
from bisect import bisect_right
from collections.abc import Callable, Hashable
from operator import itemgetter

from ..timeline import Timeline
from .state_machine import Block, Event, StateMachine

_STRIDE = 100_000  # cycles; bounds the list of waiting events


class Pio:
    def __init__(self, timeline: Timeline, cycle_ns: Callable[[], float]) -> None:
        self.blocks = [Block(), Block()]
        self.events: list[Event] = []
        self._timeline, self._cycle_ns = timeline, cycle_ns
        self._running: list[StateMachine] = []
        self._leader: StateMachine | None = None  # whose loop marks the cycles
        self._cycle = 0
        self._stopped_at_cycle = False

    def _now(self) -> int:
        return math.ceil(self._timeline.now / self._cycle_ns())

    def enable(self, machine: StateMachine, enabled: bool) -> None:
        if enabled and machine not in self._running:
            machine.cycle = self._now()
            self._running.append(machine)
        elif not enabled and machine in self._running:
            self._running.remove(machine)
            # What it had worked out for later will not happen now.
            self.events[:] = [
                event for event in self.events if getattr(event[1], "__self__", None) is not machine
            ]
        self._timeline.background = self if self._running else None
        self._timeline.disturb()

    def is_enabled(self, machine: StateMachine | None) -> bool:
        return machine in self._running

    def execute(self, machine: StateMachine, word: int) -> None:
        machine.cycle = self._now()
        machine.execute(word)
        self._apply(self._now())

    def fed(self, machine: StateMachine) -> None:
        """Its feed has just been given data."""
        machine.cycle, machine.starved = max(machine.cycle, self._now()), False
        if machine.feed.upcoming:
            if self._leader:
                self._leader.feed.held = False
            self._leader, machine.feed.held = machine, True
            self._stopped_at_cycle = False

    def finish(self, machine: StateMachine) -> None:
        """Let time pass until it has sent all that it was given."""
        while machine in self._running and not machine.feed.upcoming:
            left = machine.cycle - self._now()
            if machine.starved and left <= 0:
                return
            self._timeline.spend(max(left, 200) * self._cycle_ns())

    def run(self, until: float, stop_at_cycle: bool) -> float:
        cycle_ns, leader = self._cycle_ns(), self._leader
        last = int(until / cycle_ns)
        while True:
            if self._stopped_at_cycle and leader:
                if last <= self._cycle:
                    return until
                self._stopped_at_cycle = leader.starved = False
                leader.feed.restart()
            busy = [machine.cycle for machine in self._running if machine.feed.upcoming]
            limit = min(last, max(busy) + _STRIDE) if busy else last
            moved = True
            while moved:
                moved = False
                for machine in self._running:
                    moved |= machine.run(limit + 1)
            if leader and leader.starved and leader.feed.upcoming and leader in self._running:
                self._stopped_at_cycle, self._cycle = True, leader.cycle
                self._apply(min(last, leader.cycle))
                if stop_at_cycle and leader.cycle < last:
                    return leader.cycle * cycle_ns
                continue
            if limit == last or max(machine.cycle for machine in self._running) < limit:
                self._apply(last)
                return until
            self._apply(limit)

    def _apply(self, last: int) -> None:
        events, cycle_ns = self.events, self._cycle_ns()
        events.sort(key=itemgetter(0))
        count = bisect_right(events, last, key=itemgetter(0))
        due, events[:count] = events[:count], []
        for cycle, action, details in due:
            action(cycle * cycle_ns, cycle_ns, *details)

    def state(self) -> Hashable:
        cycle = self._cycle
        return (
            self._stopped_at_cycle,
            tuple(
                machine.state(cycle)
                for machine in self._running
                if not machine.starved or machine is self._leader
            ),
            tuple((event[0] - cycle, event[2][1:]) for event in self.events),
        )
