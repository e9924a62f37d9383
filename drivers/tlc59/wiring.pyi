"""The types of wiring.py, apart from it so that they cost a board nothing."""

from collections.abc import Iterable, Sequence
from typing import Any, TypedDict, TypeVar, overload

from typing_extensions import Unpack

from .matrix import Matrix
from .matrix.layout import Layout, Mapping
from .port.pins import PinLike
from .protocol.chain import Chain
from .scan.select import Rows
from .tlc5928x import TLC5928x
from .tlc59482 import TLC59482

_Part = TypeVar("_Part", bound=Chain)

class _ChainOptions(TypedDict, total=False):
    sin: PinLike | Sequence[PinLike] | None
    sclk: PinLike | None
    lat: PinLike | None
    blank: PinLike | None
    gsclk: PinLike | None
    sout: PinLike | None
    spi: object
    invert: Sequence[str]
    baudrate: int | None
    engine: str | None
    state_machines: int | Sequence[int] | None
    dma_channels: int | Sequence[int] | None
    chips: int | None
    gsclk_hz: int | None
    free_run: bool | None
    auto_refresh: bool | None
    latch_mode: int | None

class _Options(_ChainOptions, total=False):
    rows: Rows | Iterable[PinLike] | None
    address: Iterable[PinLike] | None
    rows_active_low: bool
    row_gap_us: float
    order: str | None
    layout: Layout | Mapping | None
    bits: int | None
    gamma: float
    white_balance: Sequence[float]
    channel_ma: float
    budget_ma: float | None
    min_refresh_hz: float
    background: bool | None
    timer: int | None
    lead_in: bool | None

class _MatrixOptions(_Options, total=False):
    width: int
    height: int

# Only the running program knows the wiring's part, so what either family has is accepted.
class _EitherChain(TLC5928x, TLC59482): ...

class Wiring:
    """Holds the arguments of a Matrix, and touches no pin until asked for one."""

    part: str
    width: int
    height: int
    options: dict[str, Any]
    def _arguments(self, part: Any, overrides: dict[str, Any]) -> tuple[Any, dict[str, Any]]: ...
    def __init__(
        self,
        part: type[Chain] | str = "TLC59283",
        width: int = 32,
        height: int = 16,
        **options: Unpack[_Options],
    ) -> None: ...
    def matrix(
        self, part: type[Chain] | str | None = None, **overrides: Unpack[_MatrixOptions]
    ) -> Matrix: ...
    @overload
    def chain(self, part: type[_Part], **overrides: Unpack[_ChainOptions]) -> _Part: ...
    @overload
    def chain(self, part: str | None = None, **overrides: Unpack[_ChainOptions]) -> _EitherChain: ...
