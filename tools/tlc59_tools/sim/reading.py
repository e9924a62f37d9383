"""Reads from the drivers' own objects what chips are to be wired, and where their LEDs stand."""

from collections.abc import Sequence
from typing import Any
from unittest.mock import patch

from tlc59 import Wiring
from tlc59.matrix.setup import Blueprint

from .chips.datasheets import datasheet_of
from .panel.arrangement import Arrangement
from .panel.rows import RowWiring, gpio_number

Arguments = dict[str, Any]  # of a Display


def _gpio(pin: Any) -> int:
    return gpio_number(getattr(pin, "source", pin))


def link_arguments(link: Any, chips: int, others: Sequence[Any]) -> Arguments:
    pins = [pin for pin in (link.lat, link.sclk, link.gate, *others) if pin]
    lines: Arguments = {"lat": None, "sin": tuple(map(_gpio, link.sins))}
    lines |= {pin.name: _gpio(pin) for pin in pins}
    if link.spi is not None:
        if lines.get("sclk", _gpio(link.spi.sck)) != _gpio(link.spi.sck):
            lines["spare_sclk"] = lines["sclk"]
        lines |= {"sin": (_gpio(link.spi.mosi),), "sclk": _gpio(link.spi.sck)}
    invert = {pin.name.partition("[")[0] for pin in (*link.sins, *pins) if pin.inverted}
    return {"part": datasheet_of(link.part), "chips": chips, "invert": invert, **lines}


def _row_arguments(rows: Any) -> Arguments:
    wiring = RowWiring.of(rows.described, [_gpio(pin) for pin in rows.pins])
    return {"rows": wiring, "rows_active_low": rows.active_low}


def arrangement_of(panel: Any) -> Arrangement:
    width, height = panel.size
    leds = {
        (pixel % width, pixel // width, color): (row, channel) for pixel, color, row, channel in panel.leds()
    }
    return Arrangement(width, height, 3 if panel.order else 1, lambda *place: leds.get(place))


def panel_arguments(blueprint: Any) -> Arguments:
    panel = blueprint.panel
    return link_arguments(blueprint.link, panel.chips, ()) | _row_arguments(panel.rows)


class _Checked(Exception):
    pass


def blueprint_of(hardware: Wiring, **overrides: Any) -> Any:
    """Of its matrix, which is not built: no pin moves."""

    def stop(blueprint: Blueprint) -> None:
        raise _Checked(blueprint)

    try:
        with patch.object(Blueprint, "build", stop):
            hardware.matrix(**overrides)
    except _Checked as checked:
        return checked.args[0]
