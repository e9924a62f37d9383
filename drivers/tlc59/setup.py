"""The arguments of chains and matrices, and their defaults. A part adds its own. options.pyi has types."""

from .port.validate import refuse_unknown

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any

    Arguments = dict[str, Any]  # as the user gave them, so whoever reads one checks it

OF_EVERY_CHAIN: "Arguments" = {
    "sin": None,
    "sclk": None,
    "lat": None,
    "chips": 1,
    "spi": None,
    "invert": (),
    "baudrate": None,
    "engine": None,
    "state_machines": None,
    "dma_channels": None,
}
OF_EVERY_MATRIX: "Arguments" = {
    "rows": None,
    "address": None,
    "scan": None,
    "rows_active_low": False,
    "row_gap_us": 1,
    "order": None,
    "layout": None,
    "bits": None,
    "gamma": 2.2,
    "white_balance": (1, 1, 1),
    "channel_ma": 20,
    "budget_ma": None,
    "min_refresh_hz": None,
}
OF_EVERY_SCAN: "Arguments" = {"background": None, "timer": None}
# Any Matrix takes these as None, so that one program can serve every part.
OF_SOME_PARTS = ("blank", "gsclk", "sout", "gsclk_hz", "free_run", "auto_refresh", "latch_mode", "lead_in")


def with_defaults(owner: str, given: "Mapping[str, object]", *tables: "Arguments") -> "Arguments":
    """Every argument in these tables. Any other is refused."""
    arguments: Arguments = {}
    for table in tables:
        arguments.update(table)
    refuse_unknown(owner, given, arguments)
    arguments.update(given)
    return arguments
