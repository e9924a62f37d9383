"""Records the edges on a display's wires, and writes them as VCD."""

import math
from collections.abc import Iterator
from functools import partial
from operator import itemgetter
from typing import TextIO

from vcd import VCDWriter

from ..nets import Clock, Net
from ..panel.arrangement import Arrangement
from ..panel.display import Display
from ..timeline import Timeline

MOST_EDGES = 500_000
_SHORTEST_DRAWN_NS = 10_000  # a clock with a shorter period is written as x for as long as it runs
# Comments, from which `tlc59 replay` learns what the edges cannot tell it.
CLOCK_NOTE = "from {} ns, x on {} is a clock of period {} ns, high for {} ns, with {} pulses"
WHITE_NOTE = "tlc59 sim: an LED at its brightest is lit for {} of the time"


class Trace:
    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._names: dict[Net, str] = {}
        self._changes: list[tuple[float, str, int | Clock]] = []
        self._arrangement: Arrangement | None = None
        self._clocks: dict[Net, Clock] = {}
        self.full_at: float | None = None  # when it stopped, in nanoseconds

    def follow(self, display: Display, arrangement: Arrangement) -> None:
        if self.full_at is not None:
            return
        self._timeline.exact, self._arrangement = True, arrangement
        for wire, net in display.nets.items():
            if net not in self._names and wire != "sout":
                self._names[net] = wire if wire not in self._names.values() else f"{wire}_{len(self._names)}"
                self._changes.append((0, self._names[net], net.level ^ net.inverted))
                net.listeners.append(partial(self._on_edge, net))
                net.clock_listeners.append(partial(self._on_clock, net))

    def _on_edge(self, net: Net, level: int, time: float) -> None:
        """The trace is of the GPIOs, before any inverter."""
        self._add(net, level ^ net.inverted, time)

    def _add(self, net: Net, level: int | Clock, time: float) -> None:
        if self.full_at is None:
            self._changes.append((time, self._names[net], level))
            if len(self._changes) >= MOST_EDGES:
                self._stop(time)

    def _on_clock(self, net: Net, clock: Clock | None, time: float) -> None:
        self._draw_clock(net, time)
        if clock and net.inverted:
            self._clocks[net] = clock.inverse()._replace(start=clock.start + clock.high - clock.period)
        elif clock:
            self._clocks[net] = clock
        else:
            self._on_edge(net, net.level, time)

    def _draw_clock(self, net: Net, until: float) -> None:
        clock = self._clocks.pop(net, None)
        if clock and clock.period < _SHORTEST_DRAWN_NS:
            self._add(net, clock, clock.start)
            if clock.start + clock.pulses * clock.period < until:
                self._add(net, 0, clock.start + clock.pulses * clock.period)
        elif clock:
            for pulse in range(min(MOST_EDGES, clock.rises_until(until))):
                self._add(net, 1, clock.start + pulse * clock.period)
                self._add(net, 0, min(until, clock.start + pulse * clock.period + clock.high))

    def _stop(self, time: float) -> None:
        for net in list(self._clocks):
            self._draw_clock(net, time)
        self.full_at, self._timeline.exact = time, False
        for net in self._names:  # a listener makes the simulator step every edge
            net.listeners[:] = [it for it in net.listeners if getattr(it, "func", None) != self._on_edge]

    def write(self, file: TextIO) -> None:
        end = self._timeline.now if self.full_at is None else self.full_at
        for net in list(self._clocks):
            self._draw_clock(net, end)
        changes = sorted((change for change in self._changes if change[0] <= end), key=itemgetter(0))
        for note in self._notes(changes):  # sigrok loses data after a comment that is not in the header
            file.write(f"$comment {note} $end\n")
        with VCDWriter(file, timescale="1 ns", date="") as writer:
            wires = {
                name: writer.register_var("tlc59", name, "wire", size=1) for name in self._names.values()
            }
            for time, name, level in changes:
                writer.change(wires[name], round(time), "x" if isinstance(level, Clock) else level)
            writer.flush(math.ceil(end) + 1)

    def _notes(self, changes: list[tuple[float, str, int | Clock]]) -> Iterator[str]:
        if self._arrangement:
            yield WHITE_NOTE.format(f"{self._arrangement.full:.9f}")
        timings: dict[str, list[str]] = {}
        for time, name, clock in changes:
            if isinstance(clock, Clock):
                timing = [f"{number:.6f}".rstrip("0").rstrip(".") for number in clock[1:]]
                if timings.get(name) != timing:
                    timings[name] = timing
                    yield CLOCK_NOTE.format(round(time), name, *timing)
