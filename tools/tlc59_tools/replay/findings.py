"""What a replay found, in a size that does not grow with the capture."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..sim.nets import Violation

_COMMANDS_LISTED = 24
_WORDS_LISTED = 16


def _at(ns: float) -> str:
    return f"{ns / 1e3:,.3f} us"


@dataclass
class Stretches:
    """Of one kind that was left out."""

    count: int = 0
    first: float = 0
    ns: float = 0

    def add(self, start: float, end: float) -> None:
        self.first = self.first if self.count else start
        self.count, self.ns = self.count + 1, self.ns + end - start

    def __str__(self) -> str:
        places = f" in {self.count:,} places, the first" if self.count > 1 else ""
        return f"{_at(self.ns)}{places} from {_at(self.first)}"


@dataclass
class Command:
    """A TLC59482's, or a run of WRTGS."""

    time: float
    name: str
    edges: int
    detail: str = ""
    words: list[int] = field(default_factory=list)  # of chip 0
    count: int = 1

    def __str__(self) -> str:
        name = self.name + (f" x{self.count}" if self.count > 1 else "")
        words = " ".join(f"{word:04X}" for word in self.words) + " ..." * (self.count > _WORDS_LISTED)
        return f"{_at(self.time):>18}  {name:<10} {self.edges:>2}  {self.detail or words}".rstrip()


@dataclass
class Findings:
    start: float = 0
    end: float = 0
    known_from: float | None = None  # when it was first clear what the chips hold
    awaited: str = "levels for all its probes"  # what would have made it so
    noise: Stretches = field(default_factory=Stretches)
    gaps: Stretches = field(default_factory=Stretches)
    sweeps: int = 0
    swept_ns: float = 0
    slowest_sweep: float = 0
    rows: int = 0
    watched_ns: float = 0
    open_ns: float | None = None  # of that time; None with no BLANK or GSCLK
    latches: int = 0
    usual_shift: tuple[int, int] | None = None  # clocks from latch to latch, if not the chain's; and its
    close_calls: int = 0  # data and SCLK changed in one sample
    assumed_control: bool = False
    commands: Counter[str] = field(default_factory=Counter)
    listed: list[Command] = field(default_factory=list)
    broken: dict[tuple[str, str, str], Violation] = field(default_factory=dict)  # the first of each
    breaches: Counter[tuple[str, str, str]] = field(default_factory=Counter)

    def add_violation(self, violation: Violation) -> None:
        self.broken.setdefault(violation[:3], violation)
        self.breaches[violation[:3]] += 1

    def add_command(self, command: Command) -> None:
        self.commands[command.name] += 1
        last = self.listed[-1] if self.listed else None
        if last and last.name == command.name == "WRTGS" and len(self.listed) <= _COMMANDS_LISTED:
            last.count += 1
            last.words = (last.words + command.words)[:_WORDS_LISTED]
        elif len(self.listed) <= _COMMANDS_LISTED:
            self.listed.append(command)

    def lines(self) -> Iterator[str]:
        yield from self._about_the_scan()
        yield from self._about_commands()
        yield from self._about_the_capture()
        for rule, violation in sorted(self.broken.items(), key=lambda item: item[1].time_ns):
            more = self.breaches[rule] - 1
            yield f"Broken: {violation}" + (f" (and {more} more)" if more else "")

    def _about_the_scan(self) -> Iterator[str]:
        if self.sweeps:
            yield (
                f"Refresh rate: {self.sweeps * 1e9 / self.swept_ns:,.1f} Hz over {self.rows} rows "
                f"(whole sweeps: {self.sweeps:,}; the slowest took {self.slowest_sweep / 1e6:,.3f} ms)"
            )
        elif self.watched_ns:
            rate = self.latches * 1e9 / (self.end - self.start)
            yield f"Refresh rate: no whole sweep over rows; {self.latches:,} latches, or {rate:,.1f} a second"
        if self.watched_ns and self.open_ns is not None:
            yield f"Duty: {self.open_ns / self.watched_ns:.1%}"

    def _about_commands(self) -> Iterator[str]:
        if self.commands:
            yield "Commands: " + ", ".join(f"{count:,} {name}" for name, count in self.commands.items())
            yield f"{'at':>18}  {'command':<10} edges under LAT, and chip 0's data"
            yield from map(str, self.listed[:_COMMANDS_LISTED])
            if len(self.listed) > _COMMANDS_LISTED:
                yield f"{'...':>18}"
        if self.assumed_control:
            yield "Frames came before any WRTFC, so their function control is inferred, at full brightness."

    def _about_the_capture(self) -> Iterator[str]:
        if self.known_from is None:
            yield f"There is no picture, as the capture never has {self.awaited}."
        else:
            yield f"What the chips held before {_at(self.known_from)} is unknown, and is left out."
        if self.usual_shift:
            yield "Most latches follow {} clocks, but the wiring's chain has {} bits.".format(
                *self.usual_shift
            )
        if self.close_calls:
            yield f"{self.close_calls:,} clocks rose in the same sample as their data changed; sample faster."
        if self.noise.count:
            yield f"Noise, left out: {self.noise}."
        if self.gaps.count:
            yield f"No levels, left out: {self.gaps}."
