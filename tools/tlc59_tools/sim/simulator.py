"""A fake board: while it is open, `import machine` or `import board` gives pins that reach the models."""

import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any
from unittest.mock import patch

from tlc59 import Wiring
from tlc59.matrix.blueprint_setup import Blueprint

from ..errors import UserError
from ..flash.project import find_program
from . import board
from .board.mcu import TARGETS, Mcu
from .board.pads import Pad
from .nets import Violation
from .panel.display import Display
from .panel.rows import gpio_number
from .program import Program
from .reading import (
    are_the_same_chips,
    arrangement_of,
    as_a_picture,
    blueprint_of,
    is_a_chain,
    panel_arguments,
)
from .runner import Runner
from .timeline import Alarm, Timeline


class Simulator:
    def __init__(self, target: str = "rp2040", cpu_hz: int | None = None) -> None:
        if target not in TARGETS:
            raise ValueError(f"target must be one of {', '.join(TARGETS)}, not {target!r}")
        self.timeline = Timeline()
        self.mcu = Mcu(self.timeline, TARGETS[target], cpu_hz)
        self._undo = ExitStack()
        self._wiring: ModuleType | None = None  # for a program that has no wiring.py beside it
        self._program: tuple[Path, list[Path]] | None = None  # the last one run, and its extras
        self._runner: Runner | None = None

    def __enter__(self) -> "Simulator":
        self._undo.enter_context(board.installed(self.mcu))
        self._imported = set(sys.modules)
        return self

    def __exit__(self, *exception: object) -> None:
        with self._undo:
            self.end_program()

    def wire(self, part: Any, **wiring: Any) -> Display:
        """Connect a chain of chips, and the LEDs on it, to these GPIOs; or all that a Wiring describes."""
        if isinstance(part, Wiring):
            return self._wire_panel(part, wiring)
        return Display(self.timeline, part, **wiring)

    def _wire_panel(self, hardware: Wiring, options: dict[str, Any]) -> Display:
        size: dict[str, Any] = {name: options.pop(name) for name in ("width", "height") if name in options}
        blueprint = blueprint_of(hardware, **(size or as_a_picture(hardware)))
        arguments = panel_arguments(blueprint)
        if is_a_chain(hardware) and (sout := hardware.options.get("sout")) is not None:
            options.setdefault("sout", gpio_number(sout))
        display = Display(self.timeline, **arguments | options)
        arrangement = display.arrangement = arrangement_of(blueprint.panel)
        arrangement.full = 1 / blueprint.panel.scan_rows
        self._wiring = board.module("wiring", {"hardware": hardware})
        start = Blueprint._start

        def start_and_watch(started: Any, scan: Any) -> None:
            start(started, scan)
            if are_the_same_chips(panel_arguments(started), arguments):
                arrangement.full, arrangement.cycle_hz = scan.duty / scan.height, scan.cycle_hz
                if started.scanned:
                    display.keep_lit = partial(self._refresh, scan)

        self._undo.enter_context(patch.object(Blueprint, "_start", start_and_watch))
        return display

    def _refresh(self, scan: Any, seconds: float) -> None:
        if scan.lease.open:
            scan.refresh(seconds)
        else:
            self.timeline.sleep(1e9 * seconds)

    def run(self, path: str | Path | None = None, seconds: float = 1) -> None:
        """Start a program, or with no path go on with the last, for so much virtual time.

        It then stands still, and the panel goes on showing what it showed.
        """
        if isinstance(path, int | float):
            raise TypeError(f"run() takes a program's path first; to let time pass, give seconds={path}")
        if not 0 < seconds < 1e9:
            raise ValueError(f"seconds must be above 0, not {seconds}")
        if path is not None:
            self._program = _program_at(Path(path))
            if self._runner:
                self.soft_reset()
        if self._program and not self._runner:
            self._runner = self._start(*self._program)
        if self._runner:
            self._runner.run(1e9 * seconds)
        else:  # the test has imported its firmware, whose timers go on
            self.timeline.sleep(1e9 * seconds)

    def _start(self, path: Path, extras: list[Path]) -> Runner:
        program, beside = Program(path, self.timeline, extras), path.with_name("wiring.py")
        program.imported_before = self._imported
        return Runner(program, beside if beside.is_file() else self._wiring, self.mcu)

    def end_program(self) -> None:
        """For good. Its pins and PIO stay as they are."""
        if self._runner:
            self._runner.end()
            self._runner = None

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
        self.end_program()
        board.soft_reset(self.mcu)


def _program_at(path: Path) -> tuple[Path, list[Path]]:
    if path.is_file():
        return path.resolve(), []
    if not path.is_dir():
        raise FileNotFoundError(f"there is no program {path.resolve()}")
    try:
        return find_program(str(path))
    except UserError:
        raise FileNotFoundError(f"{path.resolve()} must have a main.py or a code.py, and not both") from None
