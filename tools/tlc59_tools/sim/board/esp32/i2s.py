"""I2S in LCD mode: the ESP32's I2S1 and the S2's I2S0.

Fields are from ESP-IDF's i2s_reg.h, and the order of set-up from its esp_lcd_panel_io_i2s.c. That driver
spends a word on each of the ESP32's samples; how I2S1 packs them closer is from esp-hal's i2s/parallel.rs.
ESP32-HUB75-MatrixPanel-DMA gets the same order with the format's bits all clear. A mixture is refused.
"""

from .memory import Memory
from .registers import Field, Registers
from .stream import Format, Stream

_PLL_HZ = 160e6
_SHARED = {
    "tx_reset": Field(0x08, 0),
    "tx_fifo_reset": Field(0x08, 2),
    "tx_start": Field(0x08, 4),
    "rx_start": Field(0x08, 5),
    "tx_right_first": Field(0x08, 8, 1, 1),
    "rx_right_first": Field(0x08, 9, 1, 1),
    "tx_mono": Field(0x08, 14),
    "rx_data_num": Field(0x20, 0, 6, 32),
    "tx_data_num": Field(0x20, 6, 6, 32),
    "dscr_en": Field(0x20, 12, 1, 1),
    "tx_fifo_mod": Field(0x20, 13, 3),
    "tx_fifo_mod_force_en": Field(0x20, 19),
    "tx_chan_mod": Field(0x2C, 0, 3),
    "outlink_addr": Field(0x30, 0, 20),
    "outlink_stop": Field(0x30, 28),
    "outlink_start": Field(0x30, 29),
    "out_eof_des_addr": Field(0x38, 0, 32),
    "out_rst": Field(0x60, 1),
    "out_eof_mode": Field(0x60, 8, 1, 1),
    "outdscr_burst_en": Field(0x60, 9),
    "out_data_burst_en": Field(0x60, 11),
    "check_owner": Field(0x60, 12),
    "lcd_tx_wrx2_en": Field(0xA8, 1),
    "lcd_en": Field(0xA8, 5),
    "clkm_div_num": Field(0xAC, 0, 8, 4),
    "clkm_div_b": Field(0xAC, 8, 6),
    "clkm_div_a": Field(0xAC, 14, 6),
    "clk_en": Field(0xAC, 20),
    "tx_bck_div_num": Field(0xB0, 0, 6, 6),
    "rx_bck_div_num": Field(0xB0, 6, 6, 6),
    "tx_bits_mod": Field(0xB0, 12, 6, 16),
    "rx_bits_mod": Field(0xB0, 18, 6, 16),
}
_RESETS = {"tx_reset", "tx_fifo_reset", "out_rst"}


class _I2s(Registers):
    PULSES = ("outlink_start", "outlink_stop")

    def __init__(self, memory: Memory, stream: Stream) -> None:
        self._memory, self._stream = memory, stream
        self.reset()

    def reset(self) -> None:
        super().reset()
        self._stream.clear()
        self._to_reset, self._link = set(_RESETS), 0

    def _format(self, sample_ns: float) -> Format:
        raise NotImplementedError

    def changed(self, names: set[str]) -> None:
        raised = {name for name in names if self[name]}
        if raised & (_RESETS | {"outlink_stop"}) or "tx_start" in names - raised:
            self._stream.stop()
            self._link = 0
        self.need(not (self._stream.running and names), f"stop it before changing {', '.join(sorted(names))}")
        self._to_reset -= names - raised
        if "outlink_start" in raised:
            self.need(not self._to_reset, f"pulse {', '.join(sorted(self._to_reset))} before outlink_start")
            self._link = self._memory.first(self["outlink_addr"])
        if "tx_start" in raised:
            self._start()

    def _start(self) -> None:
        self.need(self._link, "outlink_start must fill the FIFO before tx_start")
        self.expect(lcd_en=1, dscr_en=1, tx_chan_mod=1, clkm_div_b=0)
        self.expect(**dict.fromkeys(_RESETS, 0))
        self.need(min(self["clkm_div_num"], self["tx_bck_div_num"]) >= 2, "both dividers must be 2 or more")
        self.need(self["tx_bits_mod"] in (8, 16), "tx_bits_mod must be 8 or 16")
        # A sample goes out as both channels, so it takes two bit clocks.
        form = self._format(2e9 * self["clkm_div_num"] * self["tx_bck_div_num"] / _PLL_HZ)
        self._to_reset = set(_RESETS)
        self._stream.start(self._link, form, bool(self["check_owner"]), self._on_eof)

    def _on_eof(self, address: int) -> None:
        self["out_eof_des_addr"] = address


class Esp32I2s1(_I2s):
    NAME = "I2S1"
    fields = _SHARED | {"tx_msb_right": Field(0x08, 16, 1, 1), "rx_msb_right": Field(0x08, 17, 1, 1)}
    _DATA_OUT0 = 166

    def _format(self, sample_ns: float) -> Format:
        as_idf = self["tx_right_first"]
        self.expect(tx_fifo_mod=1, tx_fifo_mod_force_en=1, tx_mono=as_idf, tx_msb_right=as_idf)
        if self["tx_bits_mod"] == 8:
            return Format(8, self._DATA_OUT0, sample_ns / 2, halves_swapped=True)
        return Format(16, self._DATA_OUT0 + 8, sample_ns, halves_swapped=True)


class S2I2s0(_I2s):
    NAME = "I2S0"
    fields = _SHARED | {
        "tx_lsb_first_dma": Field(0x08, 18, 1, 1),
        "rx_lsb_first_dma": Field(0x08, 19, 1, 1),
        "tx_dma_equal": Field(0x08, 24),
        "pre_req_en": Field(0x08, 26),
        "clk_sel": Field(0xAC, 21, 2),
    }
    _DATA_OUT0, _BUS_WIDTH = 143, 24

    def _format(self, sample_ns: float) -> Format:
        as_idf = self["tx_right_first"]
        self.expect(clk_sel=2, tx_dma_equal=1, tx_fifo_mod=0, tx_mono=0)
        self.expect(tx_lsb_first_dma=as_idf, pre_req_en=1 - as_idf)
        bits = self["tx_bits_mod"]
        return Format(bits, self._DATA_OUT0 + self._BUS_WIDTH - bits, sample_ns)
