"""The TLC59482: 16 outputs with 16-bit ES-PWM."""

from .port.runtime import Construction, const
from .port.validate import flag, refuse_unknown, whole
from .protocol.chain import FRAME, RECOVER, SETTINGS
from .protocol.commands import LATMODE, MAX_BC, TMRSTEN, XRFRESH
from .protocol.grayscale import READ, RESET_TIMING, GrayscaleChain
from .protocol.gsclk import clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import NoReturn

    from .bus import Spi
    from .port.pins import PinLike

_MAX_PULSES = const(1 << 24)  # viper lets no Ctrl-C in; this is about a second


class TLC59482(GrayscaleChain):
    """With auto refresh a frame appears when the running period ends; without, at once."""

    MAX_VALUE = 65535
    DIM_STEPS = MAX_BC
    SCLK_HZ = 25_000_000  # at any VCC in a chain: SOUT takes 35 ns and SIN needs 4
    CLOCKS_UNDER_LAT = True
    TRANSPARENT = False
    LATCH_NS = 15  # tH2 is 14, tWH2 10

    def __init__(
        self,
        *,
        sin: "PinLike | None" = None,
        sclk: "PinLike | None" = None,
        lat: "PinLike | None" = None,
        gsclk: "PinLike | None" = None,
        sout: "PinLike | None" = None,
        chips: int = 1,
        free_run: bool = True,
        gsclk_hz: int = 10_000_000,
        auto_refresh: "bool | None" = None,
        latch_mode: int = 1,
        spi: "Spi | None" = None,
        invert: "Sequence[str]" = (),
        baudrate: "int | None" = None,
        engine: "str | None" = None,
        state_machines: "int | Sequence[int] | None" = None,
        dma_channels: "int | Sequence[int] | None" = None,
        **unknown: "NoReturn",
    ) -> None:
        known = (
            "sin sclk lat gsclk sout chips free_run gsclk_hz auto_refresh latch_mode"
            " spi invert baudrate engine state_machines dma_channels"
        )
        refuse_unknown(type(self).__name__, unknown, known)
        with Construction():
            from .bus.setup import make_link
            from .port.pin_setup import optional

            link = make_link(
                type(self),
                sin=sin,
                sclk=sclk,
                lat=lat,
                gate=gsclk,
                spi=spi,
                invert=invert,
                baudrate=baudrate,
                engine=engine,
                state_machines=state_machines,
                dma_channels=dma_channels,
            )
            super().__init__(link, chips)
            source = clock(link.gate, flag("free_run", free_run), gsclk_hz)
            self._gsclk_hz = gsclk_hz
            # Whoever counts the clocks expects a frame to show from the next one.
            self._auto_refresh = flag("auto_refresh", free_run if auto_refresh is None else auto_refresh)
            self._latch_mode = self._checked_latch_mode(latch_mode)
            self._chip_brightness = (MAX_BC,) * self.chips
            self._set_up(source, optional("sout", sout))

    __setitem__ = GrayscaleChain.__setitem__  # a board would take 15 us more to find it there

    def _control_word(self, chip: int) -> int:
        """Table 5."""
        modes = TMRSTEN | (0 if self._auto_refresh else XRFRESH) | LATMODE * self._latch_mode
        scaled = 0 if self._dark else self._steps * self._chip_brightness[chip]
        return modes | max((scaled + MAX_BC // 2) // MAX_BC, scaled > 0) << 4

    def restore(self) -> None:
        """Set up chips that lost power or took a stray LAT pulse, and show the present values."""
        self._request(RECOVER | SETTINGS | FRAME)

    def reset_timing(self) -> None:
        """Start the display period again (TMGRST)."""
        self._request(RESET_TIMING)

    def pulse(self, count: int) -> None:
        """Exactly `count` GSCLK pulses: 512 to a segment, 65,536 to a period."""
        GrayscaleChain._pulse(self, whole("count", count, 0, _MAX_PULSES))  # sooner found than self._pulse

    def read_function_control(self) -> "list[int]":
        """Each chip's function control word, read through `sout` (READFC), chip 0 first."""
        if not self._sout:
            raise ValueError("reading back needs a sout= pin, wired to SOUT of the last chip")
        self._request(READ)
        return self._held[:]

    def verify(self) -> bool:
        """Whether every chip holds our function control. One that lost power never does."""
        return self.read_function_control() == self._written

    @property
    def chip_brightness(self) -> "Sequence[int]":
        """BC: 0 to 63 for each chip. `brightness` scales them all."""
        return self._chip_brightness

    @chip_brightness.setter
    def chip_brightness(self, levels: "Iterable[int]") -> None:
        self._lease.check()
        levels = tuple(whole("chip_brightness", level, 0, MAX_BC) for level in levels)
        if len(levels) != self.chips:
            raise ValueError("chip_brightness takes %d values, not %d" % (self.chips, len(levels)))
        self._chip_brightness = levels
        self._request(SETTINGS)

    @property
    def auto_refresh(self) -> bool:
        """XRFRESH, inverted. True: a frame waits for the period to end. False: it starts a new period."""
        return self._auto_refresh

    @auto_refresh.setter
    def auto_refresh(self, value: bool) -> None:
        self._lease.check()
        self._auto_refresh = flag("auto_refresh", value)
        self._request(SETTINGS)

    @property
    def latch_mode(self) -> int:
        """LATMODE. 0: 15 WRTGS and a LATGS with data. 1: 16 WRTGS and a LATGS."""
        return self._latch_mode

    @latch_mode.setter
    def latch_mode(self, value: int) -> None:
        self._lease.check()
        self._latch_mode = self._checked_latch_mode(value)
        self._request(SETTINGS)

    def _checked_latch_mode(self, value: int) -> int:
        if whole("latch_mode", value, 0, 1) == 0 and self._link.spi is not None:
            raise ValueError("latch_mode 0 needs data bits under LAT, which SPI cannot give; use 1")
        return int(value)
