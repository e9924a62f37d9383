"""The TLC59482: 16 outputs with 16-bit ES-PWM. This is a chain of them; visits_setup.py plans a scan."""

from array import array

from ..chain import AGAIN, FRAME, RECOVER, SETTINGS, Chain
from ..port.heap import Construction
from ..port.runtime import ViperImport, const
from ..port.validate import Unavailable, flag, refuse_unknown, whole
from .commands import (
    AT_LATGS,
    LATGS,
    LATMODE,
    MAX_BC,
    READFC,
    SEGMENT,
    TMGRST,
    TMRSTEN,
    WRTGS,
    XRFRESH,
    Control,
    Words,
    dark,
)
from .gsclk import FreeRunning, clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any, NoReturn, overload

    from ..engines import Bus, Link
    from ..port.pins import PinLike, Spi
    from ..scan.plan import Bursts
    from ..scan.request_setup import Request

# More that can be asked of `_request`.
_RESET_TIMING = const(32)
_READ = const(64)
_PULSE = const(128)

_MAX_PULSES = const(1 << 24)  # viper lets no Ctrl-C in; this is about a second
_INT, _SLICE = int, slice  # a global is found sooner than a built-in


def _never(*arguments: object) -> bool:
    return False


class TLC59482(Chain):
    """With auto refresh a frame appears when the running period ends; without, at once."""

    OUTPUTS = 16
    BITS = 16
    MAX_VALUE = 65535
    FORMAT = Words
    DIM_STEPS = MAX_BC
    GATE = "gsclk"
    GATE_DARK = 0
    COUNTS_CLOCKS = True
    CLOCKS_UNDER_LAT = True
    SCLK_HZ = 25_000_000  # at any VCC in a chain: SOUT takes 35 ns and SIN needs 4
    GSCLK_HZ = 33_000_000
    LATCH_NS = 15  # tH2 is 14, tWH2 10

    if TYPE_CHECKING:
        _format: Words
        _control: Control

    def __init__(
        self,
        *,
        sin: "PinLike | Sequence[PinLike] | None" = None,
        sclk: "PinLike | None" = None,
        lat: "PinLike | None" = None,
        gsclk: "PinLike | None" = None,
        sout: "PinLike | None" = None,
        chips: int = 1,
        spi: "Spi | None" = None,
        invert: "Sequence[str]" = (),
        baudrate: "int | None" = None,
        engine: "str | None" = None,
        state_machines: "int | Sequence[int] | None" = None,
        dma_channels: "int | Sequence[int] | None" = None,
        background: "bool | None" = None,
        timer: "int | None" = None,
        gsclk_hz: int = 10_000_000,
        free_run: bool = True,
        auto_refresh: "bool | None" = None,
        latch_mode: int = 1,
        **unknown: "NoReturn",
    ) -> None:
        refuse_unknown(self, "TLC59482", unknown)
        with Construction():
            from ..chain_setup import open_chain
            from ..engines.link_setup import choose_engine, make_link
            from ..port.pins_setup import optional

            link = self._link = make_link(type(self), sin, sclk, lat, None, gsclk, spi, invert, baudrate)
            choose_engine(link, engine, state_machines, dma_channels, background, timer)
            self._clock = clock(link.gate, flag("free_run", free_run), gsclk_hz, self.GSCLK_HZ)
            self._pwm_hz, self._period_hz = gsclk_hz / SEGMENT, gsclk_hz / 65536
            # Whoever counts the clocks expects a frame to show from the next one.
            self._auto_refresh = flag("auto_refresh", free_run if auto_refresh is None else auto_refresh)
            self._latch_mode = self._checked_latch_mode(latch_mode)
            self._sout = optional("sout", sout)
            open_chain(self, link, chips, [self._sout] if self._sout else [], self._clock.check)

    @staticmethod
    def bursts(request: "Request", link: "Link", grain: int) -> "Bursts":
        from .visits_setup import Planner

        return Planner(request, link, grain)

    def _open_quick_ways(self) -> None:
        self._store: Callable[..., bool] = _never
        self._copy: Callable[..., bool] = _never
        table = array("I", [0])
        try:
            with ViperImport():
                from .copy_viper import copy, store, table_for
            self._store, self._copy, table = store, copy, table_for(self._format)
        except Unavailable:
            pass
        self._room: list[Any] = [table, self._turn.stream]
        self._lease.undo.append(self._close_quick_ways)

    def _close_quick_ways(self) -> None:
        """As they skip the lease."""
        self._room[0][0] = 0

    def _prepare(self, bus: "Bus") -> None:
        form = self._format
        self._bus, self._control = bus, Control(form, bus.grain)
        self._alone = {command: bus.prepare(form.command(command)) for command in (LATGS, READFC, TMGRST)}
        self._zeros = bus.prepare(form.command(WRTGS, self.chips))
        self._control_job = bus.prepare(self._control.stream)
        self._laid_out_for = -1  # a latch mode
        self._owed = 0  # GSCLK pulses that wait for a transfer to end
        # The function control of the chips that SOUT reaches: as we wrote it, and as last written or read.
        self._written, self._held = [0] * self.chips, [0] * self.chips
        self._clock.start(self._lease)

    def _start(self) -> None:
        undo = self._lease.undo
        self._open_quick_ways()
        if self._link.gate:
            self._guard_against_resets()
        if self._sout:
            undo.append(self._sout.release)
            self._sout.input()
        self._request(RECOVER | SETTINGS)
        if self._clock.is_counted:
            self._clock.pulse(SEGMENT)  # the dark clocks that follow the first LATGS
            self._request(_RESET_TIMING)

    def _guard_against_resets(self) -> None:
        """A soft reset stops GSCLK, which freezes lit outputs. It stops the PIO too."""
        from ..engines.cpu import PinBus
        from ..port.reset_guard import guard

        link: Any = self._link
        if link.spi is not None:
            from ..engines.spi import borrowed

            link = borrowed(link)
        if not link:
            return
        bus, stream = PinBus(link), dark(self._format, 1)

        def halt() -> None:
            link.close_gate()
            bus.start()
            bus.send(stream)

        guard(link.lease, halt)

    def _perform(self, step: int) -> bool:
        if step & (FRAME | AGAIN):
            if self._pauses:
                self._turn.send(self._data)
                self._reset_counter(self._latch)
            else:
                self._turn.send(self._turn.job)
        elif step == SETTINGS:
            self._write_control()
        elif step == RECOVER:
            self._go_dark()
            self._clock.run(True)
            return True
        elif step == _RESET_TIMING:
            self._reset_counter(self._alone[TMGRST])
        elif step == _READ:
            self._read_control()
        else:
            count, self._owed = self._owed, 0
            self._clock.pulse(count)
        return self._pauses

    def _reset_counter(self, job: object) -> None:
        # tH3 wants 30 ns from LAT to the next GSCLK, which a free-running clock cannot promise.
        try:
            self._clock.run(False)
            self._turn.send(job)
        finally:
            self._clock.run(True)

    def _write_control(self) -> None:
        modes = TMRSTEN | (0 if self._auto_refresh else XRFRESH) | LATMODE * self._latch_mode
        self._control.set(modes, 0 if self._dark.depth else self._steps)
        for chip in range(-self.chips, 0):  # of the last line
            self._written[chip] = self._held[chip] = self._control.words[chip]
        self._pauses: bool = bool(modes & XRFRESH) and isinstance(self._clock, FreeRunning)
        if modes & LATMODE != self._laid_out_for:
            self._lay_out(modes & LATMODE)
        self._turn.send(self._control_job)

    def _lay_out(self, latch_mode: int) -> None:
        # In latch mode 0 the 16th word goes with LATGS; in mode 1 LATGS follows it. So no frame has
        # more than 16 WRTGS, and it does not matter whether the address counter then wraps or stops.
        view, prepare = memoryview(self._turn.shown), self._bus.prepare
        last, after = 15 * self._format.packet_bytes, 16 * self._format.packet_bytes
        header = self._format.command(WRTGS if latch_mode else LATGS, self.chips)[:2]
        self._turn.stream[last : last + 2] = view[last : last + 2] = header
        split, end = (after, len(view)) if latch_mode else (last, after)
        self._turn.job = prepare(view[:end])
        self._data, self._latch = prepare(view[:split]), prepare(view[split:end])
        self._laid_out_for = latch_mode

    def _read_control(self) -> None:
        assert self._sout
        self._turn.send(self._alone[READFC])
        words = [0] * self.chips
        for bit in range(16 * self.chips - 1, -1, -1):
            words[bit >> 4] |= self._sout.read() << (bit & 15)
            self._bus.tick()
        self._held = words

    def _go_dark(self) -> None:
        """From any state to no current, zeros in all three latches, and both counters reset."""
        send = self._turn.send
        self._control.set(AT_LATGS, 0)
        send(self._control_job)
        self._clock.run(False)
        send(self._alone[LATGS])  # the only way to reset the address counter
        for _ in range(16):
            send(self._zeros)
        send(self._alone[LATGS])

    if TYPE_CHECKING:

        @overload
        def __setitem__(self, key: int, value: int) -> None: ...
        @overload
        def __setitem__(self, key: slice, value: Iterable[int]) -> None: ...

    def __setitem__(self, key: "Any", value: "Any") -> None:
        # A builtin or an inherited name costs a board as much as a call, so these two cases name few.
        kind = value.__class__
        if kind is _INT:
            if key.__class__ is kind and not (key | value) >> 16 and self._store(key, value, self._room):
                return
        # Only its repr tells an array's type on MicroPython. Every item of an "H" array is in range.
        elif kind is array and key.__class__ is _SLICE and repr(value[:0]) == "array('H')":  # noqa: SIM102
            if self._copy(value, key.indices(self._format.channels), self._room):
                return
        self._set(key, value)

    def restore(self) -> None:
        """Set up chips that lost power or took a stray LAT pulse, and show the present values."""
        self._request(RECOVER | SETTINGS | FRAME)

    def reset_timing(self) -> None:
        """Start the display period again (TMGRST)."""
        self._request(_RESET_TIMING)

    def pulse(self, count: int) -> None:
        """Exactly `count` GSCLK pulses: 512 to a segment, 65,536 to a period."""
        count = whole("count", count, 0, _MAX_PULSES)
        if self._turn.mode:
            self._lease.check()
            if self._busy() and self._clock.is_counted:
                self._owed += count
                self._request(_PULSE)
                return
        self._clock.pulse(count)

    def read_function_control(self) -> "list[int]":
        """The function control word of each chip on the last line, read through `sout`, chip 0 first."""
        if not self._sout:
            raise ValueError("reading back needs a sout= pin, wired to SOUT of the last chip")
        self._request(_READ)
        return self._held[:]

    def verify(self) -> bool:
        """Whether every chip holds our function control. One that lost power never does."""
        if self._link.lines > 1:
            raise ValueError(
                "verify() cannot vouch for %d lines, as sout= reads only the last; call restore() now and"
                " then, or look at that line with read_function_control()" % self._link.lines
            )
        return self._last_line_is_right()

    def _last_line_is_right(self) -> bool:
        return self.read_function_control() == self._written

    @property
    def chip_brightness(self) -> "Sequence[int]":
        """BC: 0 to 63 for each chip, line 0's first. `brightness` scales them all."""
        return self._control.chip_brightness

    @chip_brightness.setter
    def chip_brightness(self, levels: "Iterable[int]") -> None:
        self._lease.check()
        self._control.set_chip_brightness(levels)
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
