"""Wires chips to whatever pins a program gives the drivers, so that it needs no change to be simulated."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import wraps
from pathlib import Path
from typing import Any
from unittest.mock import patch

from tlc59 import LED, BarGraph, Pixels, Segments, chain_setup
from tlc59.matrix import Matrix
from tlc59.matrix.blueprint_setup import Blueprint

from ..panel import figures
from ..panel.arrangement import Arrangement, Led
from ..panel.display import Display
from ..panel.rows import NoGpio
from ..program import load_wiring
from ..reading import (
    Arguments,
    are_the_same_chips,
    arrangement_of,
    is_a_chain,
    link_arguments,
    panel_arguments,
)
from ..simulator import Simulator

_SHOW_NS_PER_LED = 1000  # about what Matrix.show() takes on a Pico
_WIRES = ("sin", "sclk", "lat", "blank", "gsclk")


def _jobs(arguments: Arguments) -> dict[int, str]:
    jobs = dict.fromkeys(arguments["rows"].gpios if "rows" in arguments else (), "rows")
    jobs |= dict.fromkeys(arguments["sin"], "sin")
    return jobs | {arguments[wire]: wire for wire in _WIRES[1:] if arguments.get(wire) is not None}


def _replaces(new: Arguments, old: Arguments) -> bool:
    """Chains may share a bus, a BLANK or rows. One that takes a LAT, or gives a pin another job, is new."""
    had, has = _jobs(old), _jobs(new)
    shared = {(had[gpio], has[gpio]) for gpio in had.keys() & has.keys()}
    if ("lat", "lat") in shared or any(before != after for before, after in shared):
        return True
    alike = new["invert"] == old["invert"] and None not in (new["lat"], old["lat"])
    return bool(shared) and not alike


def _leds_of(made: Any) -> list[Led]:
    return [(0, channel) for channel in made._channels.numbers]


def _draw_digits(panel: figures.FrontPanel, made: Any) -> None:
    order = made._order
    segments: Arrangement = panel
    if made._channels:
        order = order.replace("-", "")
        segments = figures.strip(_leds_of(made), most=len(order))
    panel.add(figures.digits(made._digits, order, segments))


def _draw_pixels(panel: figures.FrontPanel, made: Any) -> None:
    if made.n:
        panel.add(figures.strip(_leds_of(made), 3))


Draw = Callable[[figures.FrontPanel, Any], None]
_DRAWINGS: dict[Any, Draw] = {
    Segments: _draw_digits,
    Pixels: _draw_pixels,
    BarGraph: lambda panel, made: panel.add(figures.strip(_leds_of(made))),
    LED: lambda panel, made: panel.add_lamp(*_leds_of(made)),
}


class Autowire:
    def __init__(
        self, simulator: Simulator, on_display: Callable[[Display, Arrangement], None] | None = None
    ) -> None:
        self.displays: dict[Display, Arrangement] = {}
        self.arguments: dict[Display, Arguments] = {}
        self.warnings: list[str] = []
        self._simulator, self._on_display = simulator, on_display
        self._stand_in: Display | None = None
        self._starting: Arrangement | None = None  # of the Matrix that is being constructed

    def stand_in(self, arguments: Arguments, arrangement: Arrangement) -> None:
        """Wire a display that gives way to the first driver, unless the program has clocked it by then."""
        self._stand_in = self._wire(arguments, arrangement)

    def _wire(self, arguments: Arguments, arrangement: Arrangement) -> Display:
        """The same wiring again keeps its chips, with whatever they hold."""
        stand_in, self._stand_in = self._stand_in, None
        for display, old in list(self.arguments.items()):
            if old == arguments:
                self.displays[display] = arrangement
                break
            if _replaces(arguments, old) or (display is stand_in and display.nets["sclk"].driven is None):
                display.unplug()
                del self.displays[display], self.arguments[display]
        else:
            # Chains on one bus see each other's clocks.
            shared = [display for display, old in self.arguments.items() if old["sclk"] == arguments["sclk"]]
            for display in shared:
                display.chips.whole_bytes = False
            display = self._simulator.wire(**arguments, whole_bytes=not shared)
            self.displays[display], self.arguments[display] = arrangement, arguments
        if self._on_display:
            self._on_display(display, arrangement)
        return display

    def _front_panel(self, driver: Any) -> figures.FrontPanel | None:
        """From now on, that driver's LEDs are drawn as one."""
        with self._if_on_gpios():
            wired = link_arguments(driver._link, driver.chips, ())
            for display, arguments in self.arguments.items():
                if are_the_same_chips(arguments, wired):
                    drawn = self.displays[display]
                    panel = drawn if isinstance(drawn, figures.FrontPanel) else figures.FrontPanel(drawn)
                    self.displays[display] = panel
                    return panel
        return None

    def _drawing(self, construct: Callable[..., None], draw: Draw) -> Callable[..., None]:
        @wraps(construct)
        def construct_and_draw(made: Any, *arguments: Any, **named: Any) -> None:
            construct(made, *arguments, **named)
            if panel := self._front_panel(made._channels.chain if made._channels else made._leds):
                draw(panel, made)

        return construct_and_draw

    @contextmanager
    def _if_on_gpios(self) -> Iterator[None]:
        try:
            yield
        except NoGpio as error:  # such as an expander's pin, which a board would take
            warning = f"Some chips are not wired, as {error}."
            self.warnings += [warning] * (not self.warnings)

    @contextmanager
    def watching(self) -> Iterator[None]:
        use, start, show = chain_setup.start, Blueprint._start, Matrix.show

        def wire_chain(chain: Any, bus: Any) -> None:  # by now the pins are known to be free
            with self._if_on_gpios():
                arrangement = self._starting or Arrangement.by_chip(
                    len(chain) // chain.OUTPUTS, chain.OUTPUTS
                )
                sout = [getattr(chain, "_sout", None)]
                self._wire(link_arguments(chain._link, chain.chips, sout), arrangement)
            use(chain, bus)

        def wire_matrix(blueprint: Any, scan: Any) -> None:
            panel = blueprint.panel
            arrangement = self._starting = arrangement_of(panel)
            try:
                if blueprint.scanned:  # or else it makes a chain
                    with self._if_on_gpios():
                        self._wire(panel_arguments(blueprint), arrangement)
                start(blueprint, scan)
            finally:
                self._starting = None
            arrangement.full, arrangement.cycle_hz = scan.duty / scan.height, scan.cycle_hz

        def show_slowly(matrix: Any, *frame: Any, **named: Any) -> None:
            leds = matrix.width * matrix.height * len(matrix.order or "Y")
            self._simulator.timeline.compute(_SHOW_NS_PER_LED * leds)
            show(matrix, *frame, **named)

        with (
            ExitStack() as drawing,
            patch.object(chain_setup, "start", wire_chain),
            patch.object(Blueprint, "_start", wire_matrix),
            patch.object(Matrix, "show", show_slowly),
        ):
            for kind, draw in _DRAWINGS.items():
                drawing.enter_context(patch.object(kind, "__init__", self._drawing(kind.__init__, draw)))
            yield


def panels_of(wiring: Path, target: str) -> list[tuple[Arguments, Arrangement]]:
    """The panel that a wiring file describes. It is found by starting it on another board."""
    with Simulator(target) as scratch:
        autowire = Autowire(scratch)
        with autowire.watching():
            hardware = load_wiring(wiring).hardware
            (hardware._chips() if is_a_chain(hardware) else hardware.matrix()).deinit()
    for arrangement in autowire.displays.values():
        arrangement.cycle_hz = None  # something other than our drivers will scan it
    return [(arguments, autowire.displays[display]) for display, arguments in autowire.arguments.items()]
