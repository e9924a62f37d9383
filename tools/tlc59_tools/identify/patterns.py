"""What the board lights for each question.

Until the map is known, a pattern is drawn on a *raw* matrix: its x is the channel, and its y the scan row,
first on R1 G1 B1 and then on R2 G2 B2. Channels count from the panel's input, so the matrix may be longer
than the panel's data lines, and what is too much falls off their far end.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from .description import DECODER, PLAIN, Description, Kind

_RED, _GREEN, _BLUE, _WHITE = 0xF800, 0x07E0, 0x001F, 0xFFFF
_MOST_BANDS = 4  # that share a data line
_LIT_SHARE = 1 / 128  # of the time, for each LED: an eighth of a common panel's brightest
# An FM6126A stays set up until its power goes. This write turns its outputs off again, so that an earlier
# program, or an answer taken back, cannot make it pass for a plain chip.
_UNSET = Kind("", "Unset", ("TLC59283",), "class Unset(TLC59283):\n    POWER_UP = ((0x0000, 12),)")


class Pattern(NamedTuple):
    wiring: str  # the source of a wiring file
    drawing: str  # and of calls to its `matrix`


def _pattern(panel: Description, scan_rows: int, *calls: str) -> Pattern:
    lines = [f"brightness = {_LIT_SHARE * scan_rows}", "fill(0)", *calls, "show()", "wait()"]
    return Pattern(panel.source(), "".join(f"matrix.{line}\n" for line in lines))


def _raw(panel: Description, rows: int) -> Description:
    length = _MOST_BANDS * panel.width
    more = {"layout": f"Layout(tile=({length}, {rows}))", "bits": 1, "min_refresh_hz": 0}
    if panel.rows is DECODER:
        more["scan"] = rows
    return replace(panel, width=length, height=2 * rows, more=more)


def _scan_rows(panel: Description, in_use: int) -> int:
    """Of its raw matrix. A register's unused rows keep their time."""
    return in_use if panel.rows is DECODER else panel.scan


def data_line(panel: Description, line: int) -> Pattern:
    """All of R1 or G1. Counting on A, B and C lights some rows with any row driver. D and E may be ground."""
    raw = _raw(replace(panel, columns=_UNSET if panel.columns is PLAIN else panel.columns), 8)
    return _pattern(raw, _scan_rows(panel, 8), f"fill_rect(0, 0, {raw.width}, 8, {(_RED, _GREEN)[line]})")


def first_scan_row(panel: Description, red_channel: int | None = None) -> Pattern:
    """In blue. Of a decoder's pins only A moves, which leaves a panel with serial rows dark."""
    raw = _raw(panel, 2)
    calls = [f"hline(0, {y}, {raw.width}, {_BLUE})" for y in (0, 2)]
    if red_channel is not None:
        calls.append(f"pixel({red_channel}, 0, {_RED})")
    return _pattern(raw, _scan_rows(panel, 2), *calls)


def picture(panel: Description) -> Pattern:
    """Three stripes in a frame, and a diagonal, which crosses every column and every pixel row."""
    width, height = panel.width, panel.height
    stripes = enumerate((_RED, _GREEN, _BLUE))
    return _pattern(
        panel,
        panel.scan,
        *(f"fill_rect({width * third // 3}, 0, {width}, {height}, {color})" for third, color in stripes),
        f"rect(0, 0, {width}, {height}, {_WHITE})",
        f"line(0, 0, {width - 1}, {height - 1}, {_WHITE})",
    )


class Lamp:
    """Lights patterns on a board. `run` runs source there, in one interpreter."""

    def __init__(self, run: Callable[[str], None]) -> None:
        self._run = run
        self._wiring: str | None = None  # of the matrix that the board has

    def light(self, pattern: Pattern) -> None:
        if pattern.wiring != self._wiring:
            self.put_out()
            self._run(f"{pattern.wiring}matrix = hardware.matrix()")
            self._wiring = pattern.wiring
        self._run(pattern.drawing)

    def put_out(self) -> None:
        if self._wiring:
            self._wiring = None
            self._run("matrix.deinit()\nmatrix = None\nimport gc\ngc.collect()")
