"""I2S in LCD mode, on the ESP32 and the S2. See "I2S Controller" in their reference manuals.

The format and the bursts are set as in ESP32-HUB75-MatrixPanel-DMA, which has run on silicon.
"""

from ...port.runtime import const
from . import Parallel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ...port.pins import Pin

_CONF = const(0x08)
_TX_RESETS = const(0x05)  # of the transmitter and its FIFO
_TX_START = const(0x10)
_RX_START = const(0x20)
_TX_DMA_EQUAL = const(0x1000000)
_PRE_REQ_EN = const(0x4000000)

_FIFO_CONF = const(0x20)
_SINGLE_16_BITS = const(0x82000)  # TX_FIFO_MOD 1, forced
_CONF_CHAN = const(0x2C)
_OUT_LINK = const(0x30)
_LINK_STOP = const(0x10000000)
_LINK_START = const(0x20000000)
_OUT_EOF_DES_ADDR = const(0x38)
_LC_CONF = const(0x60)
_OUT_RST = const(0x02)
_BURSTS = const(0xA00)  # of data and descriptors
_CONF2 = const(0xA8)
_WRX2_EN = const(0x02)
_LCD_EN = const(0x20)
_CLKM_CONF = const(0xAC)
_CLK_EN = const(0x100000)
_PLL_160M = const(0x400000)  # on the S2; the ESP32 has it unless told otherwise
_SAMPLE_RATE_CONF = const(0xB0)


class _I2s(Parallel):
    if TYPE_CHECKING:
        _base: int

        def _set_format(self) -> None: ...

    def __init__(self, pins: "Sequence[Pin]") -> None:
        super().__init__(pins)
        self._eof = self._base + _OUT_EOF_DES_ADDR

    def _serves_another(self) -> bool:
        conf, as_lcd = self._mem[self._base + _CONF], self._mem[self._base + _CONF2] & _LCD_EN
        return bool(conf & _RX_START or (conf & _TX_START and not as_lcd))

    def start(self, descriptor: int, divider: int, prescale: int) -> None:
        mem, base = self._mem, self._base
        self._power_up()
        mem[base + _CLKM_CONF] = _CLK_EN | 1 << 14 | divider  # and a fraction of 0/1
        self._change(base + _SAMPLE_RATE_CONF, 0x3F03F, 8 * self.size << 12 | prescale)
        mem[base + _CONF2] = _LCD_EN
        mem[base + _CONF_CHAN] = 1  # both channels carry the same sample
        self._set_format()
        self._pulse(base + _CONF, _TX_RESETS)
        self._pulse(base + _LC_CONF, _OUT_RST)
        mem[base + _LC_CONF] = _BURSTS
        mem[base + _OUT_LINK] = _LINK_START | descriptor & 0xFFFFF
        self._change(base + _CONF, 0, _TX_START)  # Python takes longer than the FIFO needs to fill

    def _stop(self) -> None:
        mem, base = self._mem, self._base
        mem[base + _CONF] = 0
        mem[base + _OUT_LINK] = _LINK_STOP
        mem[base + _CONF2] = 0


class Esp32I2s(_I2s):
    """The second of its two, as only that one can take a sample from each byte."""

    name, swap, ram = "I2S1", 2, (0x3FFAE000, 0x40000000)
    _base, _out_sel, _clocks, _resets, _bit = 0x3FF6D000, 0x3FF44530, 0x3FF000C0, 0x3FF000C4, 1 << 21

    def _set_format(self) -> None:
        self._signal = 166 if self.size == 1 else 174
        self._mem[self._base + _CONF] = 0
        self._change(self._base + _FIFO_CONF, 0, _SINGLE_16_BITS)
        self._change(self._base + _CONF2, 0, _WRX2_EN if self.size == 1 else 0)


class S2I2s(_I2s):
    name, ram, code_ram = "I2S0", (0x3FFB0000, 0x40000000), (0x3FFB8000, 0x40000000)
    _base, _out_sel, _clocks, _resets, _bit = 0x3F40F000, 0x3F404554, 0x3F4C0040, 0x3F4C0048, 1 << 4

    def _set_format(self) -> None:
        self._signal = 159 if self.size == 1 else 151
        self._change(self._base + _CLKM_CONF, 0, _PLL_160M)
        self._mem[self._base + _CONF] = _TX_DMA_EQUAL | _PRE_REQ_EN
