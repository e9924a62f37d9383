"""Greyscale on the on/off parts by CPU: shift a bit plane, then let it shine for its weight."""

from ..port import gpio
from ..port.validate import Unavailable
from .cpu_scan import TICK_US, CpuScan
from .pulses import WHOLE, Pulses

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from ..bus import Link
    from .pulses import Slot
    from .request import Request


def _pulses(request: "Request", link: "Link", engine: str) -> "Any":
    if engine != "pins":
        try:
            with gpio.viper_import([link.gate] + request.rows.pins):
                from . import pulses_viper
            return pulses_viper.Pulses(link, request.rows)
        except Unavailable:
            pass
    return Pulses(link, request.rows)


def _in_one_loop(
    bus: "Any", pulses: "Any", frames: "list[Any]", units: "list[int]"
) -> "Callable[[int], None]":
    """The viper bus plays each slot's pulses itself, so that no Python runs during a frame."""
    begin, send = pulses.begin, bus.send
    jobs = [bus.prepare(frame, pulses.play, pulses.argument) for frame in frames]

    def play(index: int) -> None:
        begin(units[index])
        send(jobs[index])

    return play


class CpuPlanes(CpuScan):
    def __init__(self, request: "Request", link: "Link", engine: str) -> None:
        from .plan import Plan
        from .planes import dark_frame, dark_packet

        super().__init__(request, link, engine)
        self._pulses = pulses = _pulses(request, link, engine)
        viper = not isinstance(pulses, Pulses)
        self._one_loop = viper and engine == "viper"
        self._share = 0.5 if viper or self._timer else 1
        self._gap_us = request.gap_us
        self._slot_us = self._bus.packet_us(16 * request.chips) + pulses.slot_us
        self._rows_us = self.height * request.gap_us + sum(map(len, self._route)) * pulses.write_us
        usual = 8 if viper else 1
        while usual > (4 if link.gate else 1) and not self._is_bright(usual):
            usual -= 1
        self.bits = bits = request.choose_bits(self._rate_at, 1, usual, 14)

        plan = Plan(bits, bool(link.gate))
        self._plan: Any = plan
        self._dark = dark_packet(request, link)
        self.top, self.offsets = (1 << bits) - 1, plan.offsets(self.height, len(self._dark), 2)
        frame = dark_frame(request, link, plan, True)
        if self._one_loop or not link.gate:  # its latch ends the last plane, and brings the rows to rest
            frame += self._dark
        self._frames, self._units = [frame, bytearray(frame)], [WHOLE, WHOLE]
        self.most = WHOLE
        pulses.load(self._slots())

    def _is_bright(self, bits: int) -> bool:
        """Whether this depth fits a tick, with at least half of the frame's time spent lit."""
        return self._rate_at(bits) > 0.99e6 / TICK_US and 2 * self._lit_us > self._busy_us

    def _rate_at(self, bits: int) -> float:
        return self._share_out(bits, self._rows_us + self._slot_count(bits) * self._slot_us)

    def _slot_count(self, bits: int) -> int:
        return self.height * bits if self.link.gate else self.height * (bits + 1) + 1

    def _share_out(self, bits: int, overhead_us: float) -> float:
        """Give the light what is left of a tick."""
        units, shortest = self.height * ((1 << bits) - 1), self._pulses.shortest_us
        self._overhead_us = dark_us = overhead_us
        if not self.link.gate:  # a plane shines from latch to latch, all through the next one's shift
            shortest = self._slot_us = (overhead_us - self._rows_us) / self._slot_count(bits)
            dark_us -= self.height * bits * shortest
        room_us = self._share * TICK_US - 60  # the timer's callback takes time too
        self._unit_us = max(shortest, max(room_us - dark_us, dark_us / 3) / units)
        self.least = min(WHOLE, 1 + int(WHOLE * shortest / self._unit_us)) if self.link.gate else WHOLE
        self._lit_us = int(units * self._unit_us)
        self._busy_us = dark_us + self._lit_us
        return self._rate()

    def _slots(self) -> "Iterator[Slot]":
        for row, _, weight, first in self._plan.slots(self.height):
            writes, wait = (self._route[row], self._gap_us) if first else (b"", 0)
            lit = weight * self._unit_us
            yield (writes, wait, lit) if self.link.gate else (writes, max(wait, lit - self._slot_us), 0)
        yield self._route[-1], 0, 0

    def _retune(self, busy_us: int) -> None:
        self._share_out(self.bits, max(self._overhead_us + busy_us - self._busy_us, 2 * self._rows_us))
        self._pulses.load(self._slots())
        self._plan = None  # its module can now leave RAM

    def _start_bus(self) -> None:
        bus, blank, size = self._bus, self.link.gate, len(self._dark)
        # Where taking BLANK would pulse it low, it stays on its pull-up until zeros are latched.
        if blank and (blank.inverted or not blank.starts_low):
            blank.output(1)
        self.rows.release()
        bus.start()
        self._send, self._dark_job = bus.send, bus.prepare(self._dark)
        if self._one_loop:
            self._scanner.play = _in_one_loop(bus, self._pulses, self._frames, self._units)
        else:
            self._jobs = [
                [bus.prepare(memoryview(frame)[at : at + size]) for at in range(0, len(frame), size)]
                for frame in self._frames
            ]
        self._send(self._dark_job)
        if blank:
            blank.output(1)
        self.rows.park()

    def _go_dark(self) -> None:
        try:
            if self.link.gate:
                self.link.gate.write(1)
            else:
                self.rows.cut()
                self._send(self._dark_job)
        finally:
            self.rows.park()

    def _frame(self, index: int) -> None:
        pulses = self._pulses
        pulses.begin(self._units[index])
        for job in self._jobs[index]:
            self._send(job)
            pulses.play(pulses.argument)
        if self.link.gate:
            pulses.play(pulses.argument)

    def _finish(self, index: int, unit: int) -> int:
        self._units[index] = unit
        return self._lit_us * (WHOLE - unit) // WHOLE
