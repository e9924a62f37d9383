"""The two things done to a board: flash a program, or run a piece of code once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import UserError
from . import discovery, targets
from .board import Board
from .circuitpython import CircuitPythonDrive
from .install import install
from .micropython import MicroPythonBoard, identify
from .project import WIRING_FILE, Project
from .repl import Repl, connect

_LINES_SHOWN = 20
_UNIQUE_ID = "import microcontroller; print(''.join('%02X' % it for it in microcontroller.cpu.uid))"


def flash(
    project: Project, place: str | Path | None, echo: Callable[[str], None], tracebacks: bool = False
) -> bool:
    """Installs on the board at `place`, a port or a drive, and restarts it. False if the program crashed."""
    wiring = project.wiring
    target = targets.flashable_target(wiring) if wiring else None
    place = place or discovery.find_board(target)

    def check(board: Board) -> None:
        if wiring:
            targets.require_match(wiring, board)
        elif project.imports_wiring and not board.exists(WIRING_FILE):
            raise UserError(
                f"the program imports wiring, and the board has no {WIRING_FILE}; "
                f"give --board {targets.wirings_for(board)}"
            )
        for line in (f"Found {board.description}", *project.notes):
            echo(line)

    if isinstance(place, Path):
        drive = CircuitPythonDrive(place)
        check(drive)
        echo(install(drive, project, echo, echo, tracebacks))
        drive.reload()
        echo("CircuitPython now reloads by itself; if it is at the REPL, press Ctrl-D there")
        return True

    with connect(place) as repl:
        try:
            board = _board_behind(repl)
            check(board)
        except UserError:
            repl.restart()  # connecting stopped the user's program
            raise
        echo(install(board, project, echo, echo, tracebacks))
        _settle(board)
        output = repl.restart()
    crashed = "Traceback (most recent call last)" in output
    echo("The program stopped with an error:" if crashed else "Restarted the board")
    for line in output.splitlines()[-_LINES_SHOWN:]:
        echo(f"  {line}")
    return not crashed


def run_on_board(source: str, wiring: Path, port: str | None, echo: Callable[[str], None]) -> None:
    """Installs the drivers and the wiring, then runs `source` once, leaving main.py or code.py alone.

    `echo` gets each printed line, without its line end. An exception on the board becomes a UserError.
    """
    with prepared_board(wiring, port, echo) as repl:
        repl.stream(source, echo)


@contextmanager
def prepared_board(wiring: Path, port: str | None, echo: Callable[[str], None]) -> Iterator[Repl]:
    """A fresh interpreter on a board that has the drivers and the wiring."""
    project = Project(None, wiring)
    target = targets.flashable_target(wiring)
    with connect(port or discovery.find_port(target)) as repl:
        board = _board_behind(repl)
        targets.require_match(wiring, board)
        install(board, project, echo)
        _settle(board)
        repl.reset()  # boot.py may have imported the old drivers
        yield repl


def _board_behind(repl: Repl) -> Board:
    firmware = identify(repl)
    if firmware.name == "circuitpython":
        return CircuitPythonDrive(discovery.find_drive(repl.execute(_UNIQUE_ID).strip()))
    return MicroPythonBoard(repl, firmware)


def _settle(board: Board) -> None:
    if isinstance(board, CircuitPythonDrive):
        board.reload()
