"""`tlc59 sim`: run a board program on simulated chips."""

import argparse
import sys
import traceback
from collections import Counter
from contextlib import nullcontext
from pathlib import Path

from rich.console import Console

from tlc59.port.udp import ipv4

from .. import resources
from ..errors import UserError
from ..sim import Violation
from ..sim.board.absent import NotSimulated
from ..sim.board.circuitpython import displayio
from ..sim.session import Session
from ..sim.session.listen import LOOPBACK
from ..sim.session.live import live
from ..sim.views import terminal
from ._simulating import check_outputs, save_pictures, simulated_target, writing

_UNWATCHED_SECONDS = 5.0
_SIMULATOR = Path(__file__).parents[1] / "sim"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("program", help="a file or an example's name")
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
    program = resources.find_program(args.program)
    beside = program.with_name("wiring.py")
    wiring = resources.find_board(args.board or (str(beside) if beside.is_file() else "pico"))
    target = displayio.target_for(resources.read_python(program), simulated_target(wiring))
    if args.seconds is not None and not 0 < args.seconds < 1e9:
        raise UserError(f"--seconds must be above 0, not {args.seconds}")
    check_outputs((args.gif, args.png, args.vcd), (program, wiring))
    try:
        ipv4("--listen", args.listen)
    except ValueError as error:
        raise UserError(str(error)) from None

    console = Console()
    seconds = args.seconds or (None if console.is_terminal else _UNWATCHED_SECONDS)
    session = Session(target, seconds, film=bool(args.gif), trace=bool(args.vcd))
    session.listen = args.listen
    crashed = False
    try:
        with live(console, session) if console.is_terminal else nullcontext():
            if args.board:
                session.wire_panel(wiring)
            session.run(program, wiring)
    except KeyboardInterrupt:
        pass
    except UserError:
        raise
    except NotSimulated as error:
        crashed = True
        _print_refusal(error, program.parent)
    except Exception as error:
        crashed = True
        _print_traceback(error)
    if session.last_lit and not console.is_terminal:
        print(terminal.in_ascii(session.last_lit))
    _save(session, args)
    _print_outcome(session)
    return int(crashed or bool(session.simulator.violations))


def _print_refusal(error: NotSimulated, folder: Path) -> None:
    """One line, with the last place in the user's files."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if Path(frame.filename).parent == folder]
    place = f"{Path(own[-1].filename).name}, line {own[-1].lineno}: " if own else ""
    print(f"{place}{error}", file=sys.stderr)


def _print_traceback(error: Exception) -> None:
    """Without the simulator's frames, up to the last one that a board would have too."""
    report = traceback.TracebackException.from_exception(error)
    kept = [at for at, frame in enumerate(report.stack) if not _is_ours(Path(frame.filename))]
    last = max(kept, default=len(report.stack))
    report.stack[:] = [frame for at, frame in enumerate(report.stack) if at in kept or at > last]
    print("".join(report.format()), end="", file=sys.stderr)


def _is_ours(file: Path) -> bool:
    return file.name.startswith("<frozen") or file.is_relative_to(_SIMULATOR) or file == Path(__file__)


def _save(session: Session, args: argparse.Namespace) -> None:
    if args.vcd and session.trace:
        with writing(), args.vcd.open("w") as file:
            session.trace.write(file)
        if session.trace.full_at is not None:
            ms = session.trace.full_at / 1e6
            print(f"{args.vcd} holds the first {ms:.1f} ms, as more would be too large")
    save_pictures(session, args.png, args.gif)


def _print_outcome(session: Session) -> None:
    violations = session.simulator.violations
    if not session.displays:
        print(
            "No chips were wired, so there is no picture. A program that uses no tlc59 driver needs --board."
        )
    elif not session.last_lit:
        print("No LED was lit.")
    for warning in session.warnings:
        print(f"Warning: {warning}")
    first: dict[tuple[str, str, str], Violation] = {}
    for violation in violations:
        first.setdefault(violation[:3], violation)
    counts = Counter(violation[:3] for violation in violations)
    for rule, violation in first.items():
        print(f"Broken: {violation}" + (f" (and {counts[rule] - 1} more)" if counts[rule] > 1 else ""))
    print(f"Simulated {session.simulator.seconds:.2f} s; datasheet rules broken: {len(first)}")
