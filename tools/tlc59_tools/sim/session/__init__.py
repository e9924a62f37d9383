"""One run of `tlc59 sim`: a program on a simulator, wired as it asks, and filmed.

autowire  puts chips on the pins that they give the drivers
advice    warns of what they draw
listen    lets real senders reach their Receiver
live      shows the run in a terminal
watch     tells when the program's files are saved
"""

from collections.abc import Callable, Sequence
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
        self.should_end: Callable[[], bool] = lambda: False
        self.sources: set[Path] = set()  # the files that the program has been read from
        self.listen = LOOPBACK  # where a Receiver binds, whatever the program says
        self._advice = Advice()
        self._autowire = Autowire(self.simulator, self.trace.follow if self.trace else None)
        self.displays = self._autowire.displays
        self._target, self._seconds = target, seconds

    @property
    def warnings(self) -> list[str]:
        return [*self._autowire.warnings, *self._advice.warnings]

    def why_dark(self) -> str | None:
        return self._advice.why_dark()

    def wire_panel(self, wiring: Path) -> None:
        """Put the wiring file's panel on its pins, for a program that drives them without our drivers."""
        with suppress(ValueError, AttributeError):  # the file may describe no panel
            for arguments, arrangement in panels_of(wiring, self._target):
                self._autowire.stand_in(arguments, arrangement)

    def run(self, path: Path, wiring: Path, extras: Sequence[Path] = ()) -> None:
        """Raises what the program raises."""
        timeline = self.simulator.timeline
        self._program = Program(path, timeline, extras)
        self.sources = self._program.sources
        self._camera = Camera(timeline, self.displays, self._on_frame)
        with (
            self.simulator,
            self._autowire.watching(),
            self._advice.watching(),
            listening(timeline, self.listen),
            suppress(SystemExit),
        ):
            self._program.run(wiring, self._idle)

    def _idle(self) -> None:
        """On a board, the chips, a background scan and timers go on when the program has ended."""
        timeline = self.simulator.timeline
        timeline.sleep(max(0, (self._seconds or 0) * 1e9 - timeline.clock) + 2e6 * FRAME_MS)
        while self._seconds is None and any(not (it.watches or it.scans) for it in timeline.alarms):
            timeline.sleep(1e6 * FRAME_MS)

    def _on_frame(self, frame: Image.Image) -> None:
        self.add(frame, self.simulator.seconds)
        if frame.width:
            self.on_frame(frame)
        self._advice.look(int(1000 * self.simulator.seconds))
        if (self._seconds is not None and self.simulator.seconds >= self._seconds) or self.should_end():
            self._camera.stop()
            self._program.end()
