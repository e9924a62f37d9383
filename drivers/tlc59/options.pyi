"""The types of the arguments in setup.py and the parts, for editors. A board never loads this file."""

from collections.abc import Iterable, Sequence
from typing import TypedDict

from .matrix.layout import Layout, Mapping
from .port.pins import PinLike, Spi
from .rows import Rows

class _Lines(TypedDict, total=False):
    sin: PinLike | Sequence[PinLike] | None
    sclk: PinLike | None
    lat: PinLike | None
    chips: int | None
    spi: Spi | None
    invert: Sequence[str]
    baudrate: int | None
    engine: str | None
    state_machines: int | Sequence[int] | None
    dma_channels: int | Sequence[int] | None

class OnOffOptions(_Lines, total=False):
    blank: PinLike | None

class GrayscaleOptions(_Lines, total=False):
    gsclk: PinLike | None
    sout: PinLike | None
    gsclk_hz: int | None
    free_run: bool | None
    auto_refresh: bool | None
    latch_mode: int | None

class ChainOptions(OnOffOptions, GrayscaleOptions): ...

class MatrixOptions(ChainOptions, total=False):
    rows: Rows | Iterable[PinLike] | None
    address: Iterable[PinLike] | None
    scan: int | None
    rows_active_low: bool
    row_gap_us: float
    order: str | None
    layout: Layout | Mapping | None
    bits: int | None
    gamma: float
    white_balance: Sequence[float]
    channel_ma: float
    budget_ma: float | None
    min_refresh_hz: float | None
    background: bool | None
    timer: int | None
    lead_in: bool | None

class SizedOptions(MatrixOptions, total=False):
    width: int
    height: int
