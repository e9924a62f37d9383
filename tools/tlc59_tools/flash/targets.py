"""Whether a wiring file is meant for a board."""

from pathlib import Path

from .. import resources
from ..errors import UserError
from .board import Board

_TARGETS = (
    "rp2040",
    "rp2350",
    "esp32",
    "esp32s2",
    "esp32s3",
    "esp32c3",
    "esp32c6",
    "circuitpython-rp2040",
    "circuitpython-rp2350",
    "circuitpython",
    "blinka",
)


def flashable_target(wiring: Path) -> str | None:
    target = resources.board_target(wiring)
    if target is not None and target not in _TARGETS:
        raise UserError(f"{wiring.name} has TARGET = {target!r}; use one of: {', '.join(_TARGETS)}")
    if target == "blinka":
        raise UserError(
            f"{wiring.name} is for Blinka, which has no board to flash; install tlc59 there with pip, "
            "and save this file as wiring.py beside your program"
        )
    return target


def require_match(wiring: Path, board: Board) -> None:
    target = resources.board_target(wiring)
    if target is not None and not _suits(wiring, board):
        raise UserError(
            f"{wiring.name} is wired for {target}, but the board is {board.description}; "
            f"give --board {wirings_for(board)}"
        )


def wirings_for(board: Board) -> str:
    """What this board's --board may be, in words."""
    paths = sorted(resources.BOARDS.glob("*.py"), key=lambda it: (len(it.stem), it))  # the plainest first
    names = [path.stem for path in paths if _suits(path, board)]
    return " or ".join([*names, "the path of your own wiring file"])


def _suits(wiring: Path, board: Board) -> bool:
    return bool({board.target, board.target.partition("-")[0]} & set(resources.board_targets(wiring)))
