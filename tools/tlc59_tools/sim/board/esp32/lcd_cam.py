"""The S3's LCD_CAM as an i80 bus, and the GDMA channels that can feed it.

Fields are from ESP-IDF's lcd_cam_reg.h and gdma_reg.h, and the order of set-up from its
esp_lcd_panel_io_i80.c, esp_lcd_panel_rgb.c and gdma.c.
"""

from .memory import Memory
from .registers import Field, Registers
from .stream import Format, Stream

_LCD_DATA_OUT0 = 133
_TRIG_PERIPH_LCD0 = 5
_SOURCE_HZ = {1: 40e6, 2: 240e6, 3: 160e6}
CHANNELS, CHANNEL_STRIDE = 5, 0xC0


class GdmaChannel(Registers):
    NAME = "GDMA"
    PULSES = ("outlink_start", "outlink_stop")
    fields = {  # noqa: RUF012
        "peri_in_sel": Field(0x48, 0, 6, 0x3F),
        "out_rst": Field(0x60, 0),
        "out_eof_mode": Field(0x60, 3, 1, 1),
        "outdscr_burst_en": Field(0x60, 4),
        "out_data_burst_en": Field(0x60, 5),
        "out_check_owner": Field(0x64, 12),
        "outlink_addr": Field(0x80, 0, 20),
        "outlink_stop": Field(0x80, 20),
        "outlink_start": Field(0x80, 21),
        "out_eof_des_addr": Field(0x88, 0, 32),
        "peri_out_sel": Field(0xA8, 0, 6, 0x3F),
    }

    def __init__(self, memory: Memory, stream: Stream) -> None:
        self._memory, self._stream = memory, stream
        self.link = 0
        self.reset()

    def reset(self) -> None:
        super().reset()
        self._halt()
        self._is_reset = False

    def _halt(self) -> None:
        if self.link:
            self._stream.stop()
        self.link = 0

    def changed(self, names: set[str]) -> None:
        if self["out_rst"] or self["outlink_stop"]:
            self._halt()
        self.need(not (self.link and names), f"stop it before changing {', '.join(sorted(names))}")
        self._is_reset |= "out_rst" in names and not self["out_rst"]
        if self["outlink_start"]:
            self.need(self._is_reset, "pulse out_rst before outlink_start")
            self.expect(out_rst=0, peri_out_sel=_TRIG_PERIPH_LCD0)
            self.link, self._is_reset = self._memory.first(self["outlink_addr"]), False

    def on_eof(self, address: int) -> None:
        self["out_eof_des_addr"] = address


class GdmaMisc(Registers):
    NAME = "GDMA"
    fields = {"clk_en": Field(0x08, 4)}  # noqa: RUF012  # MISC_CONF, which follows the channels


class LcdCam(Registers):
    NAME = "LCD_CAM"
    PULSES = ("update", "reset", "afifo_reset")
    fields = {  # noqa: RUF012
        "clkcnt_n": Field(0x00, 0, 6),
        "clk_equ_sysclk": Field(0x00, 6),
        "clkm_div_num": Field(0x00, 9, 8),
        "clk_sel": Field(0x00, 29, 2),
        "clk_en": Field(0x00, 31),
        "cam_start": Field(0x08, 29),
        "always_out_en": Field(0x14, 13),
        "update": Field(0x14, 20),
        "2byte_en": Field(0x14, 23),
        "dout": Field(0x14, 24),
        "dummy": Field(0x14, 25),
        "start": Field(0x14, 27),
        "reset": Field(0x14, 28),
        "dummy_cyclelen": Field(0x14, 29, 2),
        "afifo_threshold_num": Field(0x18, 1, 5, 17),
        "bk_en": Field(0x18, 26),
        "afifo_reset": Field(0x18, 27),
    }

    def __init__(self, stream: Stream, channels: list[GdmaChannel]) -> None:
        self._stream, self._channels = stream, channels
        self.reset()

    def reset(self) -> None:
        super().reset()
        self._stream.clear()
        self._to_reset, self._updated = {"reset", "afifo_reset"}, False

    def changed(self, names: set[str]) -> None:
        if self["reset"] or not self["start"]:
            self._stream.stop()
        self.need(not (self._stream.running and names), f"stop it before changing {', '.join(sorted(names))}")
        if self["afifo_reset"]:
            self.need(not any(it.link for it in self._channels), "afifo_reset loses what GDMA has sent")
        self._to_reset -= names
        self._updated = "update" in names or (self._updated and names <= {"start"})
        if "start" in names and self["start"]:
            self._start()

    def _start(self) -> None:
        feeding = [channel for channel in self._channels if channel["peri_out_sel"] == _TRIG_PERIPH_LCD0]
        self.need(len(feeding) == 1 and feeding[0].link, "one GDMA channel must be started before it is")
        self.need(not self._to_reset, f"pulse {', '.join(sorted(self._to_reset))} before start")
        self.need(self._updated, "set update after the last change, before start")
        self.expect(clk_en=1, always_out_en=1, dout=1, bk_en=1)
        self.need(self["clk_sel"] and self["clkm_div_num"] != 1, "it needs a clock, divided by 2 or more")
        self.need(self["clkcnt_n"], "clkcnt_n cannot be 0")
        cycles = (self["clkm_div_num"] or 256) * (1 if self["clk_equ_sysclk"] else self["clkcnt_n"] + 1)
        form = Format(8 << self["2byte_en"], _LCD_DATA_OUT0, 1e9 * cycles / _SOURCE_HZ[self["clk_sel"]])
        self._to_reset = {"afifo_reset"}
        self._stream.start(feeding[0].link, form, bool(feeding[0]["out_check_owner"]), feeding[0].on_eof)
