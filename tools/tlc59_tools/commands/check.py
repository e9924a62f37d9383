"""`tlc59 check`: test the wiring of new hardware."""

import argparse
import runpy

from .. import resources, units
from ..errors import UserError
from ..flash import run_on_board


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--board", required=True, help="a wiring file or a bundled board's name")
    parser.add_argument("--port", help="the board's serial port (default: the only board plugged in)")
    parser.add_argument(
        "--seconds",
        default="0.25",
        help="how long each channel and row is lit (default: %(default)s)",
    )


def run(args: argparse.Namespace) -> int:
    seconds = units.SECONDS.parse("--seconds", args.seconds)
    if not 0 <= seconds <= 60:
        raise UserError(f"--seconds must be from 0 to 60, not {args.seconds}")
    wiring = resources.find_board(args.board)
    lines = []

    def echo(line: str) -> None:
        lines.append(line)
        print(line, flush=True)

    if resources.board_target(wiring) == "blinka":  # this computer is the board
        from tlc59 import check

        try:
            check.run(runpy.run_path(str(wiring))["hardware"], seconds, echo)
        except ValueError as error:
            raise UserError(str(error)) from None
    else:
        source = f"from wiring import hardware\nfrom tlc59 import check\ncheck.run(hardware, {seconds})"
        run_on_board(source, wiring, args.port, echo)
    return int(any(line.startswith("Fault:") for line in lines))
