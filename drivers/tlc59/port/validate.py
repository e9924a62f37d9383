"""Argument checks whose errors name the value and what is allowed."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

WHOLE = (int, bool)  # on a board, a bool is no int


class Unavailable(ValueError):
    """This engine cannot work here; another may."""


def whole(name: str, value: "Any", low: int, high: int) -> int:
    if isinstance(value, WHOLE) and low <= value <= high:
        return int(value)
    error = ValueError if isinstance(value, WHOLE) else TypeError
    raise error("%s must be a whole number from %d to %d, not %r" % (name, low, high, value))


def number(name: str, value: "Any", low: float, high: float) -> float:
    numeric = isinstance(value, (int, bool, float))
    if numeric and low <= value <= high:  # NaN fails both comparisons
        return float(value)
    if numeric and low - 5e-5 < value < high + 5e-5:  # a sum of floats can end just past its goal
        return float(low if value < low else high)
    error = ValueError if numeric else TypeError
    raise error("%s must be a number from %s to %s, not %r" % (name, low, high, value))


def refuse_unknown(owner: object, signature: str, unknown: "Iterable[str]") -> None:
    """`signature` names the class whose constructor has been given these."""
    for name in unknown:
        from .advice import on_unknown

        raise TypeError(on_unknown(type(owner).__name__, signature, name))


def flag(name: str, value: "Any") -> bool:
    if isinstance(value, WHOLE) and 0 <= value <= 1:
        return bool(value)
    raise (ValueError if isinstance(value, WHOLE) else TypeError)(
        "%s must be True or False, not %r" % (name, value)
    )
