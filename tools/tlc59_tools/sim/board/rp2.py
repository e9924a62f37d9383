"""MicroPython's `rp2`, as far as the drivers use it: programs given as `word()`s, fed by DMA."""

import ctypes
import errno
from collections.abc import Callable
from types import FunctionType
from typing import Any

from . import state_machine
from .mcu import current

_RAM, _DMA_BASE, _PIO_BASE, _PIO_STRIDE = 0x20000000, 0x50000000, 0x50200000, 0x100000
_READ, _WRITE, _CONTROL, _COUNT, _READ_AND_GO = 0, 1, 4, 14, 15  # a channel's registers
# Where each field of CTRL starts, and pack_ctrl's default for it.
_FIELDS = {"enable": (0, 1), "size": (2, 2), "inc_read": (4, 1), "inc_write": (5, 1), "chain_to": (11, 0)}
_FIELDS |= {"treq_sel": (15, 63), "bswap": (22, 0)}


def _host_address(view: memoryview) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(view))


def addressof(buffer: Any) -> int:
    memory, view = current().memory, memoryview(buffer)
    start = next((start for start, whole in memory if whole.obj is view.obj), None)
    whole = memoryview(view.obj).cast("B")
    if start is None:
        start = memory[-1][0] + -(-len(memory[-1][1]) // 16) * 16 if memory else _RAM  # heap blocks can touch
        memory.append((start, whole))
    return start + _host_address(view) - _host_address(whole)


def _memory(address: int, size: int) -> memoryview:
    for start, whole in current().memory:
        if start <= address and address + size <= start + len(whole):
            return whole[address - start : address - start + size]
    raise MemoryError(f"DMA reads {size} bytes at 0x{address:08X}, outside any buffer")


class Memory32:
    def __getitem__(self, address: int) -> int:
        mcu = current()
        block, offset = divmod(address - _PIO_BASE, _PIO_STRIDE)
        if block not in (0, 1) or offset:
            raise NotImplementedError(f"the simulator has no register at 0x{address:08X}")
        return sum(mcu.pio.is_enabled(mcu.claims.get(("sm", 4 * block + n))) << n for n in range(4))

    def __setitem__(self, address: int, mask: int) -> None:
        mcu = current()
        if address != _DMA_BASE + (0x444 if "RP2040" in mcu.target.machine else 0x464):  # CHAN_ABORT
            raise NotImplementedError(f"the simulator has no register at 0x{address:08X}")
        for number in range(16):
            if mask >> number & 1 and ("dma", number) in mcu.claims:
                mcu.claims["dma", number].abort()


class _Program:
    def __init__(self, options: dict[str, Any]) -> None:
        self.options = options
        self.words: list[int] = []

    def word(self, instruction: int) -> "_Program":
        self.words.append(instruction)
        return self

    def side(self, level: int) -> None:
        self.words[-1] |= level << 12


def asm_pio(**options: Any) -> Callable[[Any], _Program]:
    def assemble(body: Any) -> _Program:
        program = _Program(options)
        try:
            FunctionType(body.__code__, {"word": program.word}, closure=body.__closure__)()
        except NameError as error:
            raise NotImplementedError(f"the simulator assembles only word(): {error}") from None
        return program

    return assemble


class PIO:
    IN_LOW, IN_HIGH, OUT_LOW, OUT_HIGH = range(4)

    def __init__(self, number: int) -> None:
        self._block = current().pio.blocks[number]

    def add_program(self, program: _Program) -> None:
        if len(program.words) > self._block.free_words:
            raise OSError(errno.ENOMEM, "ENOMEM")
        self._block.free_words -= len(program.words)

    def remove_program(self, program: _Program) -> None:
        self._block.free_words += len(program.words)


class StateMachine:
    def __init__(self, number: int) -> None:
        self._mcu, self._key = current(), ("sm", number)
        if not 0 <= number < 8:
            raise ValueError("invalid StateMachine")
        if self._mcu.claims.get(self._key) == "radio":
            raise ValueError("StateMachine claimed by external resource")

    @property
    def _machine(self) -> Any:
        return self._mcu.claims.get(self._key)

    def init(self, program: _Program, freq: int, **bases: Any) -> None:
        mcu, options = self._mcu, program.options
        if not mcu.cpu_hz / 65536 <= freq <= mcu.cpu_hz:
            raise ValueError("freq out of range")
        self.active(0)
        block = mcu.pio.blocks[self._key[1] // 4]
        groups = []
        for group in ("sideset", "out", "set"):
            levels = options.get(f"{group}_init")
            levels = () if levels is None else (levels,) if isinstance(levels, int) else levels
            groups.append([mcu.pads[bases[f"{group}_base"].number + n] for n in range(len(levels))])
            for pad, level in zip(groups[-1], levels, strict=True):
                pad.take(block, level & 1)
        mcu.claims[self._key] = state_machine.StateMachine(
            block,
            mcu.pio.events,
            program.words,
            mcu.cpu_hz // freq,
            options["pull_thresh"],
            (*groups,),  # type: ignore[arg-type]
        )

    def active(self, enabled: int) -> None:
        self._mcu.operate()
        if self._machine:
            self._mcu.pio.enable(self._machine, bool(enabled))

    def exec(self, word: int) -> None:
        self._mcu.operate()
        self._mcu.pio.execute(self._machine, word)


class _Registers:
    def __init__(self, channel: "DMA") -> None:
        self._channel = channel
        self.values = [0] * 16

    def __getitem__(self, index: int | slice) -> int:
        if isinstance(index, slice):  # stands for the register's address
            return int(_DMA_BASE + 0x40 * self._channel.channel + 4 * index.start)
        return self.values[index] + (self._channel.feed.at if index == _READ else 0)

    def __setitem__(self, index: int, value: int) -> None:
        if value >> 30:  # MicroPython stores a big int byte by byte, and each byte fills the register
            value = (value >> 24) * 0x01010101
        self.values[_READ if index == _READ_AND_GO else index] = value
        if index == _READ_AND_GO:
            self._channel.start()


class DMA:
    def __init__(self) -> None:
        self._mcu = mcu = current()
        free = [number for number in range(12) if ("dma", number) not in mcu.claims]
        if not free:
            raise OSError(errno.EBUSY, "EBUSY")
        self.channel = free[0]
        self.registers = _Registers(self)
        self.feed = state_machine.Feed()
        self._machine: Any = None
        mcu.claims["dma", self.channel] = self

    @property
    def write(self) -> int:
        return self.registers.values[_WRITE]

    @write.setter
    def write(self, address: int) -> None:
        self.registers.values[_WRITE] = address

    def pack_ctrl(self, **fields: int) -> int:
        fields = {"chain_to": self.channel} | fields
        return sum(fields.get(name, default) << shift for name, (shift, default) in _FIELDS.items())

    def config(self, *, read: Any, write: int, count: int, ctrl: int, trigger: bool) -> None:
        self._mcu.operate()
        values = self.registers.values
        values[_READ], values[_WRITE], values[_COUNT], values[_CONTROL] = addressof(read), write, count, ctrl
        if trigger:
            self.start()

    def _field(self, name: str, mask: int) -> int:
        return self.registers.values[_CONTROL] >> _FIELDS[name][0] & mask

    def _word(self) -> int:
        return int.from_bytes(_memory(self.registers.values[_READ], 4), "little")

    def start(self) -> None:
        mcu, values = self._mcu, self.registers.values
        if not self._field("enable", 1):
            return
        if values[_WRITE] < _PIO_BASE:  # it writes another channel's register
            channel, offset = divmod(values[_WRITE] - _DMA_BASE, 0x40)
            mcu.claims["dma", channel].registers[offset // 4] = self._word()
            return
        block, offset = divmod(values[_WRITE] - _PIO_BASE, _PIO_STRIDE)
        number = offset // 4 - 4
        if self._field("treq_sel", 63) != 8 * block + number or self._field("inc_write", 1):
            raise ValueError("this DMA channel would overrun the FIFO: wrong DREQ, or inc_write is set")
        self._machine = mcu.claims["sm", 4 * block + number]
        feed = self.feed = self._machine.feed
        feed.width, feed.order = 1 << self._field("size", 3), "big" if self._field("bswap", 1) else "little"
        size = values[_COUNT] * feed.width
        feed.view, feed.at = _memory(values[_READ], size), 0
        if not feed.upcoming:
            partner = mcu.claims["dma", self._field("chain_to", 15)]
            if partner is not self:
                feed.upcoming, feed.restart = lambda: _memory(partner._word(), size), partner.start
            mcu.pio.fed(self._machine)

    def abort(self) -> None:
        self.feed.view, self.feed.upcoming = memoryview(b""), None

    def finish(self) -> None:
        self._mcu.pio.finish(self._machine)

    def close(self) -> None:
        """As before MicroPython 1.27, this does not stop the channel."""
        if self._mcu.claims.get(("dma", self.channel)) is self:
            del self._mcu.claims["dma", self.channel]


class _Finished:
    """A DMA channel's registers, for viper. Looking at CTRL lets the transfer finish."""

    def __init__(self, channel: DMA) -> None:
        self._channel = channel

    def __getitem__(self, index: int) -> int:
        self._channel.finish()
        return self._channel.registers[index]

    def __setitem__(self, index: int, value: int) -> None:
        self._channel.registers[index] = value


def registers_at(address: int) -> Any:
    """What a viper pointer to a DMA channel, a block's FSTAT or a state machine's ADDR reaches."""
    mcu = current()
    channel, offset = divmod(address - _DMA_BASE, 0x40)
    if ("dma", channel) in mcu.claims and not offset:
        return _Finished(mcu.claims["dma", channel])
    block, offset = divmod(address - _PIO_BASE, _PIO_STRIDE)
    if mcu.target.pio and block in (0, 1) and offset in (0x04, 0xD4, 0xEC, 0x104, 0x11C):
        return [0x0F000F00 if offset == 0x04 else 0]  # every FIFO empty; at the program's start
    return None


MEMBERS: dict[str, Any] = {"asm_pio": asm_pio, "PIO": PIO, "StateMachine": StateMachine, "DMA": DMA}
