"""The four on/off parts: 16 outputs each, a shift register, a latch and BLANK."""

from .port.runtime import Construction
from .port.validate import flag, refuse_unknown
from .protocol.chain import SETTINGS
from .protocol.on_off import OnOffChain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import NoReturn

    from .bus import Spi
    from .port.pins import PinLike


class TLC5928x(OnOffChain):
    """Limits are from each datasheet's recommended operating conditions and switching characteristics."""

    SCLK_HZ = 35_000_000
    CLOCKS_UNDER_LAT = False
    TRANSPARENT = True  # the outputs follow the shift register while LAT is high
    LATCH_NS = 20  # tWH1
    BLANK_HIGH_NS = 100  # tWH2
    BLANK_LOW_NS = 50  # tWL2
    SETTLE_NS = 116  # from LAT or BLANK to the last output group
    DIM_STEPS = 512  # of 1 us: a step or more of every port's PWM, and ten times any BLANK minimum

    def __init__(
        self,
        *,
        sin: "PinLike | Sequence[PinLike] | None" = None,
        sclk: "PinLike | None" = None,
        lat: "PinLike | None" = None,
        blank: "PinLike | None" = None,
        chips: int = 1,
        spi: "Spi | None" = None,
        invert: "Sequence[str]" = (),
        baudrate: "int | None" = None,
        engine: "str | None" = None,
        state_machines: "int | Sequence[int] | None" = None,
        dma_channels: "int | Sequence[int] | None" = None,
        **unknown: "NoReturn",
    ) -> None:
        known = "sin sclk lat blank chips spi invert baudrate engine state_machines dma_channels"
        refuse_unknown(type(self).__name__, unknown, known)
        with Construction():
            from .bus.setup import make_link

            link = make_link(
                type(self),
                sin=sin,
                sclk=sclk,
                lat=lat,
                gate=blank,
                spi=spi,
                invert=invert,
                baudrate=baudrate,
                engine=engine,
                state_machines=state_machines,
                dma_channels=dma_channels,
            )
            super().__init__(link, chips)

    @property
    def blank(self) -> bool:
        """True turns every output off at once, and keeps the data."""
        return self._blank

    @blank.setter
    def blank(self, value: bool) -> None:
        self._lease.check()
        if flag("blank", value) and not self._gate:
            raise ValueError("blanking needs a blank= pin")
        self._blank = bool(value)
        self._request(SETTINGS)


class TLC59281(TLC5928x):
    """Latches on LAT's rising edge, which also spoils the shift register."""

    TRANSPARENT = False
    LATCH_NS = 50  # twice this is tSU1, from LAT rising to the next SCLK
    BLANK_HIGH_NS = 20
    BLANK_LOW_NS = 20
    SETTLE_NS = 30


class TLC59282(TLC5928x):
    """Its latch is transparent while LAT is high, as on the TLC59283 and TLC59284."""

    BLANK_HIGH_NS = 60
    BLANK_LOW_NS = 30
    SETTLE_NS = 135


class TLC59283(TLC5928x):
    """Pre-charges its outputs while BLANK is high, against ghosts in a matrix."""


class TLC59284(TLC5928x):
    """The TLC59283 without the pre-charge."""
