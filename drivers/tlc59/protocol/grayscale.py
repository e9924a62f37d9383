"""How a chain of TLC59482 is kept: its streams, the order of its commands, and recovery from any state."""

from array import array

from ..bus import packet
from ..bus.pins import PinBus
from ..port import pwm
from ..port.reset_guard import guard
from ..port.runtime import ViperImport, const
from ..port.validate import Unavailable
from . import commands
from .chain import FRAME, JOB, MODE, RECOVER, SETTINGS, Chain
from .commands import LATGS, LATMODE, READFC, TMGRST, WRTGS, XRFRESH
from .gsclk import Counted, FreeRunning

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any, overload

    from ..bus import Link
    from ..port.pins import Pin
    from .gsclk import Outside

# More that can be asked of `_request`.
RESET_TIMING = const(16)
READ = const(32)
_PULSE = const(64)

_INT, _SLICE = int, slice


class GrayscaleChain(Chain):
    if TYPE_CHECKING:

        def _control_word(self, chip: int) -> int: ...

    def _set_up(self, clock: "Outside", sout: "Pin | None") -> None:
        self._clock, self._sout = clock, sout
        self._owed = 0  # GSCLK pulses that wait for a transfer to end
        self._stream = commands.grayscale(self.chips) + commands.alone(LATGS)
        self._control = commands.function_control(self.chips)
        # Each chip's function control: as we wrote it, and as last written or read.
        self._written, self._held = [0] * self.chips, [0] * self.chips
        self._room = [self.chips, self._stream]
        self._store: Callable[..., bool] = lambda *_: False
        self._copy = self._store
        try:
            with ViperImport():
                from .copy_viper import copy, store
            self._store, self._copy = store, copy
        except Unavailable:
            pass
        self._connect(sout)

    def _attempt(self, engine: str) -> None:
        gsclk, clock, undo = self._gate, self._clock, self._lease.undo
        if isinstance(clock, FreeRunning):
            pwm.check(gsclk, "a free-running gsclk=")
        bus = self._bus = self._open(engine)
        bus.start()
        self._alone = {command: bus.prepare(commands.alone(command)) for command in (LATGS, READFC, TMGRST)}
        self._zeros = bus.prepare(packet(self.chips, WRTGS))
        self._control_job = bus.prepare(self._control)
        self._layout = -1
        if gsclk:
            undo.append(lambda: gsclk.output(0))
        clock.start(self._lease)
        undo.append(self._shut_down)
        if gsclk and self._link.spi is None:
            _guard(self._link, gsclk, self.chips)
        if self._sout:
            undo.append(self._sout.release)
            self._sout.input()
        self._request(RECOVER | SETTINGS)
        if isinstance(clock, Counted):
            clock.pulse(commands.SEGMENT)  # the dark clocks that follow the first LATGS
            self._request(RESET_TIMING)

    def _perform(self, step: int) -> bool:
        if step == FRAME:
            self._freeze()
            if self._pauses:
                self._transmit(self._data)
                self._reset_counter(self._latch)
            else:
                self._transmit(self._turn[JOB])
        elif step == SETTINGS:
            self._write_control()
        elif step == RECOVER:
            self._go_dark()
            self._clock.run(True)
            return True
        elif step == RESET_TIMING:
            self._reset_counter(self._alone[TMGRST])
        elif step == READ:
            self._read_control()
        else:
            count, self._owed = self._owed, 0
            self._clock.pulse(count)
        return self._pauses or self._sent is not self._stream

    def _reset_counter(self, job: object) -> None:
        # tH3 wants 30 ns from LAT to the next GSCLK, which a free-running clock cannot promise.
        try:
            self._clock.run(False)
            self._transmit(job)
        finally:
            self._clock.run(True)

    def _write_control(self) -> None:
        word = 0
        for chip in range(self.chips):
            word = self._written[chip] = self._held[chip] = self._control_word(chip)
            commands.put_function_control(self._control, self.chips, chip, word, self._bus.grain)
        self._pauses: bool = bool(word & XRFRESH) and isinstance(self._clock, FreeRunning)
        if word & LATMODE != self._layout:
            self._lay_out(word & LATMODE)
        self._transmit(self._control_job)

    def _lay_out(self, latch_mode: int) -> None:
        # In latch mode 0 the 16th word goes with LATGS; in mode 1 LATGS follows it. So no frame has
        # more than 16 WRTGS, and it does not matter whether the address counter then wraps or stops.
        view, prepare = memoryview(self._sent), self._bus.prepare
        last = 30 * (self.chips + 1)
        header = packet(self.chips, WRTGS if latch_mode else LATGS)[:2]
        self._stream[last : last + 2] = view[last : last + 2] = header
        split, end = (len(view) - 4, len(view)) if latch_mode else (last, len(view) - 4)
        self._turn[JOB], self._data, self._latch = (
            prepare(view[:end]),
            prepare(view[:split]),
            prepare(view[split:end]),
        )
        self._layout = latch_mode

    def _read_control(self) -> None:
        assert self._sout
        self._transmit(self._alone[READFC])
        words = [0] * self.chips
        for bit in range(self._length - 1, -1, -1):
            words[bit >> 4] |= self._sout.read() << (bit & 15)
            self._bus.tick()
        self._held = words

    def _pulse(self, count: int) -> None:
        if self._turn[MODE]:
            self._lease.check()
            if self._busy() and isinstance(self._clock, Counted):
                self._owed += count
                self._request(_PULSE)
                return
        self._clock.pulse(count)

    def _go_dark(self) -> None:
        """From any state to no current, zeros in all three latches, and both counters reset."""
        send = self._transmit
        commands.put_current(self._control, self.chips, 0, self._bus.grain)
        send(self._control_job)
        self._clock.run(False)
        send(self._alone[LATGS])  # the only way to reset the address counter
        for _ in range(16):
            send(self._zeros)
        send(self._alone[LATGS])

    def _shut_down(self) -> None:
        self._fail()
        self._room[0] = 0  # closes the quick ways in, which skip the lease
        # There is no BLANK, and lit outputs freeze when GSCLK stops: one failure must not end it.
        try:
            self._go_dark()
        except BaseException:
            self._go_dark()
            raise

    def _get(self, channel: int) -> int:
        at = 2 * commands.word_of(channel, self.chips)
        return self._stream[at] << 8 | self._stream[at + 1]

    def _put(self, channel: int, value: int) -> None:
        at = 2 * commands.word_of(channel, self.chips)
        self._stream[at], self._stream[at + 1] = value >> 8, value & 255

    def _fill(self, value: int) -> None:
        words = bytes((value >> 8, value & 255)) * self.chips
        for at in range(2, 16 * (len(words) + 2), len(words) + 2):
            self._stream[at : at + len(words)] = words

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
            if self._copy(value, key.indices(self._length), self._room):
                return
        super().__setitem__(key, value)


def _guard(link: "Link", gsclk: "Pin", chips: int) -> None:
    """A soft reset stops GSCLK, which freezes lit outputs. It stops the PIO too."""
    bus, dark = PinBus(link), commands.dark(chips, 1)

    def halt() -> None:
        gsclk.output(0)
        bus.start()
        bus.send(dark)

    guard(link.lease, halt)
