"""What is particular to an ESP32: its CPU scan's speed, its SPI's pins, and the RAM that Wi-Fi needs."""

import gc
import runpy
import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest

import tlc59
from host_tests.boards import Board
from host_tests.light import lit_leds, row_rates
from tlc59.matrix import blueprint_setup
from tlc59.port import radio_setup
from tlc59_tools import resources


def bundled(board, name):
    hardware = runpy.run_path(str(resources.find_board(name)))["hardware"]
    board.display = board.wire(hardware)
    return hardware


@pytest.mark.parametrize(("chip", "name"), [("esp32", "esp32_hub75"), ("esp32s3", "esp32_s3_hub75")])
def test_the_cpu_scan_of_64x32_is_deep_steady_and_bright_on_half_the_cpu(chip, name):
    with Board(f"{chip}/viper") as board, bundled(board, name).matrix() as matrix:
        matrix.fill(0xFFFF)
        matrix.show()
        matrix.wait()
        flashes = board.display.record()
        light = board.display.light(10 / matrix.refresh_rate)
        assert matrix.bits >= 5 and min(row_rates(flashes)) >= 150
        assert 16 * np.min(light) >= 0.25
        frame = [it for it in flashes if it.start < flashes[0].start + 0.9e9 / matrix.refresh_rate]
        assert (frame[-1].end - frame[0].start) * matrix.refresh_rate <= 0.5e9


LINES = {
    "one": (4,),
    "three": (4, 5, 6),
    "six": (4, 5, 6, 7, 15, 16),
    "six in two registers": (4, 40, 6, 41, 15, 42),
}


@pytest.mark.parametrize("lines", LINES)
@pytest.mark.parametrize("part", ["TLC59281", "TLC59283"])
@pytest.mark.parametrize("more", [{}, {"invert": ("sin", "sclk", "lat", "blank")}, {"baudrate": 3_000_000}])
@pytest.mark.parametrize("brightness", [1, 0.37])
def test_planes_that_shine_while_the_next_is_shifted_keep_their_weights(lines, part, more, brightness):
    pins = {"sin": LINES[lines], "sclk": 12, "lat": 10, "blank": 9, "address": (17, 18, 8)}
    count = len(LINES[lines])
    with Board("esp32s3/viper") as board:
        board.display = board.wire(part, chips=4, invert=more.get("invert", ()), **pins)
        board.display.chips.clean_hz = more.get("baudrate", 35e6) + 1
        with tlc59.Matrix(getattr(tlc59, part), 64, 8 * count, bits=6, gamma=1, **pins, **more) as matrix:
            levels = np.random.default_rng(1).integers(0, 64, (count, 8, 64))
            matrix.brightness = brightness
            matrix.show(np.round(levels * 255 / 63).astype(np.uint8).tobytes())
            seen = np.array(board.picture(matrix, 0.05)).reshape(8, count, 64).transpose(1, 0, 2)
            assert 63 * seen / seen.max() == pytest.approx(levels, abs=0.3)


def test_with_no_timer_dimming_keeps_the_pace_and_the_light_follows():
    with (
        Board("esp32/viper") as board,
        bundled(board, "esp32_hub75").matrix(background=False, bits=5) as matrix,
    ):
        shares = []
        for matrix.brightness in (1, 0.5, 0.2):
            matrix.fill(0xFFFF)
            matrix.show()
            began, before = board.seconds, board.display.on_time()[0][0]
            matrix.refresh(0.05)
            shares.append((board.display.on_time()[0][0] - before) / (board.seconds - began))
        assert [share / shares[0] for share in shares] == pytest.approx([1, 0.5, 0.2], rel=0.04)


@pytest.mark.parametrize("engine", [None, "dma"])
def test_the_s3s_tlc59482_panel_shows_its_corners(engine):
    with Board("esp32s3/viper") as board, bundled(board, "esp32_s3_tlc59482").matrix(engine=engine) as matrix:
        matrix.pixel(0, 0, 0xF800)
        matrix.pixel(31, 15, 0x001F)
        matrix.show()
        assert board.lit_pixels(matrix) == {(0, 0), (5 * 32 + 31, 7)}


@pytest.mark.parametrize("name", ["lat", "blank"])
def test_a_pin_that_the_spi_takes_as_miso_is_refused_and_works_once_it_does_not(name):
    pins = {"lat": 4, "blank": 5} | {name: 19}
    with Board("esp32/spi") as board:
        from machine import SPI

        display = board.wire("TLC59283", sin=23, sclk=18, **pins)
        with pytest.raises(ValueError, match=f"pin 19 is both {name} and this SPI's MISO; .* another miso="):
            tlc59.TLC59283(spi=SPI(2), **pins)
        with tlc59.TLC59283(spi=SPI(2, miso=None), **pins) as leds:
            leds[3] = 1
            leds.show()
            assert display.sinking() == [3]


def test_a_refused_engine_does_not_advise_the_slowest():
    with (
        Board("esp32/viper"),
        pytest.raises(ValueError, match="leave out engine= to get the fastest") as error,
    ):
        tlc59.TLC59283(sin=23, sclk=18, lat=19, engine="pio")
    assert '"pins"' not in str(error.value)


class SplitHeap:
    """MicroPython's heap on an ESP32, which grows as py/gc.c has it, and ESP-IDF's. In KB."""

    HEAP_DATA = 4

    def __init__(self, block, monkeypatch):
        self.block, self.total, self.used = block, 112, 76
        self._stack, self._pieces, self._threads = 0, 0, []
        modules = {"esp32": self, "_thread": self}
        monkeypatch.setattr(radio_setup, "load", modules.get)
        monkeypatch.setattr(radio_setup, "time", SimpleNamespace(sleep_ms=self._idle))
        monkeypatch.setattr(radio_setup, "bytearray", self._piece, False)
        monkeypatch.setattr(gc, "mem_free", lambda: 1000 * (self.total - self.used + self.block), False)
        monkeypatch.setattr(gc, "mem_alloc", lambda: 1000 * self.used, False)

    allocate_lock = staticmethod(threading.Lock)

    def idf_heap_info(self, kind):
        return [(0, 1000 * self.block, 1000 * self.block, 0)]

    def stack_size(self, size):
        before, self._stack = self._stack, size
        return before

    def start_new_thread(self, function, arguments):
        self.block -= self._stack / 1000
        self._threads.append((threading.Thread(target=function, daemon=True), self._stack / 1000))
        self._threads[-1][0].start()

    def _idle(self, ms):
        while self._threads:
            thread, stack = self._threads.pop()
            thread.join(5)
            self.block += stack * (not thread.is_alive())

    def _piece(self, size):
        self._pieces += size / 1000
        self.take(self._pieces)
        self.used -= self._pieces

    def take(self, size):
        if self.used + size > self.total:
            area = min(self.block, self.total)
            if self.used + size > self.total + area:
                raise MemoryError
            self.block, self.total = self.block - area, self.total + area
        self.used += size


@pytest.mark.parametrize(
    ("block", "takes", "left"), [(56, 42, 36), (56, 20, 36), (56, 70, 0), (200, 42, 88), (20, 42, 0)]
)
def test_a_small_panel_leaves_wifi_its_ram_and_a_large_one_is_still_built(block, takes, left, monkeypatch):
    with Board("esp32/viper") as board, monkeypatch.context() as patch:
        hardware, heap, paint = (
            bundled(board, "esp32_devkitc"),
            SplitHeap(block, patch),
            blueprint_setup.make_painter,
        )
        patch.setattr(blueprint_setup, "ON_A_BOARD", True)
        patch.setattr(
            blueprint_setup, "make_painter", lambda *arguments: heap.take(takes) or paint(*arguments)
        )
        with hardware.matrix() as matrix:
            assert (round(heap.block), heap.stack_size(0)) == (left, 0)
            matrix.pixel(3, 2, 255)
            matrix.show()
            time.sleep(0.02)
            assert lit_leds(board.display.on_time()) == {(3, 2)}
