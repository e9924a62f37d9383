"""Reads the pins of a board's wiring file, and writes a wiring file for a panel on those pins."""

import runpy
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from .. import resources
from ..errors import UserError
from ..sim import Simulator
from ..sim.panel.rows import gpio_number

# What the interview finds out. Every other argument of the given wiring is kept.
_FOUND = ("address", "rows", "scan", "chips", "order", "layout")
_PINS = ("sclk", "lat", "blank", "sout")


class Connector(NamedTuple):
    """A board's HUB75 socket, as GPIO numbers."""

    targets: tuple[str, ...]
    address: tuple[int, ...]  # A, B, C, and perhaps D and E
    options: Mapping[str, object]  # the other pins, and how the board drives them

    @classmethod
    def of(cls, wiring: Path) -> "Connector":
        targets = resources.board_targets(wiring)
        try:
            with (
                Simulator(targets[0] if targets else "rp2040"),
                patch.object(sys, "path", [str(wiring.parent), *sys.path]),
            ):
                names = runpy.run_path(str(wiring), run_name="wiring")
            if "hardware" not in names:
                raise ValueError("it has no line `hardware = Wiring(...)`")
            given = {name: value for name, value in names["hardware"].options.items() if value is not None}
            sin, address = (_gpios(given.get(name)) for name in ("sin", "address"))
            others = {name: gpio_number(given[name]) for name in _PINS if name in given}
        except Exception as error:  # the user's own code
            raise UserError(f"{wiring}: {type(error).__name__}: {error}") from error
        if len(sin) != 6 or len(address) < 3 or not others.keys() >= {*_PINS[:3]}:
            raise UserError(
                f"{wiring.name} describes no HUB75 socket, which has six pins in sin=, at least three in "
                "address=, and sclk=, lat= and blank=; give such a wiring, as interstate75 is"
            )
        kept = {name: value for name, value in given.items() if name not in _FOUND}
        return cls(targets, address, kept | {"sin": sin} | others)


def _gpios(pins: object) -> tuple[int, ...]:
    return tuple(map(gpio_number, pins)) if isinstance(pins, list | tuple | range) else ()


class Kind(NamedTuple):
    """A kind of chip, as a wiring file spells it."""

    name: str
    code: str
    imports: tuple[str, ...] = ()
    definition: str = ""


_FM6127 = """
class FM6127(FM6126A):
    POWER_UP = ((0xFFCE, 11), (0xE062, 12), (0x5F00, 10))
"""
_SM5266P = '''
class SM5266P(Rows):
    """A clocks B into a register of 8 rows while C blanks them. D and E choose the bank."""

    step_ns = 100

    def steps(self, row, used):
        clock, data, blanking, bank = 1, 2, 4, row // 8 << 3
        steps = []
        for place in range(7, -1, -1):
            bit = data if place == row % 8 else 0
            steps += [bank | blanking | bit, bank | blanking | bit | clock]
        return steps + [bank | blanking, bank]
'''
# In the order in which they are tried. An FM6127's stream would wake an FM6126A too.
COLUMN_CHIPS = PLAIN, *_ = (
    Kind("plain, and need no set-up stream", "TLC59283", ("TLC59283",)),
    Kind("FM6126A, or others that take its set-up stream", "FM6126A", ("FM6126A",)),
    Kind("FM6127, or others that take its set-up stream", "FM6127", ("FM6126A",), _FM6127),
)
ROW_DRIVERS = DECODER, SERIAL, BANKED = (
    Kind("a decoder, which takes a binary address", "address={pins}"),
    Kind(
        "a shift register such as the SM5368",
        "rows=ShiftRows({scan}, clock={pins[0]}, blanking={pins[1]}, data={pins[2]}, pulse_ns=500)",
        ("ShiftRows",),
    ),
    Kind("SM5266P, or its like", "rows=SM5266P({scan}, {pins})", ("Rows",), _SM5266P),
)


def most_rows(driver: Kind, connector: Connector) -> int:
    return 64 if driver is SERIAL else 1 << len(connector.address)


@dataclass(frozen=True)
class Description:
    connector: Connector
    width: int
    height: int
    columns: Kind = PLAIN
    rows: Kind = DECODER
    scan: int = 8
    order: str = "RGB"
    more: Mapping[str, object] = field(default_factory=dict)  # further arguments, as source

    def source(self) -> str:
        """The wiring file."""
        connector, kinds = self.connector, (self.columns, self.rows)
        imports = sorted({"Layout", "Wiring", *self.columns.imports, *self.rows.imports})
        arguments = [
            self.columns.code,
            str(self.width),
            str(self.height),
            *(f"{name}={value!r}" for name, value in connector.options.items() if name not in self.more),
            self.rows.code.format(pins=connector.address, scan=self.scan),
            f'order="{self.order}"',
            *(f"{name}={value}" for name, value in self.more.items()),
        ]
        lines = [f"from tlc59 import {', '.join(imports)}", ""]
        if connector.targets:
            lines.append(f'TARGET = "{connector.targets[0]}"')
        if connector.targets[1:]:
            lines.append(f"OTHER_TARGETS = {connector.targets[1:]}")
        lines += [f"\n{kind.definition}\n" for kind in kinds if kind.definition]
        lines += ["hardware = Wiring(", *(f"    {argument}," for argument in arguments), ")", ""]
        return "\n".join(lines).replace("'", '"').replace("\n" * 5, "\n" * 3)
