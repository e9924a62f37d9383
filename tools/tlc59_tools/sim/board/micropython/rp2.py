"""MicroPython's `rp2`, as far as the drivers use it: programs given as `word()`s, fed by DMA."""

import errno
import sys
from array import array
from collections.abc import Callable
from types import FunctionType
from typing import Any

from .. import dma
from ..absent import NotSimulated, absentees
from ..mcu import current
from ..pio.program import Settings, rotate, span
from .machine import Pin

# A program is a list, as in MicroPython: its words, its offset in each block, and then these.
_EXECCTRL, _SHIFTCTRL, _OUT_INIT, _SET_INIT, _SIDESET_INIT = range(-5, 0)
_REGISTER_NS = 1000


class _Assembler:
    def __init__(self) -> None:
        self.words: list[int] = []
        self.sides: dict[int, int] = {}
        self.first, self.last = 0, -1

    def word(self, instruction: int) -> "_Assembler":
        self.words.append(instruction)
        return self

    def side(self, level: int) -> "_Assembler":
        self.sides[len(self.words) - 1] = level
        return self

    def wrap_target(self) -> None:
        self.first = len(self.words)

    def wrap(self) -> None:
        self.last = len(self.words) - 1


def _levels(init: Any) -> tuple[int, ...]:
    return () if init is None else (init,) if isinstance(init, int) else tuple(init)


def asm_pio(
    *,
    out_init: Any = None,
    set_init: Any = None,
    sideset_init: Any = None,
    in_shiftdir: int = 0,
    out_shiftdir: int = 0,
    autopush: bool = False,
    autopull: bool = False,
    push_thresh: int = 32,
    pull_thresh: int = 32,
    fifo_join: int = 0,
) -> Callable[[Any], list[Any]]:
    def assemble(body: Any) -> list[Any]:
        code = _Assembler()
        names = {"word": code.word, "wrap": code.wrap, "wrap_target": code.wrap_target}
        try:
            FunctionType(body.__code__, names, closure=body.__closure__)()
        except NameError:
            raise NotSimulated("a PIO program written in anything but word()") from None
        if autopush:
            raise NotSimulated("a PIO program that pushes")
        pins = len(_levels(sideset_init))
        optional = bool(pins) and len(code.sides) != len(code.words)
        for at, level in code.sides.items():
            if not pins or level >> pins:
                raise ValueError("sideset too large" if pins else "no sideset")
            code.words[at] |= optional << 12 | level << 13 - pins - optional
        execctrl = optional << 30 | code.last % len(code.words) << 12 | code.first << 7
        shiftctrl = pull_thresh % 32 << 25 | out_shiftdir << 19 | in_shiftdir << 18 | autopull << 17
        # Before 1.26 the third block has no offset, and takes the place of EXECCTRL.
        offsets = [-1] * (2 if sys.implementation.version[:2] < (1, 26) else 3)
        return [array("H", code.words), *offsets, execctrl, shiftctrl, out_init, set_init, sideset_init]

    return assemble


class PIO:
    IN_LOW, IN_HIGH, OUT_LOW, OUT_HIGH = range(4)
    SHIFT_LEFT, SHIFT_RIGHT = range(2)
    JOIN_NONE, JOIN_TX, JOIN_RX = range(3)

    def __init__(self, number: int) -> None:
        blocks = current().pio.blocks
        if not 0 <= number < len(blocks):
            raise ValueError("invalid PIO")
        self._block, self._slot = blocks[number], 1 + number

    def add_program(self, program: list[Any]) -> None:
        offset = self._block.room_for(len(program[0]))
        if offset is None:
            raise OSError(errno.ENOMEM, "ENOMEM")
        self._block.load(program[0], offset)
        program[self._slot] = offset

    def remove_program(self, program: list[Any] | None = None) -> None:
        if program is None:
            self._block.unload()
        elif program[self._slot] < 0:
            raise ValueError("prog not in instruction memory")
        else:
            self._block.unload(len(program[0]), program[self._slot])
            program[self._slot] = -1

    @property
    def gpio_base(self) -> Callable[..., Pin]:
        if 32 not in current().pads:
            raise AttributeError("'PIO' object has no attribute 'gpio_base'")
        return self._gpio_base

    def _gpio_base(self, base: Any = None) -> Pin:
        if base is not None:
            if Pin(base).number not in (0, 16):
                raise ValueError("invalid GPIO base")
            if self._block.free_words < 32:
                raise OSError(errno.EINVAL, "EINVAL")
            self._block.base = Pin(base).number
        return Pin(self._block.base)


class StateMachine:
    def __init__(self, number: int, *program: Any, **options: Any) -> None:
        self._mcu, self._number = current(), number
        if not 0 <= number < len(self._mcu.pio.machines):
            raise ValueError("invalid StateMachine")
        if self._mcu.claims.get(("sm", number)) == "radio":
            raise ValueError("StateMachine claimed by external resource")
        self._machine = self._mcu.pio.machines[number]
        self._offset = 0
        if program:
            self.init(*program, **options)

    def _first_pin(self, group: str, base: Any) -> int:
        pin = 0 if base is None else Pin(base).number - self._machine.block.base
        if not 0 <= pin < 32:
            raise ValueError(f"{group}_base not within gpio_base range")
        return pin

    def init(
        self,
        program: list[Any],
        freq: int = -1,
        *,
        out_base: Any = None,
        set_base: Any = None,
        sideset_base: Any = None,
    ) -> None:
        mcu, machine, block = self._mcu, self._machine, self._machine.block
        if program[1 + self._number // 4] < 0:
            PIO(self._number // 4).add_program(program)
        self._offset = offset = program[1 + self._number // 4]
        freq = mcu.cpu_hz if freq < 0 else freq
        if not mcu.cpu_hz / 65536 <= freq <= mcu.cpu_hz:
            raise ValueError("freq out of range")
        self.active(0)
        bases = {"out": out_base, "set": set_base, "sideset": sideset_base}
        out, latch, side = groups = [
            (self._first_pin(group, base), () if base is None else _levels(init))
            for (group, base), init in zip(bases.items(), program[_OUT_INIT:], strict=True)
        ]
        execctrl, shiftctrl = program[_EXECCTRL], program[_SHIFTCTRL]
        optional = bool(execctrl >> 30 & 1)
        settings = Settings(
            divider=mcu.cpu_hz // freq,
            wrap_target=offset + (execctrl >> 7 & 31),
            wrap=offset + (execctrl >> 12 & 31),
            side_optional=optional,
            autopull=bool(shiftctrl >> 17 & 1),
            pull_bits=shiftctrl >> 25 & 31 or 32,
            out_right=bool(shiftctrl >> 19 & 1),
            in_right=bool(shiftctrl >> 18 & 1),
            out_base=out[0],
            set_base=latch[0],
            side_base=side[0],
            out_count=len(out[1]),
            set_count=len(latch[1]),
            side_count=len(side[1]) + optional,
        )
        mcu.pio.configure(machine, settings)
        machine.feed.clear()
        machine.restart()
        machine.pc = offset
        mcu.claims["sm", self._number] = self
        for first, inits in groups:
            mask = span(first, len(inits))
            for bit, action in enumerate((block.set_levels, block.set_directions)):
                values = sum((init >> bit & 1) << pin for pin, init in enumerate(inits))
                action(mcu.timeline.now, 0, mask, rotate(values, first))
            for pin in range(first, first + len(inits)):
                block.take_pad(block.base + pin)

    def active(self, enabled: int | None = None) -> bool:
        self._mcu.operate()
        if enabled is not None:
            self._mcu.pio.enable(self._machine, bool(enabled))
        return self._mcu.pio.is_enabled(self._machine)

    put, get, irq = absentees("rp2.StateMachine", "put get irq").values()

    def restart(self) -> None:
        self._machine.restart()
        self.exec(self._offset)

    def exec(self, word: int) -> None:
        if isinstance(word, str):
            raise NotSimulated("a PIO instruction given as text")
        self._mcu.operate()
        self._mcu.pio.execute(self._machine, word)


class _Registers:
    """A channel's registers from one of them on, as a memoryview has them."""

    def __init__(self, address: int) -> None:
        self.address = address

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return _Registers(self.address + 4 * (index.start or 0))
        mcu = current()
        mcu.timeline.sleep(_REGISTER_NS)
        return mcu.memory.read(self.address + 4 * index)

    def __setitem__(self, index: int, value: int) -> None:
        if value >> 30:  # MicroPython stores a big int byte by byte, and each byte fills the register
            value = (value >> 24) * 0x01010101
        current().store(self.address + 4 * index, value)


def _register(index: int) -> Any:
    def store(channel: "DMA", value: Any) -> None:
        address = value if isinstance(value, int) else addressof(value)
        current().store(channel.registers.address + 4 * index, address)

    return property(lambda channel: channel.registers[index], store)


def addressof(buffer: Any) -> int:
    return buffer.address if isinstance(buffer, _Registers) else current().memory.addressof(buffer)


class DMA:
    read, write, count, ctrl = (_register(index) for index in (0, 1, 2, 4))

    def __init__(self) -> None:
        self._mcu = mcu = current()
        free = [it.number for it in mcu.dma.channels if ("dma", it.number) not in mcu.claims]
        if not free:
            raise OSError(errno.EBUSY, "EBUSY")
        self.channel = free[0]
        self.registers = _Registers(dma.BASE + dma.STRIDE * self.channel)
        mcu.claims["dma", self.channel] = self

    def pack_ctrl(self, default: int | None = None, **fields: int) -> int:
        if default is None:
            usual = {"enable": 1, "size": 2, "inc_read": 1, "inc_write": 1, "irq_quiet": 1}
            fields = usual | {"chain_to": self.channel, "treq_sel": dma.UNPACED} | fields
        word = default or 0
        for name, value in fields.items():
            if name not in self._mcu.dma.fields:
                raise TypeError("extra keyword arguments given")
            low, width = self._mcu.dma.fields[name]
            if value >> width:
                raise ValueError("bad field value")
            word = word & ~((1 << width) - 1 << low) | value << low
        return word

    def config(
        self,
        *,
        read: Any = None,
        write: Any = None,
        count: Any = None,
        ctrl: Any = None,
        trigger: bool = False,
    ) -> None:
        self._mcu.operate()
        for name, value in (("read", read), ("write", write), ("count", count), ("ctrl", ctrl)):
            if value is not None:
                setattr(self, name, value)
        if trigger:
            self.active(True)

    def active(self, start: bool | None = None) -> bool:
        if start is not None:
            self._mcu.store(
                dma.BASE + (self._mcu.dma.trigger if start else self._mcu.dma.abort), 1 << self.channel
            )
        return bool(start) or bool(self.ctrl >> self._mcu.dma.fields["busy"][0] & 1)

    def close(self) -> None:
        """As before MicroPython 1.27, this does not stop the channel."""
        if self._mcu.claims.get(("dma", self.channel)) is self:
            del self._mcu.claims["dma", self.channel]


MEMBERS: dict[str, Any] = {"asm_pio": asm_pio, "PIO": PIO, "StateMachine": StateMachine, "DMA": DMA}
MEMBERS |= {"bootsel_button": lambda: 0, "country": lambda code=None: None, **absentees("rp2", "Flash")}
