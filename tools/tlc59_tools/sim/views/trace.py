"""Records the edges on a display's lines, and writes them as VCD."""

import math
from functools import partial
from operator import itemgetter
from typing import TextIO

from vcd import VCDWriter

from ..nets import Clock, Net
from ..panel.display import Display
from ..timeline import Timeline

MOST_EDGES = 500_000
_SHORTEST_DRAWN_NS = 10_000  # a clock with a shorter period is written as x for as long as it runs


class Trace:
    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._names: dict[Net, str] = {}
        self._changes: list[tuple[float, str, int | str]] = []
        self._clocks: dict[Net, Clock] = {}
        self.full_at: float | None = None  # when it stopped, in nanoseconds

    def follow(self, display: Display) -> None:
        if self.full_at is not None:
            return
        self._timeline.exact = True
        for line, net in display.nets.items():
            if net not in self._names and line != "sout":
                self._names[net] = line if line not in self._names.values() else f"{line}_{len(self._names)}"
                self._changes.append((0, self._names[net], net.level))
                net.listeners.append(partial(self._on_edge, net))
                net.clock_listeners.append(partial(self._on_clock, net))

    def _on_edge(self, net: Net, level: int | str, time: float) -> None:
        if self.full_at is None:
            self._changes.append((time, self._names[net], level))
            if len(self._changes) >= MOST_EDGES:
                self._stop(time)

    def _on_clock(self, net: Net, clock: Clock | None, time: float) -> None:
        self._draw_clock(net, time)
        if clock:
            self._clocks[net] = clock
        else:
            self._on_edge(net, net.level, time)

    def _draw_clock(self, net: Net, until: float) -> None:
        clock = self._clocks.pop(net, None)
        if clock and clock.period < _SHORTEST_DRAWN_NS:
            self._on_edge(net, "x", clock.start)
            if clock.start + clock.pulses * clock.period < until:
                self._on_edge(net, 0, clock.start + clock.pulses * clock.period)
        elif clock:
            for pulse in range(min(MOST_EDGES, clock.rises_until(until))):
                self._on_edge(net, 1, clock.start + pulse * clock.period)
                self._on_edge(net, 0, min(until, clock.start + pulse * clock.period + clock.high))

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
        with VCDWriter(file, timescale="1 ns", date="") as writer:
            wires = {
                name: writer.register_var("tlc59", name, "wire", size=1) for name in self._names.values()
            }
            for time, name, level in sorted(self._changes, key=itemgetter(0)):
                if time <= end:
                    writer.change(wires[name], round(time), level)
            writer.flush(math.ceil(end) + 1)
