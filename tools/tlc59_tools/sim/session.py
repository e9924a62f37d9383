"""One run of a program on simulated chips, and what came of it."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from PIL import Image

from .bench import Bench, Rig
from .network import LOOPBACK, listening
from .program import Program, load_wiring
from .simulator import Simulator
from .views.camera import FRAME_MS, Camera
from .views.trace import Trace


class Session:
    def __init__(self, target: str, seconds: float | None, film: bool = False, trace: bool = False) -> None:
        self.simulator = Simulator(target)
        self.frames: list[tuple[Image.Image, int]] = []  # with `film`, each picture and its milliseconds
        self.last_lit: Image.Image | None = None
        self.last: Image.Image | None = None
        self.trace = Trace(self.simulator.timeline) if trace else None
        self.on_frame: Callable[[Image.Image], None] = lambda frame: None
        self.listen = LOOPBACK  # where a Receiver binds, whatever the program says
        self.bench = Bench(self.simulator, self._on_rig)
        self._target, self._seconds, self._film = target, seconds, film
        self._filmed_ms = 0

    def _on_rig(self, rig: Rig) -> None:
        if self.trace:
            self.trace.follow(rig.display)

    def wire_panel(self, wiring: Path) -> None:
        """Put the wiring file's panel on its pins, for a program that drives them without our drivers."""
        with Simulator(self._target) as scratch:
            bench = Bench(scratch)
            with bench.watching(), suppress(ValueError, AttributeError):  # the file may describe no panel
                load_wiring(wiring).hardware.matrix().deinit()
        for rig in bench.rigs:
            rig.arrangement.cycle_hz = None
            self.bench.wire(rig.wiring, rig.arrangement)

    def run(self, path: Path, wiring: Path) -> None:
        """Raises what the program raises."""
        timeline = self.simulator.timeline
        self._program = Program(path, timeline)
        self._camera = Camera(timeline, self.bench, self._on_frame)
        with self.simulator, self.bench.watching(), listening(timeline, self.listen), suppress(SystemExit):
            self._program.run(wiring)
            # On a board, the chips and a background scan go on when the program has ended.
            timeline.sleep(max(0, (self._seconds or 0) * 1e9 - timeline.clock) + 2e6 * FRAME_MS)

    def _on_frame(self, frame: Image.Image) -> None:
        if frame.width:
            self.last = frame
            self.last_lit = frame if frame.getbbox() else self.last_lit
            self.on_frame(frame)
        ms = round(100 * self.simulator.seconds) * 10 - self._filmed_ms  # a GIF counts hundredths
        self._filmed_ms += ms
        if self._film and frame.width:
            if self.frames and self.frames[-1][0] == frame and self.frames[-1][1] < 600_000:
                ms += self.frames.pop()[1]
            self.frames.append((frame, ms))
        if self._seconds is not None and self.simulator.seconds >= self._seconds:
            self._camera.stop()
            self._program.end()
