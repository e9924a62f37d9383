"""The public names, for editors and type checkers. A board never loads this file."""

from . import check as check
from .bar_graph import BarGraph as BarGraph
from .chain import Chain as Chain
from .display import Display as Display
from .fm6126a import FM6126A as FM6126A
from .led import LED as LED
from .matrix import Matrix as Matrix
from .matrix.layout import Layout as Layout
from .pixels import Pixels as Pixels
from .player import Player as Player
from .receiver import Receiver as Receiver
from .rows import ChainRows as ChainRows
from .rows import CounterRows as CounterRows
from .rows import Rows as Rows
from .rows import ShiftRows as ShiftRows
from .segments import Segments as Segments
from .tlc5928x import TLC59281 as TLC59281
from .tlc5928x import TLC59282 as TLC59282
from .tlc5928x import TLC59283 as TLC59283
from .tlc5928x import TLC59284 as TLC59284
from .tlc59482 import TLC59482 as TLC59482
from .wiring import Wiring as Wiring

_HOMES: dict[str, str]
