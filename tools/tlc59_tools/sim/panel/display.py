"""Chips with their LEDs, wired to GPIOs: the door through which a test looks at them."""

from collections.abc import Callable, Collection, Hashable, Sequence
from functools import partial
from typing import Any, Literal

import numpy as np
from PIL import Image

from ..chips.chain import Lines
from ..chips.datasheets import Datasheet, datasheet_of
from ..chips.grayscale import GrayscaleChips
from ..chips.grayscale_chip import Reading
from ..chips.logic import with_595
from ..chips.on_off import OnOffChips
from ..chips.own_pwm import OwnPwmChips
from ..nets import Clock, Net, Plane
from ..timeline import Timeline
from .arrangement import Arrangement
from .light import Flash, Grid, Light, ones
from .rows import (
    ChannelRows,
    Described,
    Listener,
    RowWiring,
    check_counter,
    pull,
    row_wiring,
    selector,
)

_INVERTIBLE = ("sin", "sclk", "lat", "blank")
_MOST_LINES = 8
_SETTLING_NS = 200
_GLANCE_SECONDS = 0.02
_FAINTEST_NS = 1


class Display:
    """Takes a driver's names for the pins. LAT, BLANK and the rows have resistors that keep them idle."""

    def __init__(
        self,
        timeline: Timeline,
        part: Any,
        *,
        sin: int | Sequence[int],
        sclk: int,
        lat: int | None,
        blank: int | None = None,
        gsclk: int | None = None,
        sout: int | None = None,
        chips: int = 1,
        rows: Sequence[int] | Described | RowWiring = (),
        address: Sequence[int] = (),
        scan: int | None = None,
        rows_active_low: bool = False,
        invert: Collection[str] = (),
        row_lag_us: float = 0,
        row_counter: Literal["4017", "4022"] = "4017",
        row_register: Literal["first", "last"] | None = None,
        spare_sclk: int | None = None,
        outside_gsclk_hz: float = 10e6,
        lead_in_recurs: bool = False,
        address_counter: Literal["wraps", "stops"] = "wraps",
        whole_bytes: bool = True,
        seed: int = 0,
    ) -> None:
        sins = [sin] if isinstance(sin, int) else list(sin)
        inverted = {invert} if isinstance(invert, str) else set(invert)
        wiring = row_wiring(rows or (), address or (), scan)
        sheet = _datasheet(part, len(sins), lat, blank, gsclk, wiring)
        for wire in inverted:
            _one_of("a wire in invert", wire, _INVERTIBLE)
        _one_of("address_counter", address_counter, ("wraps", "stops"))
        check_counter(row_counter, wiring)
        first, extra = _register_place(row_register, wiring, sheet.outputs * chips, len(sins))
        channels = len(sins) * (sheet.outputs * chips + extra)
        if max(wiring.channels, default=0) >= channels:
            raise ValueError(f"a row is on channel {max(wiring.channels)}, but there are {channels} channels")

        self._timeline = timeline
        self.arrangement: Arrangement | None = None
        self.keep_lit: Callable[[float], None] | None = None  # waits, and scans if the program has to
        self._hooks: list[tuple[list[Any], Any]] = []
        sin_names = ["sin"] if len(sins) == 1 else [f"sin{line}" for line in range(len(sins))]
        named = {"sclk": sclk, "lat": lat, "blank": blank, "gsclk": gsclk, "sout": sout}
        pins = (*zip(sin_names, sins, strict=True), *named.items())
        self.nets = nets = {wire: timeline.nets[pin] for wire, pin in pins if pin is not None}

        self._selector = selector(timeline, wiring, rows_active_low, row_counter, seed)
        self._light = Light(wiring.height, channels, self._selector.rows, 1e3 * row_lag_us, timeline.report)
        for gpio, (wire, listener) in zip(wiring.gpios, self._selector.inputs, strict=True):
            nets[wire] = timeline.nets[gpio]
            self._hook(nets[wire].listeners, partial(self._on_row_pin, listener))

        self._inverted = [net for wire, net in nets.items() if wire.rstrip("01234567") in inverted]
        for net in self._inverted:
            _set_inverter(net, True, timeline.now)
        lines = Lines([nets[wire] for wire in sin_names], sheet.register_bits * chips + extra, first)
        model: Any = (
            GrayscaleChips if sheet.gate == "gsclk" else OwnPwmChips if sheet.bits > 1 else OnOffChips
        )
        self.chips: Any = model(
            timeline, with_595(sheet) if extra else sheet, chips, lines, self._light, seed
        )
        self.chips.whole_bytes = whole_bytes
        if wiring.channels:
            self.chips.row_channels = ChannelRows(wiring.channels, rows_active_low)
            self.chips.row_register = (1 << extra) - 1 << (0 if first else sheet.outputs * chips)
        # A LAT that no pin drives is tied high, and a BLANK low.
        self.chips.start(
            1 if lat is None else pull(timeline, lat, 0), 0 if blank is None else pull(timeline, blank, 1)
        )

        for net in lines.sins:
            self._hook(net.listeners, self.chips.on_sin)
            net.feeds_chain = True
        self._hook(nets["sclk"].listeners, self.chips.on_sclk)
        if lat is not None:
            self._hook(nets["lat"].listeners, self.chips.on_lat)
        if gate := nets.get("blank") or nets.get("gsclk"):
            self._hook(gate.listeners, self.chips.on_gate)
            self._hook(gate.clock_listeners, self.chips.on_gate_clock)
        self._hook(timeline.displays, self)
        nets["sclk"].shifter = self.chips
        if sout is not None:
            nets["sout"].source = self.chips.sout
        if spare_sclk is not None:
            timeline.nets[spare_sclk].overrides = nets["sclk"]
        if model is GrayscaleChips:
            self.chips.reading = Reading(lead_in_recurs, address_counter == "stops")
            self.chips.outside_clock = not gate
            if not gate:
                period = 1e9 / outside_gsclk_hz
                self.chips.on_gate_clock(Clock(timeline.now, period, period / 2), timeline.now)
        timeline.disturb()

    def _hook(self, hooks: list[Any], hook: object) -> None:
        hooks.append(hook)
        self._hooks.append((hooks, hook))

    def _on_row_pin(self, listener: Listener, level: int, time: float) -> None:
        listener(level, time)
        self._light.select(self._selector.rows, time)

    def unplug(self) -> None:
        self.settle()
        for hooks, hook in self._hooks:
            hooks.remove(hook)
        for net in self._inverted:
            _set_inverter(net, False, self._timeline.now)
        self._hooks, self._inverted = [], []

    @property
    def rows(self) -> int:
        """A mask of those that are selected."""
        switches = getattr(self.chips, "row_channels", None)
        return switches.rows(self.chips.latched) if switches else self._selector.rows

    def lit(self) -> list[int]:
        """The channels that a person would call on. To see a scan takes a moment, as it does an eye."""
        if self._light.is_multiplexed or self.keep_lit or self._timeline.is_scanning:
            before = self.exposure()
            self._wait(_GLANCE_SECONDS)
            return [int(it) for it in np.flatnonzero((self.exposure() - before).max(axis=0) > _FAINTEST_NS)]
        self._timeline.spend(_SETTLING_NS)
        return list(ones(self.chips.seen(self._timeline.now)))

    def sinking(self) -> list[int]:
        """The channels that sink current at this instant, once they have had time to settle."""
        self._timeline.spend(_SETTLING_NS)
        return list(ones(self.chips.outputs(self._timeline.now)))

    def _wait(self, seconds: float) -> None:
        if self.keep_lit:
            self.keep_lit(seconds)
        else:
            self._timeline.sleep(1e9 * seconds)

    def settle(self) -> None:
        """Add up the light so far, which is when the rules about rows are checked."""
        self.chips.settle(self._timeline.now)

    def exposure(self) -> Grid:
        """`on_time()` as an array."""
        self.settle()
        return self._light.total()

    def on_time(self) -> list[list[float]]:
        """For each row and channel, the nanoseconds of light at full current since it was wired."""
        return [row.tolist() for row in self.exposure()]

    def light(self, seconds: float = 0.1) -> list[list[float]]:
        """Let time pass. For each row and channel, the share of it for which the LED had full current."""
        before, began = self.exposure(), self._timeline.clock
        self._timeline.sleep(seconds * 1e9)
        return [row.tolist() for row in (self.exposure() - before) / (self._timeline.clock - began)]

    def picture(self, seconds: float = 0.1) -> Image.Image:
        """Let time pass. What the panel showed, as the canvas has it: in mode "L", or "RGB" with colours."""
        arrangement = self.arrangement
        if not arrangement:
            raise ValueError("only a display that was wired from a Wiring knows where its pixels are")
        if arrangement.cycle_hz:  # whole cycles of a steady scan give exact levels
            self._wait(5 / arrangement.cycle_hz)
            seconds = max(1, round(seconds * arrangement.cycle_hz)) / arrangement.cycle_hz
        before, began = self.exposure(), self._timeline.clock
        self._wait(seconds)
        return arrangement.picture(
            (self.exposure() - before) / ((self._timeline.clock - began) * arrangement.full)
        )

    def record(self) -> list[Flash]:
        """A list that gains every stretch of light from now on, each time that the light is read."""
        self.settle()
        self._timeline.exact = True
        self._timeline.disturb()
        self._light.flashes = []
        return self._light.flashes

    def stick(self, wire: str, level: int | None) -> None:
        """Short a wire such as "lat" or "row3" to a level; None mends it."""
        self._timeline.spend(1000)
        self.nets[wire].force(level, self._timeline.now)
        self._timeline.spend(1000)

    def cut(self, wire: str) -> None:
        self._timeline.spend(1000)
        self.nets[wire].cut(self._timeline.now)

    def power_cycle(self) -> None:
        self._timeline.disturb()
        self.settle()
        if self._selector.inputs:
            self._selector.power_cycle()
            self._light.select(self._selector.rows, self._timeline.now)
        self.chips.power_cycle()

    def state(self) -> Hashable:
        if getattr(self.chips, "outside_clock", False):
            return self._timeline.now  # never the same
        return self.chips.state(), self._selector.state()

    def row_state(self) -> Hashable:
        return self._selector.state()

    def end_cycle(self) -> None:
        self.settle()
        self.chips.end_cycle()
        self._light.end_cycle()

    def can_reload(self) -> bool:
        return bool(self.chips.can_reload())

    def reload(self, planes: Sequence[Plane]) -> bool:
        """Make the cycle that repeats one with these planes, timed as the last one was; or give False."""
        return bool(self.chips.reload(planes))

    def repeat_cycle(self, times: float) -> None:
        self._light.repeat_cycle(times)


def _set_inverter(net: Net, inverted: bool, time: float) -> None:
    net.inverted = inverted
    net.drive(net.driven, time)


def _one_of(name: str, value: object, allowed: Collection[object]) -> None:
    if value not in allowed:
        raise ValueError(f"{name} must be one of {', '.join(map(str, allowed))}, not {value!r}")


def _datasheet(
    part: Any, lines: int, lat: int | None, blank: int | None, gsclk: int | None, rows: RowWiring
) -> Datasheet:
    """The part's, if it can be wired so."""
    sheet = datasheet_of(part)
    name, grayscale = sheet.name, sheet.gate == "gsclk"
    if (blank if grayscale else gsclk) is not None:
        raise ValueError(f"the {name} has no {'blank' if grayscale else 'gsclk'} pin")
    if not 1 <= lines <= _MOST_LINES:
        raise ValueError(f"the {name} takes 1 to {_MOST_LINES} sin, not {lines}")
    if lat is None and (grayscale or sheet.latches_on_edge):
        raise ValueError(f"the {name} needs lat, as it acts on that pin's edges")
    if grayscale and rows.channels:
        raise ValueError(
            f"the {name}'s outputs cannot switch rows; select them by pins, a register or a counter"
        )
    return sheet


def _register_place(end: str | None, rows: RowWiring, outputs: int, lines: int) -> tuple[int, int]:
    """Of the bits that 74HC595s add to the chain, how many come before the chips, and how many there are."""
    _one_of("row_register", end, ("first", "last", None))
    if end is None:
        return 0, 0
    if not rows.channels or lines > 1:
        raise ValueError("row_register needs rows=ChainRows(...) and one sin")
    begins = 0 if end == "first" else outputs
    if min(rows.channels) < begins:
        raise ValueError(f"a register after the chips starts at channel {begins}, not {min(rows.channels)}")
    bits = ((max(rows.channels) - begins) // 8 + 1) * 8
    return (bits if end == "first" else 0), bits
