"""`tlc59 flash`: install the drivers and a project on a board, and start it."""

import argparse
from functools import partial
from pathlib import Path

from .. import resources
from ..flash import Project, find_program, flash


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "program",
        nargs="?",
        help="a file, an example's name, or a folder with a main.py or code.py (default: keep the board's)",
    )
    parser.add_argument(
        "extras", nargs="*", type=Path, metavar="file", help="more files or folders; imports go by themselves"
    )
    parser.add_argument(
        "--board",
        help="a wiring file or a bundled board's name (default: the program's wiring.py, or the board's)",
    )
    place = parser.add_mutually_exclusive_group()
    place.add_argument("--port", help="the board's serial port (default: the only board plugged in)")
    place.add_argument("--drive", type=Path, metavar="DIR", help="a CircuitPython board's CIRCUITPY drive")
    parser.add_argument(
        "--monitor", action="store_true", help="then show what the board prints, until Ctrl-C"
    )
    parser.add_argument(
        "--tracebacks",
        action="store_true",
        help="let errors inside the drivers name their true files and lines; takes more RAM",
    )


def run(args: argparse.Namespace) -> int:
    program, folders = find_program(args.program) if args.program else (None, [])
    wiring = resources.find_board(args.board) if args.board else None
    project = Project(program, wiring, [*folders, *args.extras])
    echo = partial(print, flush=True)
    show = partial(echo, end="") if args.monitor else None
    return 0 if flash(project, args.port or args.drive, echo, args.tracebacks, show) else 1
