"""Asks the drivers what a wiring file describes, by building its matrix on fake pins. A chain is one too."""

import runpy
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch

from tlc59 import Matrix

from . import resources
from .errors import UserError
from .sim import Simulator
from .sim.chips.datasheets import datasheet_of
from .sim.reading import as_a_picture


@contextmanager
def matrix_of(wiring: Path, cpu_hz: int | None = None, **overrides: object) -> Iterator[tuple[str, Matrix]]:
    """The part's name, and the matrix."""
    target = resources.board_target(wiring) or "rp2040"
    with ExitStack() as stack:
        try:
            stack.enter_context(Simulator(target, cpu_hz))
            with patch.object(sys, "path", [str(wiring.parent), *sys.path]):
                names = runpy.run_path(str(wiring), run_name="wiring")
            if "hardware" not in names:
                raise UserError(f"{wiring} has no line `hardware = Wiring(...)`")
            hardware = names["hardware"]
            matrix = stack.enter_context(hardware.matrix(**as_a_picture(hardware) | overrides))
        except UserError:
            raise
        except Exception as error:  # the user's own code, or the drivers' refusal
            raise UserError(f"{wiring}: {type(error).__name__}: {error}") from error
        yield datasheet_of(matrix._link.part).name, matrix
