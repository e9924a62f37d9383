"""Reads values as people type them, and writes them back to three figures."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

from .errors import UserError

_DECIMAL = re.compile(r"(?P<whole>[+-]?\d*)(?:[.,](?P<fraction>\d+))?\s*(?P<unit>\D*)")
# 2k7, 3V3, 4R7: the unit stands where the decimal point would.
_INFIX = re.compile(r"(?P<whole>\d+)(?P<unit>[kmrv])(?P<fraction>\d+)\s*(?:ω|ohms?)?")
_FRACTION = re.compile(
    r"(?P<whole>\d{1,9})\s*[/\N{FRACTION SLASH}]\s*(?P<parts>0*[1-9]\d{0,8})\s*(?P<unit>\D*)"
)
_THOUSANDS_OR_DECIMAL = re.compile(r"[1-9]\d{0,2},\d{3}(?!\d)")


@dataclass(frozen=True)
class Quantity:
    # Powers of ten by lower-case unit: each quantity has one sensible meaning for "m".
    units: dict[str, int]
    lowest: float
    highest: float
    allowed: str

    def parse(self, option: str, text: str) -> float:
        # NFKC makes the ohm and micro signs Greek letters, and any space a plain one.
        plain = unicodedata.normalize("NFKC", text).strip().lower().replace("\N{MINUS SIGN}", "-")
        if _THOUSANDS_OR_DECIMAL.match(plain):
            raise UserError(
                f"{option} {text!r} could mean {text.replace(',', '')} or {text.replace(',', '.')}; "
                "write one of those"
            )
        match = _DECIMAL.fullmatch(plain) or _INFIX.fullmatch(plain) or _FRACTION.fullmatch(plain)
        if match and re.search(r"\d", plain) and (unit := match["unit"].replace(" ", "")) in self.units:
            fields = match.groupdict()
            digits = f"{fields['whole']}.{fields.get('fraction') or 0}e{self.units[unit]}"
            value = float(Decimal(digits)) / int(fields.get("parts", 1))
            if self.lowest <= value <= self.highest:
                return value
        raise UserError(f"{option} {text!r} is not {self.allowed}")


_MICRO = ("u", "\N{GREEK SMALL LETTER MU}")

CURRENT = Quantity(
    {"": -3, "m": -3, "ma": -3, "a": 0, **{f"{micro}a": -6 for micro in _MICRO}},
    1e-6,
    1,
    "a current from 1 uA to 1 A, such as 20mA or 0.02A (a bare number is mA)",
)
RESISTANCE = Quantity(
    {
        prefix + unit: power
        for prefix, power in (("", 0), ("k", 3), ("m", 6))
        for unit in ("", "r", "ω", "ohm", "ohms")
    },
    100,
    1e7,
    "a resistance from 100 ohm to 10M, such as 2k7, 2.7k or 2700 (a bare number is ohms)",
)
VOLTAGE = Quantity({"": 0, "v": 0, "mv": -3}, 0, 100, "a voltage from 0 to 100 V, such as 5V, 3V3 or 3.3")
TEMPERATURE = Quantity({"": 0, "c": 0, "°c": 0, "°": 0}, -100, 200, "from -100 to 200 C, such as 40C")
PERCENTAGE = Quantity({"%": -2, "": 0}, 0, 1, "a share from 0% to 100%, such as 50%, 0.5 or 1/2")
FREQUENCY = Quantity(
    {"": 6, "m": 6, "mhz": 6, "khz": 3, "hz": 0},
    1e6,
    1e9,
    "a clock from 1 to 1000 MHz, such as 125MHz (a bare number is MHz)",
)
DURATION = Quantity(
    {"": -6, "ns": -9, "ms": -3, **{f"{micro}s": -6 for micro in _MICRO}},
    0,
    0.01,
    "a time from 0 to 10 ms, such as 2us or 500ns (a bare number is us)",
)
_SECONDS = {"ms": -3, "msec": -3, "s": 0, "sec": 0, "second": 0, "seconds": 0}
DELAY = Quantity({"": -3, **_SECONDS}, -1e9, 1e9, "a time such as 50ms, 2s or 1/30s (a bare number is ms)")
SECONDS = Quantity({"": 0, **_SECONDS}, -1e9, 1e9, "a time such as 250ms or 2s (a bare number is seconds)")
FRAME_RATE = Quantity({"": 0, "fps": 0, "hz": 0}, 0.01, 100, "a rate from 0.01 to 100 frames a second")


def three_figures(value: float) -> str:
    return f"{Decimal(f'{value:.3g}'):,f}"


def milliamps(current: float) -> str:
    return f"{three_figures(current * 1000)} mA"


def ohms(resistor: float) -> str:
    return f"{three_figures(resistor / 1000)} kOhm"
