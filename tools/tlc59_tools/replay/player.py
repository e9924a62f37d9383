"""Plays a capture's edges to the simulator's chips and panel."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ..sim.chips.grayscale import GrayscaleChips
from ..sim.nets import Clock, Net, Violation
from ..sim.panel.display import Display
from ..sim.panel.light import Grid
from ..sim.timeline import Timeline
from ..sim.views.camera import FRAME_MS
from .findings import Findings
from .formats.capture import Capture
from .knowledge import GrayscaleKnowledge, Knowledge
from .noise import NOISE, without_noise
from .probes import Probes
from .shutter import Shutter

_FRAME_NS = FRAME_MS * 1e6
_SHORTEST_LAST_FRAME_NS = 1e6
_LONGEST_FRAME_NS = 10e9
_MOST_PLANS = 1 << 14

Wiring = Mapping[str, Any]  # Display's arguments
OnPicture = Callable[
    [Grid, float], None
]  # each LED's share of full light, and the nanoseconds since the first began


def wires_of(wiring: Wiring) -> dict[str, int]:
    """The GPIO of each wire that the microcontroller drives."""
    timeline = Timeline()
    nets = Display(timeline, **wiring).nets
    gpios = {net: gpio for gpio, net in timeline.nets.items()}
    return {wire: gpios[net] for wire, net in nets.items() if wire != "sout"}


def play(capture: Capture, wiring: Wiring, probes: Probes, on_picture: OnPicture) -> Findings:
    """After noise or a gap it starts afresh, as nobody knows what the chips made of that."""
    findings = Findings()
    controls = [wire for wire in probes.bits if not wire.startswith("sin")]
    strobe = probes.mask("lat") or probes.mask("blank")
    changes = capture.changes(probes.mask(*probes.bits))
    player, left_out, started = None, None, False
    for time, levels, clock in without_noise(changes, strobe, probes.mask(*controls), capture.sample_ns):
        if not started:
            findings.start, started = time, True
        if left_out:
            left_out.add(findings.end, time)
        findings.end, left_out = time, None
        if levels < 0:
            if player:
                player.close(time)
            player, left_out = None, findings.noise if levels == NOISE else findings.gaps
        else:
            player = player or _Player(capture, wiring, probes, findings, on_picture, time, levels)
            player.change(time, levels, clock)
    if player:
        player.close(findings.end)
    return findings


class _Recorder(Timeline):
    def __init__(self, on_violation: Callable[[Violation], None]) -> None:
        super().__init__()
        self._on_violation = on_violation

    def report(self, violation: Violation) -> None:
        self._on_violation(violation)


class _Player:
    """Of one unbroken stretch."""

    def __init__(
        self,
        capture: Capture,
        wiring: Wiring,
        probes: Probes,
        findings: Findings,
        on_picture: OnPicture,
        time: float,
        levels: int,
    ) -> None:
        self._capture, self._probes, self._findings, self._on_picture = capture, probes, findings, on_picture
        self._timeline = timeline = _Recorder(self._on_violation)
        timeline.now, timeline.sample_ns = time, capture.sample_ns
        for wire, gpio in wires_of(wiring).items():
            timeline.nets[gpio].drive(probes.level(wire, levels), time)
        self._display = display = Display(timeline, **wiring)
        self._grayscale = isinstance(display.chips, GrayscaleChips)
        if self._grayscale:  # a command that has begun cannot be read, so its end is not played either
            display.nets["lat"].level = 0
        self._knowledge = (GrayscaleKnowledge if self._grayscale else Knowledge)(
            display, findings, len(display.exposure()), wiring.get("rows_active_low", False), time
        )
        self._shutter: Shutter | None = None
        self._data = probes.mask(*(wire for wire in probes.bits if wire.startswith("sin")))
        self._sclk, self._gsclk = probes.mask("sclk"), probes.mask("gsclk")
        self._sclk_idle = self._sclk * display.nets["sclk"].inverted
        self._slow = ~(self._data | self._sclk)
        self._levels = levels
        self._clock: tuple[int, Clock] | None = None
        self._plans: dict[tuple[int, int], list[tuple[Net, int]]] = {}
        self._next_frame = time + _FRAME_NS - (time - findings.start) % _FRAME_NS
        self._last_frame: float | None = None

    def _on_violation(self, violation: Violation) -> None:
        if self._knowledge.shows(violation):
            self._findings.add_violation(violation)

    def change(self, time: float, levels: int, clock: tuple[int, Clock] | None) -> None:
        if time >= self._next_frame:
            self._frames_until(time)
        self._timeline.now = time
        flipped, self._levels = levels ^ self._levels, levels
        if clock != self._clock:
            flipped |= 1 << self._clock[0] if self._clock else 0
            flipped &= ~(1 << clock[0]) if clock else -1
        shutter = self._shutter if flipped & self._slow or clock != self._clock else None
        if shutter:
            shutter.before_change()
        for net, level in self._plans.get((flipped, levels & flipped)) or self._plan(flipped, levels):
            net.drive(level, time)
        if clock and clock != self._clock:
            for wire in self._wires(1 << clock[0]):
                self._display.nets[wire].pulse(clock[1])
        self._clock = clock
        if flipped & self._data and flipped & self._sclk & (levels ^ self._sclk_idle):
            self._findings.close_calls += 1
        if shutter:
            shutter.after_change(bool(flipped & levels & self._gsclk))
        elif not self._shutter and not self._knowledge.awaited:
            self._shutter = Shutter(self._display, self._timeline, self._findings, self._capture.white)
            if self._findings.known_from is None:
                self._findings.known_from = time

    def _wires(self, mask: int) -> Iterable[str]:
        return (wire for wire, bit in self._probes.bits.items() if bit & mask)

    def _plan(self, flipped: int, levels: int) -> list[tuple[Net, int]]:
        """The edges of one sample, in the order that working firmware would give them."""

        def rank(wire: str) -> int:
            high = self._probes.level(wire, levels) ^ nets[wire].inverted
            if wire == "blank":
                return 0 if high else 6
            if wire == "lat":  # an on/off part latches after its last clock, and a TLC59482 before
                return 4 if high and not self._grayscale else 2
            return {"sclk": 3, "row_clock": 3, "row_latch": 5, "gsclk": 6}.get(wire, 1)

        nets = self._display.nets
        if len(self._plans) >= _MOST_PLANS:
            self._plans.clear()
        plan = [
            (nets[wire], self._probes.level(wire, levels)) for wire in sorted(self._wires(flipped), key=rank)
        ]
        self._plans[flipped, levels & flipped] = plan
        return plan

    def _frames_until(self, time: float) -> None:
        still = 0
        while self._next_frame <= time:
            still += 1
            if still > 3:  # no wire has moved, so one long exposure will do
                self._next_frame += min(time - self._next_frame, _LONGEST_FRAME_NS) // _FRAME_NS * _FRAME_NS
            self._shoot(self._next_frame)
            self._next_frame += _FRAME_NS

    def _shoot(self, time: float) -> None:
        self._timeline.now = time
        if self._shutter:
            self._on_picture(self._shutter.shoot(), time - (self._findings.known_from or 0))
            self._last_frame = time
        else:
            self._display.end_cycle()  # these let go of the light so far
            self._display.exposure()

    def close(self, time: float) -> None:
        self._frames_until(time)
        self._timeline.now = time
        if self._shutter:
            scrap = self._shutter.between_sweeps or time - (self._last_frame or 0) < _SHORTEST_LAST_FRAME_NS
            if self._last_frame is None or not scrap:
                self._shoot(time)
            self._shutter.close()
        self._display.settle()
        self._knowledge.close()
