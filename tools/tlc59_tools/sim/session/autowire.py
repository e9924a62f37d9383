"""Wires chips to whatever pins a program gives the drivers, so that it needs no change to be simulated."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

from tlc59 import Pixels, Segments
from tlc59.chain import Chain
from tlc59.matrix import Matrix
from tlc59.matrix.setup import Blueprint

from ..panel import figures
from ..panel.arrangement import Arrangement
from ..panel.display import Display
from ..panel.rows import NoGpio
from ..program import load_wiring
from ..reading import Arguments, arrangement_of, link_arguments, panel_arguments
from ..simulator import Simulator

_SHOW_NS_PER_LED = 1000  # about what Matrix.show() takes on a Pico
_LINES = ("sin", "sclk", "lat", "blank", "gsclk")


def _jobs(arguments: Arguments) -> dict[int, str]:
    jobs = dict.fromkeys(arguments["rows"].gpios if "rows" in arguments else (), "rows")
    jobs |= dict.fromkeys(arguments["sin"], "sin")
    return jobs | {arguments[line]: line for line in _LINES[1:] if arguments.get(line) is not None}


def _replaces(new: Arguments, old: Arguments) -> bool:
    """Chains may share a bus, a BLANK or rows. One that takes a LAT, or gives a pin another job, is new."""
    had, has = _jobs(old), _jobs(new)
    shared = {(had[gpio], has[gpio]) for gpio in had.keys() & has.keys()}
    if ("lat", "lat") in shared or any(before != after for before, after in shared):
        return True
    alike = new["invert"] == old["invert"] and None not in (new["lat"], old["lat"])
    return bool(shared) and not alike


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

    def _redraw(self, driver: Any, figure: Callable[[Arrangement], Arrangement]) -> None:
        """Show that driver's LEDs in another shape."""
        with self._if_on_gpios():
            wired = link_arguments(driver._link, driver.chips, ())
            for display, arguments in self.arguments.items():
                if all(arguments[line] == wired[line] for line in ("lat", "sin")):
                    plain = self.displays[display].plain
                    drawn = self.displays[display] = figure(plain)
                    drawn.plain, drawn.full, drawn.cycle_hz = plain, plain.full, plain.cycle_hz

    @contextmanager
    def _if_on_gpios(self) -> Iterator[None]:
        try:
            yield
        except NoGpio as error:  # such as an expander's pin, which a board would take
            warning = f"Some chips are not wired, as {error}."
            self.warnings += [warning] * (not self.warnings)

    @contextmanager
    def watching(self) -> Iterator[None]:
        use, start, show = Chain._use, Blueprint._start, Matrix.show
        make_pixels, make_segments = Pixels.__init__, Segments.__init__

        def wire_chain(chain: Any, bus: Any) -> None:  # by now the pins are known to be free
            with self._if_on_gpios():
                arrangement = self._starting or Arrangement.by_chip(len(chain) // 16)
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

        def draw_pixels(pixels: Any, *arguments: Any, **named: Any) -> None:
            make_pixels(pixels, *arguments, **named)
            self._redraw(pixels._chain, lambda leds: figures.strip(pixels.n, pixels._offsets))

        def draw_digits(segments: Any, *arguments: Any, **named: Any) -> None:
            make_segments(segments, *arguments, **named)
            shape = segments._digits, segments._order, segments._on_a_matrix
            self._redraw(segments._leds, lambda leds: figures.digits(leds, *shape))

        with (
            patch.object(Pixels, "__init__", draw_pixels),
            patch.object(Segments, "__init__", draw_digits),
            patch.object(Chain, "_use", wire_chain),
            patch.object(Blueprint, "_start", wire_matrix),
            patch.object(Matrix, "show", show_slowly),
        ):
            yield


def panels_of(wiring: Path, target: str) -> list[tuple[Arguments, Arrangement]]:
    """The panel that a wiring file describes. It is found by starting it on another board."""
    with Simulator(target) as scratch:
        autowire = Autowire(scratch)
        with autowire.watching():
            load_wiring(wiring).hardware.matrix().deinit()
    for arrangement in autowire.displays.values():
        arrangement.cycle_hz = None  # something other than our drivers will scan it
    return [(arguments, autowire.displays[display]) for display, arguments in autowire.arguments.items()]
