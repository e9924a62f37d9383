"""The RP2040's and RP2350's engine: state machines, fed by DMA.

program_setup.py has the programs, and scan/ the scans. MicroPython runs them through on_rp2/, and
CircuitPython through on_rp2pio.py. Each of those two *back ends* has what the protocols here describe.
"""

from .. import Bus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Sequence
    from typing import Any, Protocol

    from .. import Link, Stream

    class Loop(Protocol):
        """Feeds a state machine one of its frames, again and again."""

        @property
        def waits(self) -> bool:
            """Whether `back` has a frame to give only once the others have `swapped`."""

        def start(self) -> None: ...
        def back(self) -> Any:
            """A frame that is neither playing nor next."""

        def play(self) -> None:
            """The frame that `back` gave last; of a single frame, what it holds now."""

        def swapped(self) -> bool: ...
        def rest(self) -> None:
            """Have it stop at the end of a frame. It is then `resting`, and `swapped`."""

        def resting(self) -> bool: ...
        def resume(self) -> None: ...

    class Machine(Protocol):
        def job(self, stream: Stream) -> object: ...
        def sender(self) -> Callable[[Any], None]:
            """A function that sends a job, and returns when it is on the wire."""

        def loop(self, frame: Any, pieces: Sequence[range], count: int) -> Loop:
            """With up to `count` such frames. Each is played as these pieces of it, in turn."""

        def run(self, instructions: Sequence[int]) -> None:
            """Execute these while the program is paused."""

        def runner(self, instructions: array[int]) -> Callable[[], None]:
            """A function that does the same quickly: each takes 6 system cycles or more."""

        def stop(self) -> None: ...

    class Team(Protocol):
        """A state machine for each program, all in one block. Constructing it moves no pin."""

        COPIES_PIECES: bool  # whether a piece that a loop plays twice takes its RAM twice
        TAKES_GAPS: bool  # whether it takes the GPIOs between those of an OUT
        FREEZES_PINS: bool  # whether a soft reset leaves them driven

        def __init__(self, link: Link, programs: list[Any]) -> None: ...
        @property
        def machines(self) -> Sequence[Machine]: ...
        def start(self) -> None: ...


class PioBus(Bus):
    def __init__(self, team: "Team", tick: "Sequence[int]") -> None:
        self._team: Team | None = team
        self._machine, self._tick = team.machines[0], tick
        self.send = self._machine.sender()  # type: ignore[method-assign, assignment]  # no Python frame between

    def start(self) -> None:
        assert self._team
        self._team.start()
        self._team = None  # so that its module can leave RAM

    def prepare(self, stream: "Stream") -> object:
        return self._machine.job(stream)

    def tick(self) -> None:
        self._machine.run(self._tick)
