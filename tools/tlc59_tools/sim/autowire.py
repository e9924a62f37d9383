"""Wires chips to whatever pins a program gives the drivers, so that it needs no change to be simulated."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

from tlc59.matrix import Matrix
from tlc59.protocol.chain import Chain

from .panel.arrangement import Arrangement, Panel
from .panel.rows import RowWiring, gpio_number
from .program import load_wiring
from .simulator import Simulator

Arguments = dict[str, Any]  # of Simulator.wire()

_SHOW_NS_PER_LED = 1000  # about what Matrix.show() takes on a Pico
_LINES = ("sin", "sclk", "lat", "blank", "gsclk")


def _gpio(pin: Any) -> int:
    return gpio_number(getattr(pin, "source", pin))


def _link_arguments(link: Any, chips: int, others: Sequence[Any]) -> Arguments:
    pins = [pin for pin in (link.lat, link.sclk, link.gate, *others) if pin]
    lines: Arguments = {"lat": None, "sin": tuple(map(_gpio, link.sins))}
    lines |= {pin.name: _gpio(pin) for pin in pins}
    if link.spi is not None:
        if lines.get("sclk", _gpio(link.spi.sck)) != _gpio(link.spi.sck):
            lines["spare_sclk"] = lines["sclk"]
        lines |= {"sin": (_gpio(link.spi.mosi),), "sclk": _gpio(link.spi.sck)}
    invert = {pin.name.partition("[")[0] for pin in (*link.sins, *pins) if pin.inverted}
    part = link.part if isinstance(link.part, type) else type(link.part)
    name = next(kind.__name__ for kind in part.__mro__ if kind.__module__.startswith("tlc59."))
    return {"part": name, "chips": chips, "invert": invert, **lines}


def _row_arguments(rows: Any) -> Arguments:
    wiring = RowWiring(rows.kind, rows.count, tuple(map(_gpio, rows.pins)), tuple(rows.channels))
    return {"rows": wiring, "rows_active_low": bool(rows.off)}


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
    def __init__(self, simulator: Simulator, on_panel: Callable[[Panel], None] = lambda panel: None) -> None:
        self.panels: list[Panel] = []
        self.arguments: dict[Panel, Arguments] = {}
        self._simulator, self._on_panel = simulator, on_panel
        self._starting: Arrangement | None = None  # of the Matrix that is being constructed

    def wire(self, arguments: Arguments, arrangement: Arrangement) -> None:
        """The same wiring again keeps its chips, with whatever they hold."""
        for panel, old in list(self.arguments.items()):
            if old == arguments:
                panel.arrangement = arrangement
                return
            if _replaces(arguments, old):
                panel.display.unplug()
                self.panels.remove(panel)
                del self.arguments[panel]
        # Chains on one bus see each other's clocks.
        shared = [panel for panel, old in self.arguments.items() if old["sclk"] == arguments["sclk"]]
        for panel in shared:
            panel.display.chips.whole_bytes = False
        panel = Panel(self._simulator.wire(**arguments, whole_bytes=not shared), arrangement)
        self.panels.append(panel)
        self.arguments[panel] = arguments
        self._on_panel(panel)

    @contextmanager
    def watching(self) -> Iterator[None]:
        connect, start, show = Chain._connect, Matrix._start, Matrix.show

        def connect_chain(chain: Any, *pins: Any) -> None:
            arrangement = self._starting or Arrangement.by_chip(len(chain) // 16)
            chips = len(chain) // 16 // chain._link.lines
            self.wire(_link_arguments(chain._link, chips, pins), arrangement)
            connect(chain, *pins)

        def start_matrix(matrix: Any, scan: Any, panel: Any) -> None:
            link, width = scan.link, matrix.width
            leds = {(pixel % width, pixel // width, color): tuple(led) for pixel, color, *led in panel.leds()}
            arrangement = Arrangement(width, matrix.height, 3 if matrix.order else 1, lambda *at: leds.get(at))
            if link:
                self.wire(_link_arguments(link, panel.chips, ()) | _row_arguments(panel.rows), arrangement)
            self._starting = arrangement
            try:
                start(matrix, scan, panel)
            finally:
                self._starting = None
            arrangement.full, arrangement.cycle_hz = scan.duty / panel.height, scan.cycle_hz

        def show_slowly(matrix: Any, *frame: Any, **named: Any) -> None:
            leds = matrix.width * matrix.height * len(matrix.order or "Y")
            self._simulator.timeline.compute(_SHOW_NS_PER_LED * leds)
            show(matrix, *frame, **named)

        with (
            patch.object(Chain, "_connect", connect_chain),
            patch.multiple(Matrix, _start=start_matrix, show=show_slowly),
        ):
            yield


def panels_of(wiring: Path, target: str) -> list[tuple[Arguments, Arrangement]]:
    """The panel that a wiring file describes. It is found by starting it on another board."""
    with Simulator(target) as scratch:
        autowire = Autowire(scratch)
        with autowire.watching():
            load_wiring(wiring).hardware.matrix().deinit()
    for panel in autowire.panels:
        panel.arrangement.cycle_hz = None  # something other than our drivers will scan it
    return [(arguments, panel.arrangement) for panel, arguments in autowire.arguments.items()]
