"""Watches what a program shows for a habit that leaves a panel dark, and that a board cannot report."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any
from unittest.mock import patch

import numpy as np

from tlc59.matrix import Matrix

_ONLY_ONE = (
    "The program draws only in colour 1, which is all but dark. "
    "For a program written for a monochrome display, give the Matrix bits=1."
)


class Advice:
    def __init__(self) -> None:
        self._highest = 0  # of the pixels shown

    @property
    def warnings(self) -> list[str]:
        return [_ONLY_ONE] if self._highest == 1 else []

    @contextmanager
    def watching(self) -> Iterator[None]:
        with patch.object(Matrix, "show", self._showing(Matrix.show)):
            yield

    def _showing(self, show: Callable[..., None]) -> Callable[..., None]:
        @wraps(show)
        def watched(matrix: Matrix, *frame: Any, **named: Any) -> None:
            if self._highest <= 1 and matrix.bits > 1:
                canvas = np.frombuffer(matrix.buffer, "<u2" if matrix.order else "u1")
                of_canvas = all(given is None for given in (*frame, *named.values()))
                self._highest = max(self._highest, int(canvas.max()) if of_canvas else 255)
            show(matrix, *frame, **named)

        return watched
