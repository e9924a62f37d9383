"""A fake board: while it is open, `import machine` or `import board` gives pins that reach the models."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from types import ModuleType
from typing import Any
from unittest.mock import patch

from tlc59 import Matrix, Wiring
from tlc59.chain import Chain
from tlc59.matrix.blueprint_setup import Blueprint

from . import board
from .board.mcu import TARGETS, Mcu
from .board.pads import Pad
from .nets import Violation
from .panel.display import Display
from .program import Program
from .reading import arrangement_of, blueprint_of, panel_arguments
from .timeline import Alarm, Timeline


class Simulator:
    def __init__(self, target: str = "rp2040", cpu_hz: int | None = None) -> None:
        if target not in TARGETS:
            raise ValueError(f"target must be one of {', '.join(TARGETS)}, not {target!r}")
        self.timeline = Timeline()
        self.mcu = Mcu(self.timeline, TARGETS[target], cpu_hz)
        self._undo = ExitStack()
        self._wiring: ModuleType | None = None  # for a program that has no wiring.py beside it

    def __enter__(self) -> "Simulator":
        self._undo.enter_context(board.installed(self.mcu))
        return self

    def __exit__(self, *exception: object) -> None:
        self._undo.close()

    def wire(self, part: Any, **wiring: Any) -> Display:
        """Connect a chain of chips, and the LEDs on it, to these GPIOs; or all that a Wiring describes."""
        if isinstance(part, Wiring):
            return self._wire_panel(part, wiring)
        return Display(self.timeline, part, **wiring)

    def _wire_panel(self, hardware: Wiring, options: dict[str, Any]) -> Display:
        size = {name: options.pop(name) for name in ("width", "height") if name in options}
        blueprint = blueprint_of(hardware, **size)
        arguments = panel_arguments(blueprint)
        display = Display(self.timeline, **arguments | options)
        arrangement = display.arrangement = arrangement_of(blueprint.panel)
        arrangement.full = 1 / blueprint.panel.scan_rows
        self._wiring = board.module("wiring", {"hardware": hardware})
        start = Blueprint._start

        def start_and_watch(started: Any, scan: Any) -> None:
            start(started, scan)
            if all(panel_arguments(started)[wire] == arguments[wire] for wire in ("lat", "sin")):
                arrangement.full, arrangement.cycle_hz = scan.duty / scan.height, scan.cycle_hz
                display.keep_lit = lambda seconds: (scan.refresh if scan.lease.open else self._sleep)(seconds)

        self._undo.enter_context(patch.object(Blueprint, "_start", start_and_watch))
        return display

    def _sleep(self, seconds: float) -> None:
        self.timeline.sleep(1e9 * seconds)

    def run(self, path: str | Path, seconds: float = 1) -> None:
        """Run a program for so much virtual time. The panel then goes on showing what it showed."""
        path = Path(path).resolve()
        if not path.is_file():
            raise FileNotFoundError(f"there is no program {path}")
        if not 0 < seconds < 1e9:
            raise ValueError(f"seconds must be above 0, not {seconds}")
        beside, program = path.with_name("wiring.py"), Program(path, self.timeline)
        with ExitStack() as unwinding:

            def stop() -> None:
                for driver in (Chain, Matrix):  # the program's `with` and `finally` must change nothing
                    unwinding.enter_context(patch.multiple(driver, deinit=_nothing, show=_nothing))
                for display in self.timeline.displays:  # it is we who cut a transfer short
                    unwinding.enter_context(patch.object(display.chips, "whole_bytes", False))
                program.end()

            end = Alarm(self.timeline.clock + 1e9 * seconds, None, stop, watches=True)
            self.timeline.alarms.append(end)
            try:
                with suppress(SystemExit):
                    program.run(beside if beside.is_file() else self._wiring)
            finally:
                if end in self.timeline.alarms:
                    self.timeline.alarms.remove(end)
        self.timeline.sleep(max(0, end.due - self.timeline.clock))  # a program may end early

    @property
    def violations(self) -> list[Violation]:
        for display in self.timeline.displays:  # some rules are judged as the light is added up
            display.settle()
        return self.timeline.violations

    @property
    def seconds(self) -> float:
        """The virtual time."""
        return self.timeline.clock / 1e9

    @property
    def operations(self) -> int:
        """How many pin and bus calls the program has made."""
        return self.mcu.operations

    def inject(self, after: int, action: Callable[[], object]) -> None:
        """Let so many more pin or bus calls pass, then run `action`, which may raise, before the next."""
        self.mcu.injected = {self.mcu.operations + after: action}

    @property
    def buttons(self) -> list[int]:
        """The GPIOs that the program has made inputs and that no chip is wired to, in the order made."""
        pads = self.mcu.pads
        return [gpio for gpio in self.mcu.inputs if not pads[gpio].wired and pads[gpio].owner is None]

    def press(self, gpio: int, seconds: float = 0.1, after: float = 0) -> None:
        """Hold a button down for so long, starting so much later. No time passes in this call.

        It pulls the pin against its pull resistor, or high if there is none.
        """
        pad = self._pad(gpio)
        if not (seconds > 0 and after >= 0):
            raise ValueError(f"seconds must be above 0 and after at least 0, not {seconds} and {after}")
        start = self.timeline.clock + 1e9 * after
        self.timeline.alarms += [
            Alarm(start, None, lambda: pad.hold(int(not pad.pull)), watches=True),
            Alarm(start + 1e9 * seconds, None, lambda: pad.hold(None), watches=True),
        ]

    def set_analog(self, gpio: int, share: float) -> None:
        """What an ADC reads on this pin, from 0 to 1. It starts at 0.5."""
        if not 0 <= share <= 1:
            raise ValueError(f"share must be from 0 to 1, not {share}")
        self._pad(gpio).analog = share

    def _pad(self, gpio: int) -> Pad:
        if gpio not in self.mcu.pads:
            raise ValueError(
                f"gpio must be one of this board's, from 0 to {max(self.mcu.pads)}, not {gpio!r}"
            )
        return self.mcu.pads[gpio]

    def soft_reset(self) -> None:
        """Restart the program's runtime without any `deinit()`. The chips keep their state."""
        board.soft_reset(self.mcu)


def _nothing(*arguments: object, **named: object) -> None:
    pass
