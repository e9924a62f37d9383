"""The TLC59482: 16 outputs with 16-bit ES-PWM."""

from array import array

from .bus import packet, pins
from .port import pwm
from .port.pins import optional
from .port.reset_guard import guard
from .port.runtime import const, viper
from .port.validate import flag, whole
from .protocol import commands, gsclk
from .protocol.chain import Chain
from .protocol.commands import LATGS, LATMODE, MAX_BC, READFC, TMGRST, TMRSTEN, WRTGS, XRFRESH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MAX_PULSES = const(1 << 24)  # viper lets no Ctrl-C in; this is about a second
_INT, _SLICE = int, slice


class TLC59482(Chain):
    MAX_VALUE = 65535
    DIM_STEPS = MAX_BC
    SCLK_HZ = 25_000_000  # at any VCC in a chain: SOUT takes 35 ns and SIN needs 4
    CLOCKS_UNDER_LAT = True
    LATCH_NS = 15  # tH2 is 14, tWH2 10

    def __init__(
        self,
        *,
        gsclk: "Any" = None,
        sout: "Any" = None,
        chips: int = 1,
        free_run: bool = True,
        gsclk_hz: int = 10_000_000,
        auto_refresh: "bool | None" = None,
        latch_mode: int = 1,
        **wiring: "Any",
    ) -> None:
        super().__init__(chips, dict(wiring, gate=gsclk))
        self._gsclk_pin, self._sout = self._link.gate, optional("sout", sout)
        self._gsclk_hz = gsclk_hz
        self._free_run = flag("free_run", free_run)
        self._clock = _clock(self._gsclk_pin, self._free_run, gsclk_hz)
        # Whoever counts the clocks expects a frame to show from the next one.
        self._auto_refresh = flag("auto_refresh", free_run if auto_refresh is None else auto_refresh)
        self._latch_mode = self._checked_latch_mode(latch_mode)
        self._chip_brightness = (MAX_BC,) * self.chips
        self._stream = commands.grayscale(self.chips) + commands.alone(LATGS)
        self._control = commands.function_control(self.chips)
        copier = viper("protocol.copy_viper")
        self._store: Any = copier.store if copier else lambda *_: False
        self._copy: Any = copier.copy if copier else self._store
        self._room = [self.chips, self._stream]
        self._lost = True  # the chips may be in any state
        self._connect(self._sout)

    def _attempt(self, engine: str) -> None:
        link, pin, undo = self._link, self._gsclk_pin, self._lease.undo
        if pin and self._free_run:
            pwm.check(pin, "a free-running gsclk=")
        first = len(undo)
        bus = self._bus = link.bus(engine)
        undo.insert(first, link.park)  # runs after the bus has stopped
        bus.start()
        self._transmit = bus.send
        self._latgs, self._readfc, self._tmgrst = (
            bus.prepare(commands.alone(command)) for command in (LATGS, READFC, TMGRST)
        )
        self._zeros = bus.prepare(packet(self.chips, WRTGS))
        self._control_job = bus.prepare(self._control)
        self._prepare_frame()
        if pin:
            undo.append(lambda: pin.output(0))
        self._clock.start(self._lease)
        undo.append(self._shut_down)
        if pin and link.spi is None:
            self._guard(pin)
        if self._sout:
            undo.append(self._sout.release)
            self._sout.input()
        self._write_control()
        if not self._free_run:
            self._clock.pulse(commands.SEGMENT)  # the dark clocks that follow the first LATGS
            self.reset_timing()

    def _guard(self, gsclk_pin: "Any") -> None:
        """A soft reset stops GSCLK, which freezes lit outputs. It stops the PIO too."""
        bus, dark = pins.Engine(self._link), commands.dark(self.chips, 1)

        def halt() -> None:
            gsclk_pin.output(0)
            bus.start()
            bus.send(dark)

        guard(self._lease, halt)

    def _prepare_frame(self) -> None:
        # In latch mode 0 the 16th word goes with LATGS; in mode 1 LATGS follows it.
        view = memoryview(self._stream)
        last = 30 * (self.chips + 1)
        view[last : last + 2] = packet(self.chips, WRTGS if self._latch_mode else LATGS)[:2]
        split, end = (len(view) - 4, len(view)) if self._latch_mode else (last, len(view) - 4)
        self._frame = self._bus.prepare(view[:end])
        self._data, self._latch = self._bus.prepare(view[:split]), self._bus.prepare(view[split:end])

    def _go_dark(self) -> None:
        """From any state to no current, zeros in all three latches, and both counters reset."""
        send = self._transmit
        commands.put_current(self._control, self.chips, 0, self._bus.grain)
        send(self._control_job)
        self._clock.run(False)
        send(self._latgs)  # the only way to reset the address counter
        for _ in range(16):
            send(self._zeros)
        send(self._latgs)

    def _shut_down(self) -> None:
        self._lost, self._room[0] = True, 0  # closes the quick ways, which skip the lease
        # There is no BLANK, and lit outputs freeze when GSCLK stops: one failure must not end it.
        try:
            self._go_dark()
        except BaseException:
            self._go_dark()
            raise

    def _recover(self) -> None:
        self._go_dark()
        self._clock.run(True)
        self._lost = False

    def _dim(self, steps: int) -> None:
        self._steps = steps
        self._write_control()

    def _control_word(self, chip: int) -> int:
        modes = TMRSTEN | (0 if self._auto_refresh else XRFRESH) | LATMODE * self._latch_mode
        scaled = self._steps * self._chip_brightness[chip]
        return modes | max((scaled + MAX_BC // 2) // MAX_BC, scaled > 0) << 4

    def _write_control(self) -> None:
        if self._lost:
            self._recover()
        for chip in range(self.chips):
            commands.put_function_control(self._control, chip, self._control_word(chip), self._bus.grain)
        self._send(self._control_job)

    def _send(self, job: "Any", resets_counter: bool = False) -> None:
        self._lease.check()
        if self._lost:
            self._write_control()
        self._lost = True  # stays so if anything below raises
        if resets_counter:
            # tH3 wants 30 ns from LAT to the next GSCLK, which a free-running clock cannot promise.
            try:
                self._clock.run(False)
                self._transmit(job)
            finally:
                self._clock.run(True)
        else:
            self._transmit(job)
        self._lost = False

    def _get(self, channel: int) -> int:
        at = 2 * commands.word_of(channel, self.chips)
        return self._stream[at] << 8 | self._stream[at + 1]

    def _put(self, channel: int, value: int) -> None:
        at = 2 * commands.word_of(channel, self.chips)
        self._stream[at], self._stream[at + 1] = value >> 8, value & 255

    def __setitem__(self, key: "int | slice", value: "Any") -> None:
        # A builtin or an inherited name costs a board as much as a call, so these two cases name few.
        kind = value.__class__
        if kind is _INT:
            if key.__class__ is kind and not (key | value) >> 16 and self._store(key, value, self._room):
                return
        elif kind is array and key.__class__ is _SLICE and self._put_array(key, value):
            return
        super().__setitem__(key, value)

    def _put_array(self, key: "Any", values: "array[int]") -> bool:
        # Only its repr tells an array's type on MicroPython. Every item of an "H" array is in range.
        if repr(values[:0]) != "array('H')":
            return False
        copied: bool = self._copy(values, key.indices(self._length), self._room)
        return copied

    def _fill(self, value: int) -> None:
        words = bytes((value >> 8, value & 255)) * self.chips
        for at in range(2, 16 * (len(words) + 2), len(words) + 2):
            self._stream[at : at + len(words)] = words

    def show(self) -> None:
        """With auto refresh the frame appears when the running period ends; without, at once."""
        if self._auto_refresh and not self._lost:  # `_send` would take longer than the frame does
            try:
                self._transmit(self._frame)
            except BaseException:
                self._lost = True
                raise
        elif self._auto_refresh:
            self._send(self._frame)
        else:
            self._send(self._data)
            self._send(self._latch, True)

    def restore(self) -> None:
        """Set up chips that lost power or took a stray LAT pulse, and show the present values."""
        self._lease.check()
        self._lost = True
        self.show()

    def reset_timing(self) -> None:
        """Start the display period again (TMGRST)."""
        self._send(self._tmgrst, True)

    def pulse(self, count: int) -> None:
        """Exactly `count` GSCLK pulses: 512 to a segment, 65,536 to a period."""
        self._lease.check()
        self._clock.pulse(whole("count", count, 0, _MAX_PULSES))

    def read_function_control(self) -> "list[int]":
        """Each chip's function control word, read through `sout`, chip 0 first."""
        if not self._sout:
            raise ValueError("reading back needs a sout= pin, wired to SOUT of the last chip")
        self._send(self._readfc)
        words = [0] * self.chips
        self._lost = True
        for bit in range(self._length - 1, -1, -1):
            words[bit >> 4] |= self._sout.read() << (bit & 15)
            self._bus.tick()
        self._lost = False
        return words

    def verify(self) -> bool:
        """Whether every chip holds our function control. One that lost power never does."""
        return self.read_function_control() == [self._control_word(chip) for chip in range(self.chips)]

    @property
    def chip_brightness(self) -> "tuple[int, ...]":
        """0 to 63 for each chip; `brightness` scales them all."""
        return self._chip_brightness

    @chip_brightness.setter
    def chip_brightness(self, levels: "Any") -> None:
        self._lease.check()
        levels = tuple(whole("chip_brightness", level, 0, MAX_BC) for level in levels)
        if len(levels) != self.chips:
            raise ValueError("chip_brightness takes %d values, not %d" % (self.chips, len(levels)))
        self._chip_brightness = levels
        self._write_control()

    @property
    def auto_refresh(self) -> bool:
        """True: a frame waits for the period to end. False: it starts a new period."""
        return self._auto_refresh

    @auto_refresh.setter
    def auto_refresh(self, value: bool) -> None:
        self._lease.check()
        self._auto_refresh = flag("auto_refresh", value)
        self._write_control()

    @property
    def latch_mode(self) -> int:
        """LATMODE. 0: 15 WRTGS and a LATGS with data. 1: 16 WRTGS and a LATGS."""
        return self._latch_mode

    @latch_mode.setter
    def latch_mode(self, value: int) -> None:
        self._lease.check()
        self._latch_mode = self._checked_latch_mode(value)
        self._prepare_frame()
        self._write_control()

    def _checked_latch_mode(self, value: int) -> int:
        if whole("latch_mode", value, 0, 1) == 0 and self._link.spi is not None:
            raise ValueError("latch_mode 0 needs two data bits under LAT, which SPI cannot give; use 1")
        return int(value)


def _clock(pin: "Any", free_run: bool, hz: int) -> gsclk.Outside:
    whole("gsclk_hz", hz, 100_000, gsclk.MAX_HZ)
    if pin:
        return gsclk.FreeRunning(pin, hz) if free_run else gsclk.Counted(pin)
    if not free_run:
        raise ValueError("free_run=False needs a gsclk= pin")
    return gsclk.Outside()
