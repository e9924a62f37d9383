"""How one board is wired, kept apart from the programs that use it."""

import tlc59

from .port.validate import refuse_unknown

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any, NoReturn, ParamSpec, TypeVar, overload

    from .chain import Chain
    from .matrix import Matrix
    from .matrix.layout import Layout, Mapping
    from .port.pins import PinLike, Spi
    from .rows import Rows
    from .tlc5928x import TLC5928x
    from .tlc59482 import TLC59482

    Arguments = ParamSpec("Arguments")
    Made = TypeVar("Made")
    SomePart = TypeVar("SomePart", bound=Chain)

    # Only the running program knows the wiring's part.
    class EitherChain(TLC5928x, TLC59482): ...


# What the bare chips take of a wiring. The rest is for its matrix.
_OF_THE_CHIPS = "sin sclk lat blank gsclk sout chips spi invert baudrate engine background timer gsclk_hz"
_OF_A_CHAIN = "free_run auto_refresh latch_mode state_machines dma_channels"  # which `check` leaves out
_OF_THE_SCAN = ("rows", "address", "scan", "layout")


def _takes(
    constructor: "Callable[Arguments, None]",
) -> "Callable[[Callable[..., Made]], Callable[Arguments, Made]]":
    """Tells editors that a method overrides this constructor's arguments."""
    return lambda method: method


class Wiring:
    """Holds the arguments of a Matrix or a chain, and touches no pin until asked for one.

    `options` has those that are given. The size is 32x16 by default.
    """

    def __init__(
        self,
        part: "type[Chain] | str" = "TLC59283",
        width: "int | None" = None,
        height: "int | None" = None,
        *,
        sin: "PinLike | Sequence[PinLike] | None" = None,
        sclk: "PinLike | None" = None,
        lat: "PinLike | None" = None,
        blank: "PinLike | None" = None,
        gsclk: "PinLike | None" = None,
        sout: "PinLike | None" = None,
        chips: "int | None" = None,
        spi: "Spi | None" = None,
        invert: "Sequence[str] | None" = None,
        baudrate: "int | None" = None,
        engine: "str | None" = None,
        state_machines: "int | Sequence[int] | None" = None,
        dma_channels: "int | Sequence[int] | None" = None,
        background: "bool | None" = None,
        timer: "int | None" = None,
        rows: "Rows | Iterable[PinLike] | None" = None,
        address: "Iterable[PinLike] | None" = None,
        scan: "int | None" = None,
        rows_active_low: "bool | None" = None,
        row_gap_us: "float | None" = None,
        order: "str | None" = None,
        layout: "Layout | Mapping | None" = None,
        bits: "int | None" = None,
        min_refresh_hz: "float | None" = None,
        gamma: "float | None" = None,
        white_balance: "Sequence[float] | None" = None,
        channel_ma: "float | None" = None,
        budget_ma: "float | None" = None,
        gsclk_hz: "int | None" = None,
        lead_in: "bool | None" = None,
        free_run: "bool | None" = None,
        auto_refresh: "bool | None" = None,
        latch_mode: "int | None" = None,
        **unknown: "NoReturn",
    ) -> None:
        refuse_unknown(self, "Wiring", unknown)
        self.part = _checked(part)  # a name, or the user's class
        self.width, self.height = 32 if width is None else width, 16 if height is None else height
        self._has_a_size = (width, height) != (None, None)
        named: dict[str, Any] = {
            "sin": sin,
            "sclk": sclk,
            "lat": lat,
            "blank": blank,
            "gsclk": gsclk,
            "sout": sout,
            "chips": chips,
            "spi": spi,
            "invert": invert,
            "baudrate": baudrate,
            "engine": engine,
            "state_machines": state_machines,
            "dma_channels": dma_channels,
            "background": background,
            "timer": timer,
            "rows": rows,
            "address": address,
            "scan": scan,
            "rows_active_low": rows_active_low,
            "row_gap_us": row_gap_us,
            "order": order,
            "layout": layout,
            "bits": bits,
            "min_refresh_hz": min_refresh_hz,
            "gamma": gamma,
            "white_balance": white_balance,
            "channel_ma": channel_ma,
            "budget_ma": budget_ma,
            "gsclk_hz": gsclk_hz,
            "lead_in": lead_in,
            "free_run": free_run,
            "auto_refresh": auto_refresh,
            "latch_mode": latch_mode,
        }
        self.options = {name: value for name, value in named.items() if value is not None}

    def _for(self, part: "type[Chain] | str | None") -> "tuple[type[Chain], dict[str, Any]]":
        part = _checked(part or self.part)
        chosen: type[Chain] = getattr(tlc59, part) if isinstance(part, str) else part
        options = dict(self.options)
        # BLANK and GSCLK are the same pin, so one wiring serves both families.
        for gate in ("blank", "gsclk"):
            if gate in options and gate != chosen.GATE:
                options[chosen.GATE] = options.pop(gate)
        if chosen.GATE != "gsclk":
            for name in ("sout", "gsclk_hz", "free_run", "auto_refresh", "latch_mode"):
                options.pop(name, None)
        return chosen, options

    @_takes(__init__)
    def matrix(
        self,
        part: "type[Chain] | str | None" = None,
        width: "int | None" = None,
        height: "int | None" = None,
        **overrides: "Any",
    ) -> "Matrix":
        return self._make(tlc59.Matrix, part, width, height, overrides)

    def _make(
        self,
        kind: "Callable[..., Made]",
        part: "type[Chain] | str | None",
        width: "int | None",
        height: "int | None",
        overrides: "dict[str, Any]",
    ) -> "Made":
        chosen, options = self._for(part)
        size = self.width if width is None else width, self.height if height is None else height
        if size != (self.width, self.height) or any(name in overrides for name in _OF_THE_SCAN):
            options["within"] = self
            options.pop("chips", None)  # a larger picture has more
        options.update(overrides)
        if options.get("rows") or options.get("address"):
            options.pop("sout", None)  # a scan reads nothing back
        if options.get("budget_ma") is None:
            options["budget_ma"] = self.options.get("budget_ma")
        return kind(chosen, size[0], size[1], **options)

    if TYPE_CHECKING:

        @overload
        def chain(  # type: ignore[overload-overlap]
            self, part: Callable[Arguments, SomePart], *none: Arguments.args, **overrides: Arguments.kwargs
        ) -> SomePart: ...
        @overload
        @_takes(__init__)
        def chain(self) -> EitherChain: ...

    def chain(self, part: "Any" = None, **overrides: "Any") -> "Any":  # type: ignore[misc]
        """The chips alone, if they can light no row; the row pins are left as they are."""
        rows = self.options.get("rows")
        if self.options.get("address") or hasattr(rows, "steps") or self.options.get("budget_ma"):
            raise ValueError(
                "a chain would overdrive this wiring's LEDs, as it keeps to no scan and no budget_ma=; use"
                " hardware.matrix(), or for an LED on each output write a Wiring with only the chips' pins"
            )
        for name, value in self._for(part)[1].items():
            # Several state machines or channels are a scan's.
            if name in _OF_A_CHAIN.split() and not (
                isinstance(value, (list, tuple, range)) and len(value) > 1
            ):
                overrides.setdefault(name, value)
        return self._chips(part, **overrides)

    def _chips(self, part: "Any" = None, **overrides: "Any") -> "Any":
        chosen, options = self._for(part)
        options = {name: options[name] for name in _OF_THE_CHIPS.split() if name in options}
        options.update(overrides)
        if options.get("engine") == "dma":  # it only scans
            del options["engine"]
        return chosen(**options)


def _checked(part: "type[Chain] | str") -> "type[Chain] | str":
    ours = sorted(name for name in tlc59._HOMES if not name.isalpha())  # only parts have digits
    if isinstance(part, type) and hasattr(part, "FORMAT"):
        return part.__name__ if part.__name__ in ours and getattr(tlc59, part.__name__) is part else part
    if part not in ours:
        raise ValueError("part must be one of %s, or a class of your own, not %r" % (", ".join(ours), part))
    return part
