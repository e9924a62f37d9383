"""How one board is wired, kept apart from the programs that use it."""

import tlc59

from .port.heap import Construction

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeVar, overload

    from typing_extensions import Unpack

    from .chain import Chain
    from .matrix import Matrix
    from .options import ChainOptions, MatrixOptions, SizedOptions
    from .setup import Arguments
    from .tlc5928x import TLC5928x
    from .tlc59482 import TLC59482

    SomePart = TypeVar("SomePart", bound=Chain)

    # Only the running program knows the wiring's part, so what either family has is accepted.
    class EitherChain(TLC5928x, TLC59482): ...  # type: ignore[misc]


# A wiring may give these for its matrix, but a program that asks for the bare chips expects their defaults.
_NOT_FOR_A_CHAIN = ("lead_in", "state_machines", "dma_channels", "free_run", "auto_refresh", "latch_mode")
_OF_THE_SCAN = ("rows", "address", "scan", "layout")


class Wiring:
    """Holds the arguments of a Matrix, and touches no pin until asked for one."""

    def __init__(
        self,
        part: "type[Chain] | str" = "TLC59283",
        width: int = 32,
        height: int = 16,
        **options: "Unpack[MatrixOptions]",
    ) -> None:
        self.part = _checked(part)  # its name, unless it is a class of the user's
        self.width, self.height = width, height
        self.options: Arguments = dict(options)

    def _arguments(
        self, part: "type[Chain] | str | None", overrides: "Any"
    ) -> "tuple[type[Chain], Arguments]":
        part = _checked(part or self.part)
        chosen: type[Chain] = getattr(tlc59, part) if isinstance(part, str) else part
        options = dict(self.options)
        # BLANK and GSCLK are the same pin of the package, so one wiring serves both families.
        for gate in ("blank", "gsclk"):
            if gate in options and gate != chosen.GATE:
                options[chosen.GATE] = options.pop(gate)
        options.update(overrides)
        for name in ("sout", "gsclk_hz"):
            if name not in chosen.ARGUMENTS:
                options.pop(name, None)
        return chosen, options

    def matrix(
        self, part: "type[Chain] | str | None" = None, **overrides: "Unpack[SizedOptions]"
    ) -> "Matrix":
        chosen, options = self._arguments(part, overrides)
        if options.get("rows") or options.get("address"):
            options.pop("sout", None)  # a scan reads nothing back
        width, height = options.pop("width", self.width), options.pop("height", self.height)
        if (width, height) != (self.width, self.height) or any(name in overrides for name in _OF_THE_SCAN):
            options["_wiring"] = self
            if "chips" not in overrides:  # a larger picture means that more were added
                options.pop("chips", None)
        if options.get("budget_ma") is None:
            options["budget_ma"] = self.options.get("budget_ma")
        return tlc59.Matrix(chosen, width, height, **options)

    if TYPE_CHECKING:

        @overload
        def chain(self, part: type[SomePart], **overrides: Unpack[ChainOptions]) -> SomePart: ...
        @overload
        def chain(self, part: str | None = None, **overrides: Unpack[ChainOptions]) -> EitherChain: ...

    def chain(self, part: "Any" = None, **overrides: "Any") -> "Any":
        """The chips alone, if they can light no row; the row pins are left as they are."""
        rows = self.options.get("rows")
        if self.options.get("address") or hasattr(rows, "steps") or self.options.get("budget_ma"):
            raise ValueError(
                "a chain would overdrive this wiring's LEDs, as it keeps to no scan and no budget_ma=; use"
                " hardware.matrix(), or for an LED on each output write a Wiring with only the chips' pins"
            )
        return self._chips(part, **overrides)

    def _chips(self, part: "Any" = None, **overrides: "Any") -> "Any":
        chosen, options = self._arguments(part, overrides)
        with Construction():
            from .setup import OF_EVERY_MATRIX, OF_EVERY_SCAN

            # Anything else reaches the chips, which refuse a misspelt word.
            for name in tuple(OF_EVERY_MATRIX) + tuple(OF_EVERY_SCAN) + _NOT_FOR_A_CHAIN:
                if name not in overrides:
                    options.pop(name, None)
            if options.get("engine") == "dma":  # it only scans
                del options["engine"]
            return chosen(**options)


def _checked(part: "type[Chain] | str") -> "type[Chain] | str":
    ours = sorted(name for name in tlc59._HOMES if name.isupper())  # only parts are named in capitals
    if isinstance(part, type) and hasattr(part, "FORMAT"):
        return part.__name__ if part.__name__ in ours and getattr(tlc59, part.__name__) is part else part
    if part not in ours:
        raise ValueError("part must be one of %s, or a subclass of one, not %r" % (", ".join(ours), part))
    return part
