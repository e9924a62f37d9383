"""The column chip of many HUB75 panels. It is an on/off part that stays dark until it has been set up."""

from .tlc5928x import TLC5928x


class FM6126A(TLC5928x):
    """The writes are those that other HUB75 drivers send. They have not been tried on a panel from here."""

    TRANSPARENT = False
    POWER_UP = (
        (0x7FFF, 11),  # full current
        (0x0040, 12),  # outputs on
    )
