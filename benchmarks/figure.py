"""One line of the report."""

from typing import NamedTuple


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None

    def __str__(self) -> str:
        target = ""
        if self.at_least is not None:
            target = f"{self.at_least:g} or more: {'met' if self.value >= self.at_least else 'MISSED'}"
        elif self.at_most is not None:
            target = f"{self.at_most:g} or less: {'met' if self.value <= self.at_most else 'MISSED'}"
        return f"  {self.name:<52}{self.value:>10.4g} {self.unit:<7}{target}"
