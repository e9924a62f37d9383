"""The registers of a PIO block (RP2040 datasheet, 3.7) that can be reached by address."""

from dataclasses import replace

from ..absent import NotSimulated
from . import Pio
from .program import PINCTRL

BASE, STRIDE, SIZE = 0x50200000, 0x100000, 0x4000
TXF = 0x10
_CTRL, _FSTAT, _IRQ, _MACHINES, _GPIOBASE = 0x00, 0x04, 0x30, 0xC8, 0x168
_MACHINE_SIZE, _CLKDIV, _ADDR, _INSTR, _PINCTRL = 0x18, 0x00, 0x0C, 0x10, 0x14
_STORE_CYCLES = 16  # of a viper loop that does nothing else


class Registers:
    def __init__(self, pio: Pio, block: int) -> None:
        self._pio, self._block = pio, pio.blocks[block]
        self._machines = pio.machines[4 * block : 4 * block + 4]

    def read(self, offset: int) -> int:
        """A program that looks at FSTAT or ADDR is waiting, so those let what was sent go out."""
        pio = self._pio
        index, register = divmod(offset - _MACHINES, _MACHINE_SIZE)
        if offset == _CTRL:
            return sum(pio.is_enabled(machine) << bit for bit, machine in enumerate(self._machines))
        if offset == _FSTAT:
            for machine in self._machines:
                pio.finish(machine)
            return 0xF00 | sum((not it.feed.loops) << 24 + bit for bit, it in enumerate(self._machines))
        if offset == _GPIOBASE and len(pio.blocks) > 2:
            return self._block.base
        if 0 <= index < 4 and register == _ADDR:
            pio.finish(self._machines[index])
            return self._machines[index].pc
        if 0 <= index < 4 and register == _PINCTRL:
            settings = self._machines[index].settings
            return sum(getattr(settings, name) << low for name, (low, _) in PINCTRL.items())
        raise NotSimulated(f"reading PIO register 0x{offset:03X}")

    def write(self, offset: int, value: int) -> None:
        alias, offset = divmod(offset, 0x1000)
        if alias:  # XOR, set and clear
            old = self.read(offset)
            value = (old ^ value, old | value, old & ~value)[alias - 1]
        index, register = divmod(offset - _MACHINES, _MACHINE_SIZE)
        if offset == _CTRL:
            for bit, machine in enumerate(self._machines):
                if value >> 4 + bit & 1:
                    machine.restart()
                self._pio.enable(machine, bool(value >> bit & 1))
        elif offset == _IRQ:
            self._block.raised = {
                flag: at for flag, at in self._block.raised.items() if not value >> flag & 1
            }
        elif 0 <= index < 4 and register == _INSTR:
            self._pio.execute(self._machines[index], value & 0xFFFF)
            self._pio.let_pass(_STORE_CYCLES)
        elif 0 <= index < 4 and register == _CLKDIV and value >> 16 and not value & 0xFFFF:
            machine = self._machines[index]
            self._pio.configure(machine, replace(machine.settings, divider=value >> 16))
        elif 0 <= index < 4 and register == _PINCTRL:
            fields = {name: value >> low & (1 << width) - 1 for name, (low, width) in PINCTRL.items()}
            machine = self._machines[index]
            self._pio.configure(machine, replace(machine.settings, **fields))  # type: ignore[arg-type]
        else:
            raise NotSimulated(f"writing PIO register 0x{offset:03X}")
