"""Wires chips to whatever pins a program gives the drivers, so that it needs no change to be simulated."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from unittest.mock import patch

from tlc59.matrix import Matrix
from tlc59.protocol.chain import Chain

from .panel.display import Display
from .simulator import Simulator

_SHOW_NS_PER_LED = 4000  # about what Matrix.show() takes on a Pico


@dataclass
class Arrangement:
    """Where the LEDs stand in the picture."""

    width: int
    height: int
    leds: Sequence[int]  # for each colour of each pixel, row << 12 | channel; -1 if there is none
    full: float = 1  # the share of the time for which an LED at its brightest is lit
    cycle_hz: float | None = None  # of a scan that repeats exactly


@dataclass
class Rig:
    wiring: dict[str, Any]
    display: Display
    arrangement: Arrangement


def _gpio(pin: Any) -> int:
    source = getattr(pin, "source", pin)
    number = getattr(source, "number", getattr(source, "id", None))
    if not isinstance(number, int):
        raise ValueError(f"the simulator cannot tell which GPIO {source!r} is")
    return number


def _wiring(part: Any, chips: int, link: Any, others: Sequence[Any]) -> dict[str, Any]:
    lines = {pin.name: _gpio(pin) for pin in (link.lat, link.sin, link.sclk, link.gate, *others) if pin}
    if link.spi is not None:
        if lines.get("sclk", _gpio(link.spi.sck)) != _gpio(link.spi.sck):
            lines["spare_sclk"] = lines["sclk"]
        lines |= {"sin": _gpio(link.spi.mosi), "sclk": _gpio(link.spi.sck)}
    name = next(kind.__name__ for kind in part.__mro__ if kind.__module__.startswith("tlc59."))
    return {"part": name, "chips": chips, **lines}


class Bench:
    def __init__(self, simulator: Simulator, on_rig: Callable[[Rig], None] = lambda rig: None) -> None:
        self.rigs: list[Rig] = []
        self._simulator, self._on_rig = simulator, on_rig
        self._matrix: Arrangement | None = None  # of the Matrix that is being constructed

    def wire(self, wiring: dict[str, Any], arrangement: Arrangement) -> None:
        """The same wiring again keeps its chips, with whatever they hold."""
        for rig in list(self.rigs):
            if rig.wiring == wiring:
                rig.arrangement = arrangement
                return
            if rig.wiring["lat"] == wiring["lat"] or _clash(rig.wiring, wiring):
                rig.display.unplug()
                self.rigs.remove(rig)
        # Chains on one bus see each other's clocks.
        shared = [rig for rig in self.rigs if rig.wiring["sclk"] == wiring["sclk"]]
        for rig in shared:
            rig.display.chips.whole_bytes = False
        self.rigs.append(Rig(wiring, self._simulator.wire(**wiring, whole_bytes=not shared), arrangement))
        self._on_rig(self.rigs[-1])

    @contextmanager
    def watching(self) -> Iterator[None]:
        connect, start, show = Chain._connect, Matrix._start, Matrix.show

        def connect_chain(chain: Any, *pins: Any) -> None:
            strip = Arrangement(16, chain.chips, range(len(chain)))
            self.wire(_wiring(type(chain), chain.chips, chain._link, pins), self._matrix or strip)
            connect(chain, *pins)

        def start_matrix(matrix: Any, scan: Any) -> None:
            panel, rows = scan.panel, scan.panel.rows
            arrangement = self._matrix = Arrangement(matrix.width, matrix.height, panel._wired)
            if hasattr(scan, "_link"):
                wiring = _wiring(panel.part, panel.chips, scan._link, [scan._gate])
                wiring["address" if rows.decoded else "rows"] = [_gpio(pin) for pin in rows.pins]
                self.wire(wiring | {"rows_active_low": bool(rows.off)}, arrangement)
            try:
                start(matrix, scan)
            finally:
                self._matrix = None
            arrangement.full, arrangement.cycle_hz = scan.duty / panel.height, getattr(scan, "cycle_hz", None)

        def show_slowly(matrix: Any) -> None:
            self._simulator.timeline.sleep(
                _SHOW_NS_PER_LED * matrix.width * matrix.height * len(matrix.order or "Y")
            )
            show(matrix)

        with (
            patch.object(Chain, "_connect", connect_chain),
            patch.multiple(Matrix, _start=start_matrix, show=show_slowly),
        ):
            yield


def _clash(old: dict[str, Any], new: dict[str, Any]) -> bool:
    """Whether `new` gives one of the old chain's pins another job."""
    jobs = {old[line]: line for line in ("sin", "sclk", "lat", "blank", "gsclk") if line in old}
    rows = [*new.get("rows", ()), *new.get("address", ())]
    pins = [(line, pin) for line, pin in new.items() if line in ("sin", "sclk", "lat", "blank", "gsclk")]
    return any(jobs.get(pin, line) != line for line, pin in pins) or any(pin in jobs for pin in rows)
