"""Chooses between the two viper buses."""

from ...port.gpio import describe, holding_stores, viper_import
from ...port.runtime import cpu_hz

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import Bus, Link


def open_viper(link: "Link") -> "Bus":
    with viper_import(link.data_pins + [link.lat]):
        unpaced = not holding_stores(link.hz, cpu_hz())
        whole_bytes = link.width == 8 or not link.part.POWER_UP  # before LAT rises
        in_one_register = len({describe(pin)[0] for pin in link.sins}) == 1
        if link.lines > 1 and unpaced and whole_bytes and in_one_register:
            from .lines_viper import LinesBus

            return LinesBus(link)
        from .bus_viper import ViperBus
    return ViperBus(link)
