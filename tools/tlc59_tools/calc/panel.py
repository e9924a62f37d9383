"""What a panel's scan reaches. The drivers plan it, on fake pins, so no sum is written twice."""

import math
from pathlib import Path
from typing import Any, NamedTuple

from tlc59 import Wiring

from ..errors import UserError
from ..sim import Simulator
from ..wiring_file import matrix_of
from .parts import CHANNELS


class Panel(NamedTuple):
    part: str
    picture: str
    chips: int  # on each line
    lines: int
    rows: int
    row_kind: str | None
    has_gate: bool  # BLANK or GSCLK
    bits: int
    engine: str
    fallback_reason: str | None
    is_scanned: bool
    visible_hz: float | None
    cycle_hz: float | None  # None unless hardware times the scan
    duty: float
    least_duty: float  # if a TLC59482's lead-in is dark
    pulse_ns: float  # the light of level 1, where hardware times it; or 0
    dimmed_pulse_ns: float  # the same at the lowest brightness


def planned(part: str, channels: int, rows: int, lines: int, cpu_hz: int | None, **settings: Any) -> Panel:
    """A panel with a row decoder, scanned by an RP2040's PIO. The lines share the channels."""
    wiring = Wiring(
        part,
        1,
        rows,  # one column is enough: the pace is set by the chips, lit or not
        chips=math.ceil(channels / lines / CHANNELS),
        sin=range(lines) if lines > 1 else 0,
        sclk=8,
        lat=9,
        blank=10,
        address=range(12, 12 + max(1, (rows - 1).bit_length())),
        scan=rows,
        layout=lambda x, y, color: (y, x),
    )
    try:
        with Simulator("rp2040", cpu_hz):
            try:
                matrix = wiring.matrix(engine="pio", **settings)
            except ValueError as error:
                if "flicker" not in str(error) or "min_refresh_hz" in settings:
                    raise
                matrix = wiring.matrix(engine="pio", min_refresh_hz=0, **settings)  # to say how slow it is
            with matrix:
                return _panel(part, f"{channels} channels", matrix)
    except (TypeError, ValueError) as error:
        raise UserError(f"cannot scan {channels} channels x {rows} rows: {error}") from None


def wired(wiring: Path, cpu_hz: int | None, **settings: Any) -> Panel:
    with matrix_of(wiring, cpu_hz, **settings) as (part, matrix):
        return _panel(part, f"{matrix.width}x{matrix.height} {matrix.order or 'one-colour'}", matrix)


def _panel(part: str, picture: str, matrix: Any) -> Panel:
    scan = matrix._scan
    link = matrix._link
    pulse_ns = 1e9 * scan.least_duty / (scan.height * scan.top_level * scan.cycle_hz) if scan.cycle_hz else 0
    shortens = scan.min_unit / scan.max_unit if link.part.BITS == 1 else 1  # the others dim by current
    return Panel(
        part=part,
        picture=picture,
        chips=matrix.chips,
        lines=link.lines,
        rows=scan.height,
        row_kind=scan.rows.kind,
        has_gate=link.gate is not None,
        bits=matrix.bits,
        engine=matrix.engine,
        fallback_reason=matrix.fallback_reason,
        is_scanned=matrix.chain is None,
        visible_hz=scan.rate,
        cycle_hz=scan.cycle_hz,
        duty=scan.duty,
        least_duty=scan.least_duty,
        pulse_ns=pulse_ns,
        dimmed_pulse_ns=pulse_ns * shortens,
    )
