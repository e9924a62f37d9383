"""How one board is wired, kept apart from the programs that use it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .matrix import Matrix

_PARTS = ("TLC59281", "TLC59282", "TLC59283", "TLC59284", "TLC59482")
# What `chain()` leaves out. Anything else reaches the chips, which refuse a misspelt word.
_OF_A_MATRIX = (
    "rows address rows_active_low row_gap_us order layout bits gamma white_balance channel_ma budget_ma"
    " min_refresh_hz background timer lead_in state_machines dma_channels free_run auto_refresh latch_mode"
)


class Wiring:
    """Holds the arguments of a Matrix, and touches no pin until asked for one."""

    def __init__(self, part: "Any" = "TLC59283", width: int = 32, height: int = 16, **options: "Any") -> None:
        self.part, self.width, self.height, self.options = _name(part), width, height, options

    def _arguments(self, part: "Any", overrides: "dict[str, Any]") -> "tuple[Any, dict[str, Any]]":
        name = _name(part or self.part)
        options = dict(self.options)
        # BLANK and GSCLK are the same pin of the package, so one wiring serves both families.
        old, new = ("blank", "gsclk") if name == "TLC59482" else ("gsclk", "blank")
        if old in options:
            options[new] = options.pop(old)
        options.update(overrides)
        if name == "TLC59482":
            from .tlc59482 import TLC59482

            return TLC59482, options
        from . import tlc5928x

        options.pop("sout", None)
        options.pop("gsclk_hz", None)
        return getattr(tlc5928x, name), options

    def matrix(self, part: "Any" = None, **overrides: "Any") -> "Matrix":
        from .matrix import Matrix

        part, options = self._arguments(part, overrides)
        if options.get("rows") or options.get("address"):
            options.pop("sout", None)  # a scan reads nothing back
        size = options.pop("width", self.width), options.pop("height", self.height)
        return Matrix(part, size[0], size[1], **options)

    def chain(self, part: "Any" = None, **overrides: "Any") -> "Any":
        """The chips alone; the row pins are left as they are."""
        part, options = self._arguments(part, overrides)
        for name in _OF_A_MATRIX.split():
            if name not in overrides:
                options.pop(name, None)
        if options.get("engine") == "dma":  # it only scans
            del options["engine"]
        return part(**options)


def _name(part: "Any") -> str:
    name = getattr(part, "__name__", part)
    if name not in _PARTS:
        raise ValueError("part must be one of %s, not %r" % (", ".join(_PARTS), part))
    return str(name)
