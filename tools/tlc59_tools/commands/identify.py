"""`tlc59 identify`: find out how a HUB75 panel is wired, and write its wiring file."""

import argparse
import os
import shlex
from contextlib import suppress
from functools import partial
from pathlib import Path

from .. import resources
from ..errors import UserError
from ..flash import prepared_board
from ..identify import Connector, Dialogue, Lamp, Outcome, interview

_INTRODUCTION = """\
Connect one panel, with nothing on its output, and look at its LEDs with the
cable's socket behind the right-hand side. It will be dim. Type back to take an
answer back, or press Ctrl-C to stop."""
# These scan only while a program calls refresh(), so the panel would be dark at each question.
_CANNOT_SCAN_ALONE = ("blinka", "circuitpython")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--board", required=True, help="a HUB75 wiring file or a bundled board's name")
    parser.add_argument("--port", help="the board's serial port (default: the only board plugged in)")
    parser.add_argument(
        "-o", "--output", type=Path, default="wiring.py", help="the file to write (default: %(default)s)"
    )


def run(args: argparse.Namespace) -> int:
    wiring, output = resources.find_board(args.board), args.output
    connector = Connector.of(wiring)
    if resources.board_target(wiring) in _CANNOT_SCAN_ALONE:
        raise UserError(
            f"{wiring.name} is for a board that cannot keep a panel lit by itself; "
            "identify the panel on MicroPython, or on CircuitPython on an RP2040 or RP2350"
        )
    if os.path.lexists(output):
        raise UserError(f"{output} exists; remove it, or name another file with -o")
    if not os.path.isdir(output.parent):
        raise UserError(f"there is no folder {output.parent} to write {output.name} in")

    with prepared_board(wiring, args.port, print) as repl:
        print(_INTRODUCTION)
        lamp = Lamp(partial(repl.stream, echo=print))
        try:
            outcome = Dialogue(input, lamp.light).hold(partial(interview, connector))
        finally:
            with suppress(UserError):  # a board that has failed must not hide why
                lamp.put_out()
    return _report(outcome, output)


def _report(outcome: Outcome, output: Path) -> int:
    print("\nWhat was learnt:", *(f"  {fact}" for fact in outcome.learnt), sep="\n")
    if not outcome.panel:
        print(f"{outcome.obstacle}\nNothing was written. docs/panels.md says what to try next.")
        return 1
    panel = outcome.panel
    source = (
        f'"""A {panel.width}x{panel.height} HUB75 panel, as `tlc59 identify` found it."""\n\n{panel.source()}'
    )
    try:
        output.write_text(source, encoding="utf-8")
    except OSError as error:
        raise UserError(f"cannot write {output} ({error.strerror}); save this yourself:\n{source}") from None
    print(f"Wrote {output}. Try it: tlc59 flash rgb_panel --board {shlex.quote(str(output))}")
    return 0
