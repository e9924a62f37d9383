"""One run of `tlc59 sim`: a program on a simulator, wired as it asks, and filmed.

autowire  puts chips on the pins that they give the drivers
advice    warns of what they draw
listen    lets real senders reach their Receiver
live      shows the run in a terminal
"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from PIL import Image

from ..program import Program
from ..simulator import Simulator
from ..views.camera import FRAME_MS, Camera
from ..views.film import Film
from ..views.trace import Trace
from .advice import Advice
from .autowire import Autowire, panels_of
from .listen import LOOPBACK, listening


class Session(Film):
    def __init__(self, target: str, seconds: float | None, film: bool = False, trace: bool = False) -> None:
        super().__init__(film)
        self.simulator = Simulator(target)
        self.trace = Trace(self.simulator.timeline) if trace else None
        self.on_frame: Callable[[Image.Image], None] = lambda frame: None
        self.listen = LOOPBACK  # where a Receiver binds, whatever the program says
        self._advice = Advice()
        self._autowire = Autowire(self.simulator, self.trace.follow if self.trace else None)
        self.displays = self._autowire.displays
        self._target, self._seconds = target, seconds

    @property
    def warnings(self) -> list[str]:
        return [*self._autowire.warnings, *self._advice.warnings]

    def wire_panel(self, wiring: Path) -> None:
        """Put the wiring file's panel on its pins, for a program that drives them without our drivers."""
        with suppress(ValueError, AttributeError):  # the file may describe no panel
            for arguments, arrangement in panels_of(wiring, self._target):
                self._autowire.stand_in(arguments, arrangement)

    def run(self, path: Path, wiring: Path) -> None:
        """Raises what the program raises."""
        timeline = self.simulator.timeline
        self._program = Program(path, timeline)
        self._camera = Camera(timeline, self.displays, self._on_frame)
        with (
            self.simulator,
            self._autowire.watching(),
            self._advice.watching(),
            listening(timeline, self.listen),
            suppress(SystemExit),
        ):
            self._program.run(wiring)
            # On a board, the chips and a background scan go on when the program has ended.
            timeline.sleep(max(0, (self._seconds or 0) * 1e9 - timeline.clock) + 2e6 * FRAME_MS)

    def _on_frame(self, frame: Image.Image) -> None:
        self.add(frame, self.simulator.seconds)
        if frame.width:
            self.on_frame(frame)
        if self._seconds is not None and self.simulator.seconds >= self._seconds:
            self._camera.stop()
            self._program.end()
