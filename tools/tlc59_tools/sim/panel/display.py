"""A chain of chips with its LEDs, wired to GPIOs: the door through which a test looks at them."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

from ..chips.datasheets import DATASHEETS
from ..chips.grayscale import GrayscaleChips
from ..chips.on_off import OnOffChips
from ..nets import Clock
from ..timeline import Timeline
from .light import Flash, Panel, ones


class Display:
    """Takes a driver's names for the pins. BLANK and the rows have resistors that keep them off."""

    def __init__(
        self,
        timeline: Timeline,
        part: Any,
        *,
        sin: int,
        sclk: int,
        lat: int,
        blank: int | None = None,
        gsclk: int | None = None,
        sout: int | None = None,
        chips: int = 1,
        rows: Sequence[int] = (),
        address: Sequence[int] = (),
        rows_active_low: bool = False,
        row_lag_us: float = 0,
        spare_sclk: int | None = None,
        outside_gsclk_hz: float = 10e6,
        lead_in_recurs: bool = False,
        whole_bytes: bool = True,
        seed: int = 0,
    ) -> None:
        name = getattr(part, "__name__", part)
        if name not in DATASHEETS:
            raise ValueError(f"part must be one of {', '.join(DATASHEETS)}, not {part!r}")
        grayscale = name == "TLC59482"
        if (blank if grayscale else gsclk) is not None:
            raise ValueError(f"the {name} has no {'blank' if grayscale else 'gsclk'} pin")
        self._timeline = timeline
        row_pins = list(rows or address)
        named = {"sin": sin, "sclk": sclk, "lat": lat, "blank": blank, "gsclk": gsclk, "sout": sout}
        named |= {f"{'address' if address else 'row'}{n}": pin for n, pin in enumerate(row_pins)}
        self.nets = nets = {line: timeline.nets[pin] for line, pin in named.items() if pin is not None}
        self._panel = panel = Panel(
            16 * chips, len(row_pins), bool(address), rows_active_low, 1e3 * row_lag_us
        )
        model: Any = GrayscaleChips if grayscale else OnOffChips
        self.chips: Any = model(timeline, DATASHEETS[name], chips, panel, nets["sin"], nets["lat"], seed)
        self.chips.whole_bytes = whole_bytes

        resting = {lat: 0, blank: 1} | dict.fromkeys(row_pins, int(rows_active_low))
        for pin, level in resting.items():
            if pin is not None:
                timeline.nets[pin].rest = level
                timeline.nets[pin].drive(timeline.nets[pin].driven, timeline.now)
        gate = nets.get("blank") or nets.get("gsclk")
        self.chips.start(gate.level if gate else 0)  # a BLANK that no pin drives is tied low
        self._hooks: list[tuple[list[Any], Any]] = [
            (nets["sin"].listeners, self.chips.on_sin),
            (nets["sclk"].listeners, self.chips.on_sclk),
            (nets["lat"].listeners, self.chips.on_lat),
            (timeline.displays, self),
        ]
        for number, pin in enumerate(row_pins):
            panel.on_row_pin(number, timeline.nets[pin].level, float("-inf"))
            self._hooks.append((timeline.nets[pin].listeners, partial(panel.on_row_pin, number)))
        if gate:
            self._hooks += [
                (gate.listeners, self.chips.on_gate),
                (gate.clock_listeners, self.chips.on_gate_clock),
            ]
        for hooks, hook in self._hooks:
            hooks.append(hook)
        nets["sclk"].shifter = self.chips
        if sout is not None:
            nets["sout"].source = self.chips.sout
        if spare_sclk is not None:
            timeline.nets[spare_sclk].overrides = nets["sclk"]
        if grayscale:
            self.chips.lead_in_recurs, self.chips.outside_clock = lead_in_recurs, not gate
            if not gate:
                self.chips.on_gate_clock(
                    Clock(timeline.now, 1e9 / outside_gsclk_hz, 5e8 / outside_gsclk_hz), timeline.now
                )
        timeline.disturb()

    def unplug(self) -> None:
        for hooks, hook in self._hooks:
            hooks.remove(hook)
        self._hooks = []

    def lit(self) -> list[int]:
        """The channels that sink current, once they have had time to settle."""
        self._timeline.spend(200)
        return list(ones(self.chips.outputs(self._timeline.now)))

    def on_time(self) -> list[list[float]]:
        """For each row and channel, the nanoseconds of light at full current since it was wired."""
        self.chips.settle(self._timeline.now)
        return self._panel.total()

    def light(self, seconds: float = 0.1) -> list[list[float]]:
        """Let time pass. For each row and channel, the share of it for which the LED had full current."""
        before, began = self.on_time(), self._timeline.clock
        self._timeline.sleep(seconds * 1e9)
        span = self._timeline.clock - began
        lines = zip(before, self.on_time(), strict=True)
        return [[(new - old) / span for old, new in zip(*line, strict=True)] for line in lines]

    def record(self) -> list[Flash]:
        """A list that gains every stretch of light from now on, each time that the light is read."""
        self.on_time()
        self._timeline.exact = True
        self._timeline.disturb()
        self._panel.flashes = []
        return self._panel.flashes

    def stick(self, line: str, level: int | None) -> None:
        """Short a line such as "lat" or "row3" to a level; None mends it."""
        self._timeline.spend(1000)
        self.nets[line].force(level, self._timeline.now)
        self._timeline.spend(1000)

    def cut(self, line: str) -> None:
        self._timeline.spend(1000)
        self.nets[line].cut(self._timeline.now)

    def power_cycle(self) -> None:
        self._timeline.disturb()
        self.chips.power_cycle()

    def state(self) -> Hashable:
        if getattr(self.chips, "outside_clock", False):
            return self._timeline.now  # never the same
        return self.chips.state(), self._panel.rows

    def end_cycle(self) -> None:
        self.chips.settle(self._timeline.now)
        self._panel.end_cycle()

    def repeat_cycle(self, times: float) -> None:
        self._panel.repeat_cycle(times)
