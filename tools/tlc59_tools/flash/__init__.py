"""Puts the drivers and a user's project on a MicroPython or CircuitPython board."""

from .actions import flash, prepared_board, run_on_board
from .project import Project, find_program

__all__ = ["Project", "find_program", "flash", "prepared_board", "run_on_board"]
