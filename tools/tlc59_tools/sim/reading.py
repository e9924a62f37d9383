"""Reads from the drivers' own objects what chips are to be wired, and where their LEDs stand."""

from collections.abc import Sequence
from typing import Any

from tlc59 import Matrix, Wiring

from .chips.datasheets import datasheet_of
from .panel.arrangement import Arrangement
from .panel.rows import RowWiring, gpio_number

Arguments = dict[str, Any]  # of a Display
_OF_A_PICTURE = ("rows", "address", "layout", "order", "bits")


def _gpio(pin: Any) -> int:
    return gpio_number(getattr(pin, "source", pin))


def link_arguments(link: Any, chips: int, others: Sequence[Any]) -> Arguments:
    pins = [pin for pin in (link.lat, link.sclk, link.gate, *others) if pin]
    wires: Arguments = {"lat": None, "sin": tuple(map(_gpio, link.sins))}
    wires |= {pin.name: _gpio(pin) for pin in pins}
    if link.spi is not None:
        if wires.get("sclk", _gpio(link.spi.sck)) != _gpio(link.spi.sck):
            wires["spare_sclk"] = wires["sclk"]
        wires |= {"sin": (_gpio(link.spi.mosi),), "sclk": _gpio(link.spi.sck)}
    invert = {pin.name.partition("[")[0] for pin in (*link.sins, *pins) if pin.inverted}
    return {"part": datasheet_of(link.part), "chips": chips, "invert": invert, **wires}


def are_the_same_chips(one: Arguments, other: Arguments) -> bool:
    """Chains may share any pin, but no two share both of these."""
    return all(one[wire] == other[wire] for wire in ("lat", "sin"))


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


class _Unbuilt(Matrix):
    def _construct(self, draw_up: Any, bits: int | None, picture: object) -> None:
        self.blueprint = draw_up(bits)


def is_a_chain(hardware: Wiring) -> bool:
    """Whether it names only chips and their pins."""
    return not hardware._has_a_size and hardware.options.keys().isdisjoint(_OF_A_PICTURE)


def as_a_picture(hardware: Wiring) -> dict[str, Any]:
    """The arguments for its matrix. A chain's has a pixel row for each chip."""
    if not is_a_chain(hardware):
        return {}
    part, options = hardware._for(None)
    sin, chips = options.get("sin"), options.get("chips", 1)
    lines = len(sin) if isinstance(sin, list | tuple | range) else 1
    return {
        "width": part.OUTPUTS,
        "height": chips * lines,
        "chips": chips,
        "layout": lambda x, y, color: (0, part.OUTPUTS * y + x),
    }


def blueprint_of(hardware: Wiring, **overrides: Any) -> Any:
    """Of its matrix, which is not built: no pin moves."""
    size = overrides.pop("width", None), overrides.pop("height", None)
    return hardware._make(_Unbuilt, None, *size, overrides).blueprint
