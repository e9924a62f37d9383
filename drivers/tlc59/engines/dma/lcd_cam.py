"""The S3's LCD_CAM as an endless i80 bus, fed by a GDMA channel.

Its dummy phase and its start are as in ESP32-HUB75-MatrixPanel-DMA, which has run on silicon.
"""

from ...port.runtime import const, load
from ...port.validate import Unavailable
from . import Parallel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ...port.pins import Pin

_LCD_CLOCK = 0x60041000
_ON_PLL_160M = 0xE0000000
_CAM_CTRL1 = 0x60041008
_CAM_START = const(0x20000000)
_LCD_USER = 0x60041014
_ENDLESS_DATA = const(0x1002000)  # DOUT and ALWAYS_OUT_EN
_DUMMY_PHASE = const(0x22000000)  # of two cycles, without which the first samples can be wrong
_UPDATE = const(0x100000)
_TWO_BYTES = const(0x800000)
_START = const(0x8000000)
_RESET = const(0x10000000)
_LCD_MISC = 0x60041018
_BK_EN = const(0x4000000)
_AFIFO_RESET = const(0x8000000)

_GDMA = 0x6003F000
_GDMA_BIT = const(0x40)
_CHANNEL = const(0xC0)
_OUT_CONF0 = const(0x60)
_OUT_RST = const(0x01)
_BURSTS = const(0x38)  # of data and descriptors, with the usual EOF mode
_OUT_LINK = const(0x80)
_LINK_STOP = const(0x100000)
_LINK_START = const(0x200000)
_OUT_EOF_DES_ADDR = const(0x88)
_OUT_PERI_SEL = const(0xA8)
_LCD = const(5)
_NOBODY = const(0x3F)
_MISC_CONF = const(0x3C8)
_GDMA_CLK_EN = const(0x10)


class LcdCam(Parallel):
    name, ram, code_ram = "LCD_CAM", (0x3FC88000, 0x3FD00000), (0x3FC88000, 0x3FCF0000)
    _signal, _out_sel, _clocks, _resets, _bit = 133, 0x60004554, 0x600C001C, 0x600C0024, 1 << 8

    def __init__(self, pins: "Sequence[Pin]") -> None:
        super().__init__(pins)
        # ESP-IDF resets all of GDMA when it takes its first channel, and cuts its clock after the last.
        # Its SHA driver takes one for good at the first long message, after which it does neither.
        hashlib = load("hashlib")
        if hashlib:
            hashlib.sha256(bytes(1024)).digest()
        channels = [_GDMA + _CHANNEL * number for number in (4, 3, 2, 1, 0)]  # it hands them out upward
        self._owners = []
        if self._read(self._clocks) & ~self._read(self._resets) & _GDMA_BIT:
            self._owners = [self._mem[at + _OUT_PERI_SEL] for at in channels]
            channels = [at for at, owner in zip(channels, self._owners) if owner == _NOBODY]
        if not channels:
            raise Unavailable("all five GDMA channels are in use; deinit() an SPI or I2S")
        self._conf, self._link = channels[0] + _OUT_CONF0, channels[0] + _OUT_LINK
        self._eof, self._owner = channels[0] + _OUT_EOF_DES_ADDR, channels[0] + _OUT_PERI_SEL

    def _serves_another(self) -> bool:
        return _LCD in self._owners or bool(self._mem[_CAM_CTRL1] & _CAM_START)  # a restart resets GDMA

    def start(self, descriptor: int, divider: int, prescale: int) -> None:
        mem, user = self._mem, _ENDLESS_DATA | _DUMMY_PHASE | _TWO_BYTES * (self.size - 1)
        self._change(self._clocks, 0, _GDMA_BIT)
        self._change(self._resets, _GDMA_BIT, 0)  # no pulse: others may be using it
        self._change(_GDMA + _MISC_CONF, 0, _GDMA_CLK_EN)
        self._power_up()
        mem[_LCD_CLOCK] = _ON_PLL_160M | divider << 9 | prescale - 1
        mem[_LCD_USER] = user | _RESET
        self._change(_LCD_MISC, 0, _BK_EN | _AFIFO_RESET)
        mem[self._conf] = _BURSTS | _OUT_RST
        mem[self._conf] = _BURSTS
        mem[self._owner] = _LCD
        mem[self._link] = _LINK_START | descriptor & 0xFFFFF
        mem[_LCD_USER] = user | _UPDATE
        mem[_LCD_USER] = user | _UPDATE | _START

    def _stop(self) -> None:
        mem = self._mem
        mem[_LCD_USER] = _RESET | _UPDATE
        if mem[self._owner] == _LCD:  # or ESP-IDF has taken it
            mem[self._link] = _LINK_STOP
            mem[self._owner] = _NOBODY
