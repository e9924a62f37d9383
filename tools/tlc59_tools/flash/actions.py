"""The two things done to a board: flash a program, or run a piece of code once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import UserError
from . import discovery, monitor, targets, watchdog
from .board import Board
from .circuitpython import CircuitPythonDrive
from .circuitpython_port import CircuitPythonPort, takes_files
from .install import install
from .micropython import MicroPythonBoard, identify
from .project import WIRING_FILE, Project
from .repl import BoardLost, Repl, connect

_LINES_SHOWN = 20
_RETURN_SECONDS = 10  # for a USB port to come back after a reset
_UNIQUE_ID = "import microcontroller; print(''.join('%02X' % it for it in microcontroller.cpu.uid))"

Echo = Callable[[str], None]


def flash(
    project: Project, place: str | Path | None, echo: Echo, tracebacks: bool = False, show: Echo | None = None
) -> bool:
    """Installs on the board at `place`, a port or a drive, and restarts it. False if the program crashed.

    With `show`, that then gets all that the board prints, until Ctrl-C.
    """
    target = targets.flashable_target(project.wiring) if project.wiring else None
    place = place or discovery.find_board(target)

    def update(board: Board) -> None:
        for line in (f"Found {board.description}", *project.notes):
            echo(line)
        echo(install(board, project, echo, echo, tracebacks))
        for name in sorted(filter(board.lacks_module, project.needs)):
            echo(f"The program imports {name}, which the board lacks; to add it: {board.installer} {name}")

    if isinstance(place, Path):
        drive, port = CircuitPythonDrive(place), show and discovery.port_of(place)
        _require_wiring(project, drive)
        update(drive)
        drive.reload()
        echo("CircuitPython now reloads by itself; if it is at the REPL, press Ctrl-D there")
        if show and port:
            monitor.follow(port, None, show)
        return True

    with _updated(place, project, update, echo) as repl:
        repl.restart()
        if show:
            echo("Restarted the board. Ctrl-C ends this, and leaves the program running")
            monitor.follow(place, repl.serial, show)
            return True
        output = repl.first_output()
    crashed = "Traceback (most recent call last)" in output
    echo("The program stopped with an error:" if crashed else "Restarted the board")
    for line in output.splitlines()[-_LINES_SHOWN:]:
        echo(f"  {line}")
    return not crashed


def _require_wiring(project: Project, board: Board) -> None:
    if project.wiring:
        targets.require_match(project.wiring, board)
    elif project.imports_wiring and not board.exists(WIRING_FILE):
        raise UserError(
            f"the program imports wiring, and the board has no {WIRING_FILE}; "
            f"give --board {targets.wirings_for(board)}"
        )


@contextmanager
def _updated(port: str, project: Project, update: Callable[[Board], object], echo: Echo) -> Iterator[Repl]:
    """A board that is lost on the way may have a watchdog that cannot be stopped, so it gets a second try."""
    worth_feeding = True  # until it is known to have no such watchdog, or the work is done

    def attempt(repl: Repl) -> None:
        nonlocal worth_feeding
        try:
            board = _board_behind(repl)
            worth_feeding = not watchdog.can_be_stopped(board.target)
            _require_wiring(project, board)
        except UserError:
            repl.restart()  # connecting stopped the user's program
            raise
        update(board)
        if isinstance(board, CircuitPythonDrive):
            board.reload()
        worth_feeding = False

    try:
        with connect(port) as repl:
            attempt(repl)
            yield repl
        return
    except BoardLost:
        if not worth_feeding:
            raise
    echo("The board stopped answering; waiting for it to come back")
    with connect(port, _RETURN_SECONDS, feeds_a_watchdog=True) as repl:
        echo("It may have reset itself, as a watchdog makes it; starting again, and feeding that")
        attempt(repl)
        yield repl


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
    port = port or discovery.find_port(target)
    with _updated(port, project, lambda board: install(board, project, echo), echo) as repl:
        repl.reset()  # boot.py may have imported the old drivers
        yield repl


def _board_behind(repl: Repl) -> Board:
    firmware = identify(repl)
    if firmware.name != "circuitpython":
        return MicroPythonBoard(repl, firmware)
    if drive := discovery.find_drive(repl.execute(_UNIQUE_ID).strip()):
        return CircuitPythonDrive(drive)
    if not takes_files(repl):
        raise discovery.not_mounted()
    return CircuitPythonPort(repl, firmware)
