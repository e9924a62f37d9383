"""A fake board: while it is open, `import machine` or `import board` gives pins that reach the models."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from . import board
from .board.mcu import TARGETS, Mcu
from .nets import Violation
from .panel.display import Display
from .timeline import Timeline


class Simulator:
    def __init__(self, target: str = "rp2040", cpu_hz: int | None = None) -> None:
        if target not in TARGETS:
            raise ValueError(f"target must be one of {', '.join(TARGETS)}, not {target!r}")
        self.timeline = Timeline()
        self.mcu = Mcu(self.timeline, TARGETS[target], cpu_hz)
        self._undo = ExitStack()

    def __enter__(self) -> "Simulator":
        self._undo.enter_context(board.installed(self.mcu))
        return self

    def __exit__(self, *exception: object) -> None:
        self._undo.close()

    def wire(self, part: Any, **wiring: Any) -> Display:
        """Connect a chain of chips, and the LEDs on it, to these GPIOs."""
        return Display(self.timeline, part, **wiring)

    @property
    def violations(self) -> list[Violation]:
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

    def soft_reset(self) -> None:
        """Restart the program's runtime without any `deinit()`. The chips keep their state."""
        board.soft_reset(self.mcu)
