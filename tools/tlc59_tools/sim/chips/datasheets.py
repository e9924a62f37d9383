"""The parts' timing, from their recommended operating conditions and switching characteristics.

Nothing here comes from the drivers: a shared constant would hide a shared mistake.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple


class Rule(NamedTuple):
    """A least time."""

    symbol: str
    meaning: str
    ns: float
    part: str = ""  # if it is that of another chip on the same pins


NO_RULE = Rule("", "", float("-inf"))


class SetUpWrite(NamedTuple):
    """A chip is dark until it has had a word with so many clocks under LAT, and these bits in it."""

    clocks: int
    bits: int
    mask: int = 0xFFFF  # the bits that matter


def _by_output(groups: list[tuple[int, ...]], delays: list[float]) -> tuple[float, ...]:
    delay_of = {out: delay for group, delay in zip(groups, delays, strict=True) for out in group}
    return tuple(delay_of[out] for out in range(16))


@dataclass(frozen=True)
class Datasheet:
    name: str
    gate_high: Rule  # the gate is BLANK or GSCLK
    gate_low: Rule
    output_delays: tuple[float, ...]  # the longest, from OUT0 to OUT15
    sclk_period: Rule = Rule("fCLK", "SCLK period", 1e3 / 35)
    sclk_high: Rule = Rule("tWH0", "SCLK high", 10)
    sclk_low: Rule = Rule("tWL0", "SCLK low", 10)
    sin_setup: Rule = Rule("tSU0", "SIN to SCLK rising", 4)
    sin_hold: Rule = Rule("tH0", "SCLK rising to SIN", 4)
    lat_high: Rule = Rule("tWH1", "LAT high", 20)
    lat_rise_setup: Rule = NO_RULE
    lat_rise_hold: Rule = NO_RULE
    lat_fall_setup: Rule = Rule("tSU1", "LAT falling to SCLK rising", 10)
    lat_fall_hold: Rule = Rule("tH1", "SCLK rising to LAT falling", 10)
    gate_period: Rule = NO_RULE
    lat_to_gate: Rule = NO_RULE
    sout_delay: float = 20
    sout_delay_after_lat: float = 0
    latches_on_edge: bool = False
    set_up: tuple[SetUpWrite, ...] = ()
    outputs: int = 16
    bits: int = 1  # of an output's value
    gate: str = "blank"

    @property
    def register_bits(self) -> int:
        """With GSCLK, commands take the outputs' values from the shift register one at a time."""
        return self.bits if self.gate == "gsclk" else self.outputs * self.bits


_FOUR_GROUPS: list[tuple[int, ...]] = [(0, 7, 8, 15), (1, 6, 9, 14), (2, 5, 10, 13), (3, 4, 11, 12)]
_NINE_GROUPS: list[tuple[int, ...]] = [(0,), *((out, 16 - out) for out in range(1, 8)), (8,)]

_TLC59283 = Datasheet(
    "TLC59283",
    Rule("tWH2", "BLANK high", 100),
    Rule("tWL2", "BLANK low", 50),
    _by_output(_NINE_GROUPS, [100 + 2 * group for group in range(9)]),
)
_ALL = (
    Datasheet(
        "TLC59281",
        Rule("tWH2", "BLANK high", 20),
        Rule("tWL2", "BLANK low", 20),
        (30,) * 16,
        sin_hold=Rule("tH0", "SCLK rising to SIN", 3),
        lat_rise_setup=Rule("tSU1", "LAT rising to SCLK rising", 100),
        lat_rise_hold=Rule("tH1", "SCLK rising to LAT rising", 10),
        lat_fall_setup=NO_RULE,
        lat_fall_hold=NO_RULE,
        latches_on_edge=True,
    ),
    Datasheet(
        "TLC59282",
        Rule("tWH2", "BLANK high", 60),
        Rule("tWL2", "BLANK low", 30),
        _by_output(_FOUR_GROUPS, [36, 69, 102, 135]),
    ),
    _TLC59283,
    replace(_TLC59283, name="TLC59284"),
    # No datasheet was read, so the timing is a stand-in. Libraries agree that both registers must be written,
    # and that 0040h in the second turns the outputs on. They differ on the first, which sets the brightness.
    replace(_TLC59283, name="FM6126A", set_up=(SetUpWrite(11, 0, 0), SetUpWrite(12, 0x0040, 0x0040))),
    Datasheet(
        "TLC59482",
        Rule("tWH1", "GSCLK high", 10),
        Rule("tWL1", "GSCLK low", 10),
        _by_output(_FOUR_GROUPS, [50, 55, 60, 65]),  # typical; it gives no maximum
        sclk_period=Rule("fCLK", "SCLK period", 1e3 / 25),  # up to 3.6 V, and in any chain
        lat_high=Rule("tWH2", "LAT high", 10),
        lat_rise_setup=Rule("tSU1", "LAT rising to SCLK rising", 2),
        lat_rise_hold=Rule("tH1", "SCLK rising to LAT rising", 7),
        lat_fall_setup=Rule("tSU2", "LAT falling to SCLK rising", 5),
        lat_fall_hold=Rule("tH2", "SCLK rising to LAT falling", 14),
        gate_period=Rule("fCLK", "GSCLK period", 1e3 / 33),
        lat_to_gate=Rule("tH3", "LAT falling to GSCLK rising", 30),
        sout_delay=35,
        sout_delay_after_lat=42,
        bits=16,
        gate="gsclk",
    ),
)
DATASHEETS = {sheet.name: sheet for sheet in _ALL}
# What a family of the user's own starts from: a shift register that latches on LAT's rising edge.
_OF_A_PLAIN_CHAIN = Datasheet(
    "Chain",
    Rule("BLANK_HIGH_NS", "BLANK high", 0),
    Rule("BLANK_LOW_NS", "BLANK low", 0),
    (0,) * 16,
    sclk_period=Rule("SCLK_HZ", "SCLK period", 1000),
    lat_high=Rule("LATCH_NS", "LAT high", 100),
    latches_on_edge=True,
)


def datasheet_of(part: str | type | Datasheet) -> Datasheet:
    """By name or class. A user's subclass has its base's, but for the limits and writes that it declares."""
    if isinstance(part, Datasheet):
        return part
    kinds = part.__mro__ if isinstance(part, type) else ()
    names = [kind.__name__ for kind in kinds] or [str(part)]
    bases = DATASHEETS | ({"Chain": replace(_OF_A_PLAIN_CHAIN, name=names[0])} if kinds else {})
    known = next((at for at, name in enumerate(names) if name in bases), None)
    if known is None:
        raise ValueError(f"part must be one of {', '.join(DATASHEETS)}, not {names[0]!r}")
    sheet = bases[names[known]]
    for kind in reversed(kinds[:known]):
        sheet = _with_own(sheet, vars(kind))
    return sheet


_LIMITS = {"LATCH_NS": "lat_high", "BLANK_HIGH_NS": "gate_high", "BLANK_LOW_NS": "gate_low"}


def _with_own(sheet: Datasheet, declared: Mapping[str, Any]) -> Datasheet:
    changes: dict[str, Any] = {
        field: getattr(sheet, field)._replace(ns=declared[name])
        for name, field in _LIMITS.items()
        if name in declared
    }
    changes |= {name.lower(): declared[name] for name in ("OUTPUTS", "BITS") if name in declared}
    if "TRANSPARENT" in declared:
        changes["latches_on_edge"] = sheet.latches_on_edge and not declared["TRANSPARENT"]
    if "SCLK_HZ" in declared:
        changes["sclk_period"] = sheet.sclk_period._replace(ns=1e9 / declared["SCLK_HZ"])
    if "SETTLE_NS" in declared:
        changes["output_delays"] = (declared["SETTLE_NS"],) * 16
    if "POWER_UP" in declared:
        last = {clocks: word for word, clocks in declared["POWER_UP"] if clocks}
        changes["set_up"] = tuple(SetUpWrite(clocks, word) for clocks, word in last.items())
    return replace(sheet, **changes)
