"""`tlc59 sim`: run a board program on simulated chips."""

import argparse
import sys
from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext, suppress
from pathlib import Path

from rich.console import Console

from tlc59.port.udp import ipv4

from .. import resources
from ..errors import UserError
from ..flash import find_program
from ..flash.project import WIRING_FILE
from ..sim import Violation
from ..sim.board.errors import print_error
from ..sim.session import Session
from ..sim.session.listen import LOOPBACK
from ..sim.session.live import live
from ..sim.session.watch import Watcher
from ..sim.views import terminal
from ._simulating import check_outputs, save_pictures, simulated_target, writing

_UNWATCHED_SECONDS = 5.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("program", help="a file, an example's name, or a folder with a main.py or code.py")
    parser.add_argument(
        "extras", nargs="*", type=Path, metavar="file", help="more files or folders, as for tlc59 flash"
    )
    parser.add_argument(
        "--watch",
        action="store_true",
        help="start again when the program, its imports or its wiring are saved",
    )
    parser.add_argument(
        "--board",
        help="a wiring file or a bundled board's name (default: wiring.py beside the program, or pico)",
    )
    parser.add_argument(
        "--seconds", type=float, help="when to stop (default: at Ctrl-C; with no terminal, after 5 at most)"
    )
    parser.add_argument("--gif", type=Path, metavar="FILE", help="save the whole run")
    parser.add_argument("--png", type=Path, metavar="FILE", help="save the last picture that had any light")
    parser.add_argument("--vcd", type=Path, metavar="FILE", help="save the edges on the pins")
    parser.add_argument(
        "--listen",
        default=LOOPBACK,
        metavar="ADDRESS",
        help="where a Receiver listens (default: %(default)s); 0.0.0.0 lets other computers send",
    )


def run(args: argparse.Namespace) -> int:
    if args.seconds is not None and not 0 < args.seconds < 1e9:
        raise UserError(f"--seconds must be above 0, not {args.seconds}")
    try:
        ipv4("--listen", args.listen)
    except ValueError as error:
        raise UserError(str(error)) from None
    for path in args.extras:
        if not path.exists():
            raise UserError(f"no file or folder named {str(path)!r}")
    if args.watch:
        return _watch(args)
    simulation = _Simulation(args)
    with suppress(KeyboardInterrupt):
        simulation.play()
    return simulation.report()


def _watch(args: argparse.Namespace) -> int:
    """Until Ctrl-C."""
    program, wiring, extras = _files(args)
    folders = {it if it.is_dir() else it.parent for it in (program, wiring, *map(Path.resolve, extras))}
    with Watcher(folders) as watcher, suppress(KeyboardInterrupt):
        while True:
            watcher.forget()
            watcher.wait_for(_play_until_saved(args, watcher))
            print("Starting again", flush=True)
    return 0


def _play_until_saved(args: argparse.Namespace, watcher: Watcher) -> Callable[[Path], bool]:
    """Gives whether a file matters to what happened."""
    simulation = None

    def matters(path: Path) -> bool:
        if not simulation or simulation.crashed:  # what it lacked may come as any file
            return path.suffix in (".py", ".toml")
        return path in (*simulation.session.sources, simulation.program.with_name(WIRING_FILE))

    try:
        simulation = _Simulation(args)
        simulation.session.should_end = lambda: watcher.has_seen(matters)
        simulation.play()
        simulation.report()
    except UserError as error:
        simulation = None
        print(f"tlc59 sim: {error}", file=sys.stderr)
    print("Watching for a change; Ctrl-C ends this", flush=True)
    return matters


def _files(args: argparse.Namespace) -> tuple[Path, Path, list[Path]]:
    program, folders = find_program(args.program)
    beside = program.with_name(WIRING_FILE)
    wiring = resources.find_board(args.board or (str(beside) if beside.is_file() else "pico"))
    return program, wiring, [*folders, *args.extras]


class _Simulation:
    def __init__(self, args: argparse.Namespace) -> None:
        self._args, self._console = args, Console()
        self.program, self._wiring, self._extras = _files(args)
        target = simulated_target(self._wiring, self.program)
        check_outputs((args.gif, args.png, args.vcd), (self.program, self._wiring))
        seconds = args.seconds or (None if self._console.is_terminal else _UNWATCHED_SECONDS)
        self.session = Session(target, seconds, film=bool(args.gif), trace=bool(args.vcd))
        self.session.listen = args.listen
        self.crashed = False

    def play(self) -> None:
        session = self.session
        try:
            with live(self._console, session) if self._console.is_terminal else nullcontext():
                if self._args.board:
                    session.wire_panel(self._wiring)
                session.run(self.program, self._wiring, self._extras)
        except UserError:
            raise
        except Exception as error:
            self.crashed = True
            print_error(error)

    def report(self) -> int:
        """Gives the exit status."""
        session = self.session
        if session.last_lit and not self._console.is_terminal:
            print(terminal.in_ascii(session.last_lit))
        _save(session, self._args)
        if not self.crashed:
            _print_why_dark(session)
        _print_outcome(session)
        return int(self.crashed or bool(session.simulator.violations))


def _save(session: Session, args: argparse.Namespace) -> None:
    if args.vcd and session.trace:
        with writing(), args.vcd.open("w") as file:
            session.trace.write(file)
        if session.trace.full_at is not None:
            ms = session.trace.full_at / 1e6
            print(f"{args.vcd} holds the first {ms:.1f} ms, as more would be too large")
    save_pictures(session, args.png, args.gif)


def _print_why_dark(session: Session) -> None:
    if not session.displays:
        print(
            "No chips were wired, so there is no picture. A program that uses no tlc59 driver needs --board."
        )
    elif not session.last_lit:
        print("No LED was lit.", *filter(None, [session.why_dark()]))


def _print_outcome(session: Session) -> None:
    violations = session.simulator.violations
    for warning in session.warnings:
        print(f"Warning: {warning}")
    first: dict[tuple[str, str, str], Violation] = {}
    for violation in violations:
        first.setdefault(violation[:3], violation)
    counts = Counter(violation[:3] for violation in violations)
    for rule, violation in first.items():
        print(f"Broken: {violation}" + (f" (and {counts[rule] - 1} more)" if counts[rule] > 1 else ""))
    print(f"Simulated {session.simulator.seconds:.2f} s; datasheet rules broken: {len(first)}")
