"""What `machine.mem32` reaches on the ESP32, S2 and S3: the peripherals that play a stream from memory.

Addresses are from each chip's reg_base.h, soc.h and dport_reg.h or system_reg.h in ESP-IDF 5.2.
"""

from typing import TYPE_CHECKING, NamedTuple

from .gpio import INPUTS, Gpio, Inputs
from .i2s import Esp32I2s1, S2I2s0
from .lcd_cam import CHANNEL_STRIDE, CHANNELS, GdmaChannel, GdmaMisc, LcdCam
from .memory import Memory
from .native_code import NativeCode
from .registers import Registers, SetupError
from .stream import Stream

if TYPE_CHECKING:
    from ..mcu import Mcu


class _Chip(NamedTuple):
    dma_ram: range
    code_ram: range  # of that, what native code can be put in
    psram: range
    gpio: int
    func0_out_sel_cfg: int
    perip_clk_en: int
    perip_rst_en: int
    held_in_reset: int = 0


CHIPS = {
    "ESP32": _Chip(
        range(0x3FFAE000, 0x40000000),
        range(0),  # its bytes lie in another order there
        range(0x3F800000, 0x3FC00000),
        0x3FF44000,
        0x530,
        0x3FF000C0,
        0x3FF000C4,
    ),
    "ESP32S2": _Chip(
        range(0x3FFB0000, 0x40000000),
        range(0x3FFB8000, 0x40000000),
        range(0x3F500000, 0x3FF80000),
        0x3F404000,
        0x554,
        0x3F4C0040,
        0x3F4C0048,
    ),
    "ESP32S3": _Chip(
        range(0x3FC88000, 0x3FD00000),
        range(0x3FC88000, 0x3FCF0000),
        range(0x3C000000, 0x3E000000),
        0x60004000,
        0x554,
        0x600C001C,
        0x600C0024,
        held_in_reset=0x1FE,
    ),
}
_PAGE = 0x1000
_GDMA_BIT = 6


class _Peripheral(NamedTuple):
    addresses: range
    bit: int  # in the clock and reset registers
    registers: Registers


class Soc:
    """Stands in for `mem32`. A soft reset stops none of it."""

    def __init__(self, mcu: "Mcu", name: str) -> None:
        self._mcu, self._chip = mcu, CHIPS[name]
        self.memory = memory = Memory(mcu.memory, self._chip.dma_ram)
        self.native_code = NativeCode(len(self._chip.code_ram))
        self._gpio = Gpio(mcu.pads, self._chip.func0_out_sel_cfg)
        mcu.memory.attach(self._chip.gpio + INPUTS.start, len(INPUTS), Inputs(self._gpio, mcu.timeline))
        self.stream = stream = Stream(mcu.timeline, memory, self._gpio)
        self._system = {self._chip.perip_clk_en: 0, self._chip.perip_rst_en: self._chip.held_in_reset}
        self._peripherals: list[_Peripheral] = []
        if name == "ESP32":
            self._add(0x3FF6D000, _PAGE, 21, Esp32I2s1(memory, stream))
        elif name == "ESP32S2":
            self._add(0x3F40F000, _PAGE, 4, S2I2s0(memory, stream))
        else:
            channels = [GdmaChannel(memory, stream) for _ in range(CHANNELS)]
            for number, registers in enumerate([*channels, GdmaMisc()]):
                self._add(0x6003F000 + number * CHANNEL_STRIDE, CHANNEL_STRIDE, _GDMA_BIT, registers)
            self._add(0x60041000, _PAGE, 8, LcdCam(stream, channels))

    def _add(self, base: int, size: int, bit: int, registers: Registers) -> None:
        registers.reset()
        self._peripherals.append(_Peripheral(range(base, base + size), 1 << bit, registers))

    def use_psram(self) -> None:
        """From now on buffers lie in external RAM, as in a SPIRAM build."""
        memory = self._mcu.memory
        memory.heap = self._chip.code_ram
        if memory.heap:
            memory.addressof(self.native_code.ram)
        memory.heap = self._chip.psram

    def restart(self) -> None:
        """As esp_restart, which a panic calls too. Of all that is here, it resets only the S3's GDMA."""
        for peripheral in self._peripherals:
            if peripheral.bit == 1 << _GDMA_BIT:
                peripheral.registers.reset()

    def _at(self, address: int) -> _Peripheral:
        for peripheral in self._peripherals:
            if address in peripheral.addresses:
                return peripheral
        raise NotImplementedError(f"the simulator has no register at 0x{address:08X}")

    def _works(self, peripheral: _Peripheral) -> bool:
        clocks, resets = self._system.values()
        return bool(clocks & ~resets & peripheral.bit)

    def __getitem__(self, address: int) -> int:
        self._mcu.timeline.sleep(0)
        if address in self._system:
            word = self._system[address]
        elif 0 <= address - self._chip.gpio < _PAGE:
            word = self._gpio.read(address - self._chip.gpio)
        else:
            peripheral = self._at(address)
            word = peripheral.registers.read(address - peripheral.addresses.start) * self._works(peripheral)
        return word - (word >> 31 << 32)  # as MicroPython's does

    def __setitem__(self, address: int, word: int) -> None:
        if self._mcu.memory.in_ram(address):
            self._mcu.memory.write(address, word)
            return
        self._mcu.operate()
        word &= 0xFFFFFFFF
        if address in self._system:
            self._system[address] = word
            for peripheral in self._peripherals:
                if not self._works(peripheral):
                    peripheral.registers.reset()
        elif 0 <= address - self._chip.gpio < _PAGE:
            self._gpio.write(address - self._chip.gpio, word)
        else:
            peripheral = self._at(address)
            if not self._works(peripheral):
                raise SetupError(f"{peripheral.registers.NAME}: give it its clock and end its reset first")
            peripheral.registers.write(address - peripheral.addresses.start, word)
