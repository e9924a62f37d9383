"""CircuitPython's `rp2pio`, as far as the drivers use it."""

from collections.abc import Sequence
from typing import Any

from . import state_machine
from .circuitpython import Peripheral, Pin
from .mcu import current


class StateMachine(Peripheral):
    _heir: tuple["StateMachine", list[int]] | None = None  # a later machine that shares some of our pins

    def __init__(
        self,
        program: Sequence[int],
        frequency: int,
        *,
        init: Sequence[int],
        first_sideset_pin: Pin,
        initial_sideset_pin_state: int,
        first_out_pin: Pin | None,
        out_pin_count: int,
        initial_out_pin_state: int,
        first_set_pin: Pin | None,
        jmp_pin: Pin | None,
        exclusive_pin_use: bool,
        auto_pull: bool,
        pull_threshold: int,
        out_shift_right: bool,
        in_shift_right: bool,
    ) -> None:
        mcu = current()
        if out_shift_right or in_shift_right or not auto_pull:
            raise NotImplementedError("the simulator's state machines pull by themselves and shift left")
        if not 0 < frequency <= mcu.cpu_hz:
            raise ValueError("frequency out of range")
        words = [*program, *init]
        if any(word >> 13 == 2 for word in words) and not any(word & 0xE0E0 == 0xA0C0 for word in words):
            raise ValueError("Program does IN without loading ISR")
        for word in program:
            if word & 0xE0E0 in (0x6000, 0xA000) and not first_out_pin:
                raise ValueError("Missing first_out_pin")
            if word & 0xE0E0 == 0xE000 and not first_set_pin:
                raise ValueError("Missing first_set_pin")
        outs = [Pin(first_out_pin.id + n) for n in range(out_pin_count)] if first_out_pin else []
        groups = ([first_sideset_pin], outs, [first_set_pin] if first_set_pin else [])
        pins = [pin for group in groups for pin in group] + ([jmp_pin] if jmp_pin else [])
        sharers = [mcu.claims[pin.id] for pin in pins if getattr(mcu.claims.get(pin.id), "_shares", False)]
        blocks = [sharers[0]._machine.block] if sharers and not exclusive_pin_use else mcu.pio.blocks
        free = [
            number
            for number in range(8)
            if ("sm", number) not in mcu.claims
            and mcu.pio.blocks[number // 4] in blocks
            and mcu.pio.blocks[number // 4].free_words >= len(program)
        ]
        if not free:
            raise RuntimeError("All state machines in use")
        super().__init__(*(pin for pin in pins if exclusive_pin_use or mcu.claims.get(pin.id) not in sharers))
        self._shares, self._key, self._init, self._size = (
            not exclusive_pin_use,
            ("sm", free[0]),
            init,
            len(program),
        )
        block = mcu.pio.blocks[free[0] // 4]
        block.free_words -= len(program)
        side, out, latch = ([mcu.pads[pin.id] for pin in group] for group in groups)
        for pads, levels in ((side, initial_sideset_pin_state), (out, initial_out_pin_state), (latch, 0)):
            for bit, pad in enumerate(pads):
                pad.take(block, levels >> bit & 1)
        self._machine = mcu.claims[self._key] = state_machine.StateMachine(
            block, mcu.pio.events, program, mcu.cpu_hz // frequency, pull_threshold, (side, out, latch)
        )
        self._next: memoryview | None = None
        self._playing: Any = None
        for sharer in sharers:
            sharer._heir = self, [pin.id for pin in pins]
        self._restart()

    def run(self, instructions: Sequence[int]) -> None:
        self._use()
        self._run(instructions)

    def _run(self, instructions: Sequence[int]) -> None:
        for word in instructions:
            self._mcu.timeline.spend(100)
            self._mcu.pio.execute(self._machine, word)

    def stop(self) -> None:
        self._use()
        self._mcu.pio.enable(self._machine, False)

    def restart(self) -> None:
        self._use()
        self._restart()

    def _restart(self) -> None:
        self._machine.pc = 0
        self._run(self._init)
        self._mcu.pio.enable(self._machine, True)

    def _load(self, buffer: memoryview, swap: bool) -> None:
        feed = self._machine.feed
        feed.view, feed.at, feed.width = buffer.cast("B"), 0, buffer.itemsize
        feed.order = "big" if swap else "little"

    def write(self, buffer: Any, *, swap: bool = False) -> None:
        self._use()
        self._load(memoryview(buffer), swap)
        self._mcu.pio.fed(self._machine)
        self._mcu.pio.finish(self._machine)

    def background_write(self, *, loop: Any, swap: bool = False) -> None:
        def restart() -> None:
            self._playing, self._next = self._next or self._playing, None
            self._load(self._playing, swap)

        if not self._pads:
            self._use()
        while self.pending:
            self._mcu.timeline.sleep(50_000)
        self._next = memoryview(loop)
        feed = self._machine.feed
        if not feed.upcoming:
            feed.upcoming, feed.restart = lambda: (self._next or self._playing).cast("B"), restart
            restart()
            self._mcu.pio.fed(self._machine)

    @property
    def pending(self) -> int:
        if self._next is not None:
            self._mcu.timeline.disturb()  # even an equal buffer has to be taken up
        return int(self._next is not None)

    def deinit(self) -> None:
        if not self._pads:
            raise MemoryError("a second deinit() writes outside rp2pio's tables")
        self._mcu.pio.enable(self._machine, False)
        if self._mcu.claims.pop(self._key, None):
            self._machine.block.free_words += self._size
        self._mcu.timeline.spend(1000)
        if self._heir and self._heir[0]._pads:  # a pin is reset only when its last user goes
            heir, shared = self._heir
            for number in set(shared) & set(self._numbers):
                at = self._numbers.index(number)
                heir._numbers.append(self._numbers.pop(at))
                heir._pads.append(self._pads.pop(at))
                self._mcu.claims[number] = heir
        self._free_pins()


MEMBERS: dict[str, Any] = {"StateMachine": StateMachine}
