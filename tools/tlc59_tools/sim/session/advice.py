"""Watches what a program draws for two habits that leave a panel dark, and that a board cannot report."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import wraps
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from tlc59.matrix import Matrix

_COLOR_AT = {  # among each method's arguments
    "fill": 0,
    "pixel": 2,
    "hline": 3,
    "vline": 3,
    "poly": 3,
    "text": 3,
    "line": 4,
    "rect": 4,
    "fill_rect": 4,
    "ellipse": 4,
}
_ONLY_ONE = (
    "The program draws only in colour 1, which is all but dark. "
    "For a program written for a monochrome display, give the Matrix bits=1."
)


class Advice:
    def __init__(self) -> None:
        self._too_wide: str | None = None
        self._highest = 0  # of the pixels shown

    @property
    def warnings(self) -> list[str]:
        return [text for text in (self._too_wide, self._highest == 1 and _ONLY_ONE) if text]

    @contextmanager
    def watching(self) -> Iterator[None]:
        with ExitStack() as stack:
            for name, at in _COLOR_AT.items():
                stack.enter_context(patch.object(Matrix, name, self._drawing(getattr(Matrix, name), at)))
            stack.enter_context(patch.object(Matrix, "show", self._showing(Matrix.show)))
            yield

    def _drawing(self, draw: Callable[..., Any], at: int) -> Callable[..., Any]:
        @wraps(draw)
        def watched(matrix: Matrix, *values: Any, **named: Any) -> Any:
            color = values[at] if at < len(values) else named.get("color")
            if type(color) is int and color > 0xFFFF and matrix.order and not self._too_wide:
                caller = sys._getframe(1)
                red, green, blue = (color & 0xFFFFFF).to_bytes(3, "big")
                self._too_wide = (
                    f"{Path(caller.f_code.co_filename).name}, line {caller.f_lineno}: 0x{color:06X} is a "
                    f"24-bit colour, but the canvas is RGB565. Use matrix.color({red}, {green}, {blue})."
                )
            return draw(matrix, *values, **named)

        return watched

    def _showing(self, show: Callable[..., None]) -> Callable[..., None]:
        @wraps(show)
        def watched(matrix: Matrix, *frame: Any, **named: Any) -> None:
            if self._highest <= 1 and matrix.bits > 1:
                canvas = np.frombuffer(matrix.buffer, "<u2" if matrix.order else "u1")
                of_canvas = all(given is None for given in (*frame, *named.values()))
                self._highest = max(self._highest, int(canvas.max()) if of_canvas else 255)
            show(matrix, *frame, **named)

        return watched
