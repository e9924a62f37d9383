"""Watches a program for the habits that leave LEDs dark, and that a board cannot report."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any
from unittest.mock import patch

import numpy as np

from tlc59 import chain_setup
from tlc59.blinks import Blinks
from tlc59.matrix import Matrix

_ONLY_ONE = (
    "The program draws only in colour 1, which is all but dark. "
    "For a program written for a monochrome display, give the Matrix bits=1."
)
_NO_TIMER = (
    "A lamp is to blink, but this chain has no timer. "
    "Wait with the chain's refresh(seconds), or start its run() as a task."
)
_BLINK_PATIENCE_MS = 200


class Advice:
    def __init__(self) -> None:
        self._highest = 0  # of the pixels shown
        self._matrices: list[Any] = []  # the newest of each
        self._chains: list[Any] = []
        self._blink_is_stuck = False

    @property
    def warnings(self) -> list[str]:
        return [_ONLY_ONE] * (self._highest == 1) + [_NO_TIMER] * self._blink_is_stuck

    def look(self, ms: int) -> None:
        """With the board's `ticks_ms()`."""
        for chain in self._chains:
            blinks: Blinks | None = chain._blinks
            if blinks and chain._lease.open and not blinks._timer:
                self._blink_is_stuck |= ms - blinks._moved > blinks._wait + _BLINK_PATIENCE_MS

    def why_dark(self) -> str | None:
        """If no LED was ever lit."""
        for matrix in self._matrices:
            if any(matrix.buffer) and not self._highest:
                return "The program draws, but does not call show() afterwards."
            if self._highest and not matrix.brightness:
                return "Its brightness is 0."
            if self._highest and getattr(matrix._scan, "_timer", True) is None:
                return "This board scans only while the program waits with refresh(), in place of sleep()."
        for chain in self._chains:
            if chain._turn.stream != chain._turn.shown:
                return "The program sets channels, but does not call show() afterwards."
            if any(chain._format.get(chain._turn.shown, chain._format.place(it)) for it in range(len(chain))):
                return "Its brightness is 0." if not chain.brightness else None
        return None

    @contextmanager
    def watching(self) -> Iterator[None]:
        build, start = Matrix._build, chain_setup.start

        def note_matrix(matrix: Any, blueprint: Any) -> None:
            build(matrix, blueprint)
            self._matrices = [it for it in self._matrices if it._scan.lease.open] + [matrix]

        def note_chain(chain: Any, bus: Any) -> None:
            start(chain, bus)
            self._chains = [it for it in self._chains if it._lease.open] + [chain]

        with (
            patch.multiple(Matrix, show=self._showing(Matrix.show), _build=note_matrix),
            patch.object(chain_setup, "start", note_chain),
        ):
            yield

    def _showing(self, show: Callable[..., None]) -> Callable[..., None]:
        @wraps(show)
        def watched(matrix: Matrix, *frame: Any, **named: Any) -> None:
            if self._highest <= 1:
                canvas = np.frombuffer(matrix.buffer, "<u2" if matrix.order else "u1")
                of_canvas = all(given is None for given in (*frame, *named.values()))
                highest = int(canvas.max()) if of_canvas else 255
                self._highest = max(self._highest, 255 if highest and matrix.bits == 1 else highest)
            show(matrix, *frame, **named)

        return watched
