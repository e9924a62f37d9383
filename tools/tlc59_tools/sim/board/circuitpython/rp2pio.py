"""CircuitPython's `rp2pio`, with outputs only. It places machines and owns pins as the real one does.

Up to 10.2 a machine goes to the block that has its very array loaded, or else to the highest with room, and
sets up every pin that it names. From 10.3 it knows a program by its words, follows its pins to their block,
and sets up only the pins that no other machine holds.
"""

from collections.abc import Sequence
from typing import Any

from ..absent import NotSimulated
from ..mcu import current
from ..pio import state_machine
from ..pio.feed import Feed
from ..pio.program import IN, ISR, MOV, OUT, PINDIRS, PINS, SET, Settings
from .hardware import Pin

_NEW_RULES = (10, 3)


class _Looper:
    """The source of a background write."""

    def __init__(self, feed: Feed, buffer: memoryview, swap: bool, loops: bool) -> None:
        self._feed, self._playing, self._swap, self.loops = feed, buffer, swap, loops
        self.next: memoryview | None = None
        self.next_loops = False
        feed.source = self
        self._load()

    def _load(self) -> None:
        self._feed.load(self._playing.cast("B"), self._playing.itemsize, self._swap)

    def refill(self) -> None:
        if not (self.loops or self.next):
            self._feed.source = None
        elif self._feed.begin_lap():
            if self.next:
                self._playing, self.loops, self.next = self.next, self.next_loops, None
            self._load()

    def state(self) -> object:
        return None if self.next is None else object()  # with a buffer waiting, no lap is like the last


def _check(words: Sequence[int], out_pins: int, set_pins: int) -> None:
    operations = [(word >> 13, word >> 5 & 7, word & 31) for word in words]
    for kind, place, operand in operations:
        if (kind, place) in ((OUT, PINS), (OUT, PINDIRS), (MOV, PINS)) and not out_pins:
            raise ValueError("Missing first_out_pin")
        if kind == OUT and place in (PINS, PINDIRS) and operand > out_pins:
            raise ValueError("program shifts out more bits than pin count")
        if kind == SET and place in (PINS, PINDIRS) and not set_pins:
            raise ValueError("Missing first_set_pin")
    if any(it[0] == IN for it in operations) and not any(it[:2] == (MOV, ISR) for it in operations):
        raise ValueError("Program does IN without loading ISR")


def _mask(first: Pin | None, count: int, bits: int = -1) -> int:
    return (bits & (1 << count) - 1) << first.id if first else 0


def _gpios(mask: int) -> list[int]:
    return [gpio for gpio in range(mask.bit_length()) if mask >> gpio & 1]


class StateMachine:
    _number: int
    _machine: state_machine.StateMachine

    def __init__(
        self,
        program: Sequence[int],
        frequency: int,
        *,
        init: Sequence[int] = (),
        first_out_pin: Pin | None = None,
        out_pin_count: int = 1,
        initial_out_pin_state: int = 0,
        initial_out_pin_direction: int = 0xFFFFFFFF,
        first_set_pin: Pin | None = None,
        set_pin_count: int = 1,
        initial_set_pin_state: int = 0,
        initial_set_pin_direction: int = 0x1F,
        first_sideset_pin: Pin | None = None,
        sideset_pin_count: int = 1,
        initial_sideset_pin_state: int = 0,
        initial_sideset_pin_direction: int = 0x1F,
        sideset_enable: bool = False,
        jmp_pin: Pin | None = None,
        exclusive_pin_use: bool = True,
        auto_pull: bool = False,
        pull_threshold: int = 32,
        out_shift_right: bool = True,
        in_shift_right: bool = True,
        wrap_target: int = 0,
        wrap: int = -1,
        **others: Any,
    ) -> None:
        self._mcu = mcu = current()
        if others:
            raise NotSimulated(f"rp2pio.StateMachine's {next(iter(others))}=")
        if not 1 <= len(program) <= 32 or len(init) > 32:
            raise ValueError("program length must be 2-64")
        if not 0 <= frequency <= mcu.cpu_hz:
            raise ValueError("frequency out of range")
        outs, sets = _mask(first_out_pin, out_pin_count), _mask(first_set_pin, set_pin_count)
        sides = _mask(first_sideset_pin, sideset_pin_count)
        self._pins = outs | sets | sides | _mask(jmp_pin, 1)
        self._check_pins(exclusive_pin_use)
        _check([*program, *init], outs.bit_count(), sets.bit_count())
        self._initial = []  # the levels, then the directions
        for out, latch, side in (
            (initial_out_pin_state, initial_set_pin_state, initial_sideset_pin_state),
            (initial_out_pin_direction, initial_set_pin_direction, initial_sideset_pin_direction),
        ):
            out, latch = _mask(first_out_pin, out_pin_count, out), _mask(first_set_pin, set_pin_count, latch)
            if (out ^ latch) & outs & sets:
                raise ValueError("Initial set pin state conflicts with initial out pin state")
            self._initial.append((out | latch) & ~sides | _mask(first_sideset_pin, sideset_pin_count, side))
        mcu.operate()
        self._new_rules = mcu.target.version >= _NEW_RULES
        self._program, self._init = program, init
        self._place()
        block = self._machine.block
        first_out, first_set, first_side = (
            pin.id - block.base if pin else 0 for pin in (first_out_pin, first_set_pin, first_sideset_pin)
        )
        settings = Settings(
            divider=mcu.cpu_hz // (frequency or mcu.cpu_hz),
            wrap_target=self._offset + wrap_target,
            wrap=self._offset + wrap % len(program),
            side_optional=sideset_enable,
            autopull=auto_pull,
            pull_bits=pull_threshold,
            out_right=out_shift_right,
            in_right=in_shift_right,
            out_base=first_out,
            set_base=first_set,
            side_base=first_side,
            out_count=out_pin_count,
            set_count=set_pin_count,
            side_count=sides.bit_count() + sideset_enable,
        )
        mcu.pio.configure(self._machine, settings)
        fresh = self._pins & ~self._held()
        self._set_up = fresh if self._new_rules else self._pins
        self._set_up_pins()
        for gpio in _gpios(fresh):
            block.take_pad(gpio)
            mcu.claims[gpio] = "rp2pio"
        mcu.claims["sm", self._number] = self
        self._start()

    def _others(self) -> list["StateMachine"]:
        return [it for it in self._mcu.claims.values() if isinstance(it, StateMachine) and it is not self]

    def _held(self, block: object = None) -> int:
        """The pins that other machines hold, in one block or in any."""
        held = 0
        for other in self._others():
            held |= other._pins if block in (None, other._machine.block) else 0
        return held

    def _check_pins(self, exclusive: bool) -> None:
        for gpio in _gpios(self._pins if exclusive else self._pins & ~self._held()):
            if gpio not in self._mcu.pads:
                raise ValueError("Pin count too large")
            if gpio in self._mcu.claims:
                raise ValueError(f"GP{gpio} in use")
        if self._pins >> 32 and self._pins & 0xFFFF:
            raise ValueError("Cannot use GPIO0..15 together with GPIO32..47")

    def _same_program(self, other: "StateMachine") -> bool:
        return (
            list(other._program) == list(self._program)
            if self._new_rules
            else other._program is self._program
        )

    def _place(self) -> None:
        pio, length = self._mcu.pio, len(self._program)
        free = [number for number in range(len(pio.machines)) if ("sm", number) not in self._mcu.claims]
        lowest = {pio.machines[number].block: number for number in reversed(free)}
        usable = [it for it in pio.blocks if it in lowest and not self._pins & ~(0xFFFFFFFF << it.base)]
        twins = [it for it in self._others() if self._same_program(it) and it._machine.block in usable]
        twins.sort(key=lambda it: it._number)
        roomy = [block for block in usable if block.room_for(length) is not None]
        choices = [
            *(twin._machine.block for twin in twins),
            *(block for block in roomy if self._new_rules and self._held(block) & self._pins),
            *reversed(roomy),
            *(block for block in reversed(pio.blocks) if block in lowest and block.free_words == 32),
        ]
        if not choices or self._pins & self._held() & ~self._held(choices[0]):
            raise RuntimeError("All state machines in use")
        block = choices[0]
        if block not in usable:
            block.base = 16 - block.base
        self._number, self._machine = lowest[block], pio.machines[lowest[block]]
        self._offset: int = twins[0]._offset if twins else block.room_for(length) or 0
        block.load(self._program, self._offset)
        self._machine.feed.cut_off()
        self._machine.feed.clear()

    def _set_up_pins(self) -> None:
        block = self._machine.block
        for action, values in zip((block.set_levels, block.set_directions), self._initial, strict=True):
            action(self._mcu.timeline.now, 0, self._set_up >> block.base, values >> block.base)

    def _start(self) -> None:
        self._machine.restart()
        self._machine.pc = self._offset
        self._run(self._init)
        self._mcu.pio.enable(self._machine, True)

    def _check_alive(self) -> None:
        if self._mcu.claims.get(("sm", self._number)) is not self:
            raise ValueError("Object has been deinitialized and can no longer be used. Create a new object.")

    def _use(self) -> None:
        self._check_alive()
        self._mcu.operate()

    def _run(self, instructions: Sequence[int]) -> None:
        for word in instructions:
            self._mcu.timeline.spend(100)
            self._mcu.pio.execute(self._machine, word)

    @property
    def offset(self) -> int:
        return self._offset

    def run(self, instructions: Sequence[int]) -> None:
        self._use()
        self._run(instructions)

    def stop(self) -> None:
        self._use()
        self._mcu.pio.enable(self._machine, False)

    def restart(self) -> None:
        self.stop()
        self._mcu.timeline.spend(1000)
        self._set_up_pins()
        self._start()

    def write(self, buffer: Any, *, swap: bool = False) -> None:
        self._use()
        view = memoryview(buffer)
        self._machine.feed.load(view.cast("B"), view.itemsize, swap)
        self._mcu.pio.fed(self._machine)
        self._mcu.pio.finish(self._machine)

    def background_write(self, once: Any = None, *, loop: Any = None, swap: bool = False) -> None:
        if (once is None) == (loop is None):
            raise NotSimulated("a background write of other than one buffer")
        self._check_alive()
        while self.pending:
            pass
        feed, buffer = self._machine.feed, memoryview(once if loop is None else loop)
        if isinstance(feed.source, _Looper):
            feed.source.next, feed.source.next_loops = buffer, once is None
        else:
            _Looper(feed, buffer, swap, once is None)
            self._mcu.pio.fed(self._machine)

    @property
    def writing(self) -> bool:
        self._use()
        self._mcu.pio.catch_up()
        return self._machine.feed.source is not None

    def stop_background_write(self) -> None:
        self._use()
        self._machine.feed.cut_off()

    def clear_txstall(self) -> None:
        self._use()

    @property
    def pending(self) -> int:
        source = self._machine.feed.source
        if not isinstance(source, _Looper) or source.next is None:
            return 0
        self._mcu.timeline.poll()
        return int(source.next is not None)

    def deinit(self) -> None:
        mcu, block = self._mcu, self._machine.block
        if mcu.claims.get(("sm", self._number)) is not self:
            raise MemoryError("a second deinit() writes outside rp2pio's tables")
        mcu.pio.enable(self._machine, False)
        self._machine.feed.cut_off()
        del mcu.claims["sm", self._number]
        if not any(it._machine.block is block and it._offset == self._offset for it in self._others()):
            block.unload(len(self._program), self._offset)
        mcu.timeline.spend(1000)
        for gpio in _gpios(self._pins & ~self._held()):  # a pin is reset only when its last user goes
            del mcu.claims[gpio]
            mcu.pads[gpio].take(None, None)


MEMBERS: dict[str, Any] = {"StateMachine": StateMachine}
