"""engine="dma" on the fakes of the ESP32 family's peripherals, judged by the light of the chip models."""

import asyncio
import itertools
import random
import runpy
import sys
import time
from itertools import pairwise

import numpy as np
import pytest

import tlc59
from host_tests import light
from host_tests.boards import GATE, LAT, ON_OFF, Board
from tlc59 import ChainRows, CounterRows, ShiftRows
from tlc59_tools import resources
from tlc59_tools.sim.board.esp32.gpio import Inputs
from tlc59_tools.sim.board.esp32.stream import Stream

CHIPS = ("esp32", "esp32s2", "esp32s3")
every_chip = pytest.mark.parametrize("chip", CHIPS)
SPARE_PINS = (12, 13, 14, 15, 16, 17, 18, 19, 21, 32, 33, 26, 27)
SMALL = {"address": SPARE_PINS[:2]}


class Rig(Board):
    """A panel with one LED for each pixel, so that a picture is the same shape as its light."""

    def __init__(self, chip="esp32"):
        super().__init__(f"{chip}/dma")

    def panel(self, width=16, height=4, part="TLC59283", bits=4, model=None, **wiring):
        settings = {name: wiring.pop(name) for name in ("baudrate", "row_gap_us") if name in wiring}
        pins = {"sin": self.sin, "sclk": self.sclk, "lat": LAT, "blank": GATE} | wiring
        if not hasattr(self, "display"):
            chips = -(-(width + len(getattr(wiring.get("rows"), "channels", ()))) // 16)
            self.display = self.wire(part, chips=chips, **pins, **model or {})
        return tlc59.Matrix(
            getattr(tlc59, part), width, height, engine="dma", bits=bits, gamma=1, **pins, **settings
        )

    def hub75(self, name):
        """Wires that bundled 64x32 panel, and gives its Wiring."""
        hardware = runpy.run_path(str(resources.find_board(name)))["hardware"]
        pins = {line: hardware.options[line] for line in ("sin", "sclk", "lat", "blank", "address")}
        self.display = self.wire("TLC59283", chips=4, **pins)
        return hardware

    def hub75_picture(self, matrix):
        """A row's channels are R1 G1 B1 R2 G2 B2, 64 of each, and the last of them is the leftmost."""
        return self.shares(matrix).reshape(16, 2, 3, 64).transpose(1, 0, 3, 2).reshape(32, 64, 3)[:, ::-1]

    def shares(self, matrix):
        """Of the time, for each row and channel."""
        matrix.wait()
        self.display.light(3 / matrix._scan.cycle_hz)
        return np.array(self.display.light(1 / matrix._scan.cycle_hz))

    @property
    def dma_runs(self):
        return self.mcu.soc.stream.running


def noise(matrix, seed=1):
    """Shows every kind of level, and gives them."""
    top, rng = (1 << matrix.bits) - 1, random.Random(seed)
    pixels = np.array([rng.choice((0, 255, rng.randrange(256))) for _ in range(matrix.width * matrix.height)])
    pixels[0] = 255
    if matrix.bits < 8:
        pixels = np.round(np.round(pixels * top / 255) * 255 / top)
    matrix.show(pixels.astype(np.uint8).tobytes())
    return np.round(pixels * top / 255).reshape(matrix.height, matrix.width) / top


def assert_shows(shares, wanted, duty):
    assert shares == pytest.approx(wanted * duty, abs=1e-7)


def buffer_bytes(matrix):
    scan = matrix._scan
    tables = [it for piece in scan._pieces for it in (*piece.samples, piece.shifts, piece.pulses)]
    return sum(memoryview(it).nbytes for it in (*tables, scan._frame, scan._ring._descriptors))


@every_chip
def test_32x16_at_10_bits_is_bright_and_fast_in_50_kb(chip):
    with Rig(chip) as rig, rig.panel(32, 16, bits=10, address=SPARE_PINS[:4]) as matrix:
        assert matrix.engine == "dma"
        wanted = noise(matrix)
        shares = rig.shares(matrix)
        assert_shows(shares, wanted, shares.max())
        assert 16 * shares.max() == pytest.approx(matrix._scan.duty) and 16 * shares.max() >= 0.7
        assert buffer_bytes(matrix) <= 50_000
        matrix.show(bytes([1] * 512))  # a dim LED is lit only once in a cycle
        rig.shares(matrix)
        flashes = rig.display.record()
        rig.display.light(0.004)
        assert min(light.row_rates(flashes)) >= 800


def test_refresh_rate_is_how_often_a_bright_row_is_lit():
    with Rig() as rig, rig.panel(32, 8, bits=12, address=SPARE_PINS[:3]) as matrix:
        matrix.show(bytes([128] * 256))  # the top plane alone
        rig.shares(matrix)
        flashes = rig.display.record()
        rig.display.light(2 / matrix._scan.cycle_hz)
        turns = sum(rows == 1 for rows, _ in light.visits(flashes))
        assert turns * matrix._scan.cycle_hz / 2 >= 0.9 * matrix.refresh_rate


@pytest.mark.parametrize("name", ["esp32_hub75", "esp32_s3_hub75"])
def test_hub75_shows_8_bits_of_each_colour_in_a_plain_heap(name):
    with Rig(resources.board_target(resources.find_board(name))) as rig:
        hardware = rig.hub75(name)
        with hardware.matrix(engine="dma", gamma=1) as matrix:
            picture = np.random.default_rng(1).integers(0, 256, (32, 64, 3), np.uint8)
            matrix.show(picture.tobytes())
            seen = rig.hub75_picture(matrix)
            assert matrix.bits == 8 and matrix._scan.duty > 0.7
            assert_shows(seen, picture / 255, matrix._scan.duty / 16)
            assert buffer_bytes(matrix) < 95_000


WIRINGS = {
    "a pin for each row": lambda: {"rows": SPARE_PINS[:4]},
    "active low rows": lambda: {"rows": SPARE_PINS[7:11], "rows_active_low": True},
    "74HC595": lambda: {"rows": ShiftRows(8, data=12, clock=13, latch=14)},
    "74HC164, active low": lambda: {"rows": ShiftRows(4, data=12, clock=13), "rows_active_low": True},
    "4017": lambda: {"rows": CounterRows(7, clock=12, reset=13)},
    "inverters": lambda: SMALL | {"invert": ("sin", "sclk", "lat", "blank")},
    "no BLANK": lambda: SMALL | {"blank": None},
    "no BLANK, 4017": lambda: {"rows": CounterRows(4, clock=12, reset=13), "blank": None},
    "no BLANK, 74HC164": lambda: {"rows": ShiftRows(4, data=12, clock=13), "blank": None},
    "slow cable": lambda: SMALL | {"baudrate": 3_000_000},
    "slow row switches": lambda: SMALL | {"row_gap_us": 3, "model": {"row_lag_us": 3}},
}


@pytest.mark.parametrize("wiring", WIRINGS)
def test_each_wiring_shows_exact_levels_and_ends_dark(wiring):
    with Rig() as rig:
        with rig.panel(**WIRINGS[wiring]()) as matrix:
            assert rig.is_dark()
            wanted = noise(matrix)
            shares = rig.shares(matrix)
            assert_shows(shares[:4], wanted, matrix._scan.duty / len(shares))
            assert not shares[4:].any()
        assert rig.is_dark() and not rig.dma_runs


@pytest.mark.parametrize("part", ON_OFF)
def test_each_part_gets_its_timing(part):
    with Rig("esp32s2") as rig, rig.panel(part=part, bits=9, row_gap_us=0, **SMALL) as matrix:
        wanted = noise(matrix)
        assert_shows(rig.shares(matrix), wanted, matrix._scan.duty / 4)


@pytest.mark.parametrize("blank", [GATE, None])
def test_the_chain_can_switch_its_own_rows(blank):
    with Rig() as rig, rig.panel(12, rows=ChainRows(range(4)), blank=blank) as matrix:
        wanted = noise(matrix)
        assert_shows(rig.shares(matrix)[:, 4:], wanted, matrix._scan.duty / 4)


@pytest.mark.parametrize(("chip", "lines"), [("esp32", 2), ("esp32", 8), ("esp32s2", 3), ("esp32s2", 5)])
def test_several_sin_lines_take_the_bands_in_turn(chip, lines):
    with Rig(chip) as rig, rig.panel(16, 2 * lines, sin=SPARE_PINS[:lines], address=(33,)) as matrix:
        wanted = noise(matrix)
        seen = rig.shares(matrix).reshape(2, lines, 16).transpose(1, 0, 2).reshape(-1, 16)
        assert_shows(seen, wanted, matrix._scan.duty / 2)


def test_one_row_gets_grey_and_the_baudrate_is_not_exceeded():
    with Rig("esp32s3") as rig, rig.panel(16, 1, baudrate=3_000_000) as matrix:
        rig.display.chips.clean_hz = 3_000_001
        wanted = noise(matrix)
        assert_shows(rig.shares(matrix), wanted, matrix._scan.duty)


def test_brightness_dims_and_comes_back_in_both_frames():
    with Rig() as rig, rig.panel(**SMALL) as matrix:
        for brightness in (1, 0.25, 0.25, 0.5, 0, 1, 1):
            matrix.brightness = brightness
            wanted = noise(matrix)
            assert_shows(rig.shares(matrix), wanted, brightness * matrix._scan.duty / 4)


@every_chip
@pytest.mark.parametrize("room", ["for two frames", "for one"])
def test_no_cycle_mixes_two_frames_however_fast_they_come(chip, room, monkeypatch):
    if room == "for one":
        monkeypatch.setattr("tlc59.engines.dma.samples_setup._add_second_frame", lambda *pieces: None)
    with Rig(chip) as rig, rig.panel(bits=2, **SMALL) as matrix:
        flashes, rng = rig.display.record(), random.Random(2)
        for column in range(16):
            matrix.show(bytes(255 * (x == column) for _ in range(4) for x in range(16)))
            time.sleep(rng.choice((0, rng.random())) / matrix._scan.cycle_hz)
        rig.shares(matrix)
        turns = [(rows, {flash.channels for flash in group}) for rows, group in light.visits(flashes)]
        assert all(len(columns) == 1 for _, columns in turns)
        changes = [new for old, new in pairwise(turns) if old[1] != new[1]]
        assert changes == [(1, {1 << column}) for column in range(1, 16)]


def test_wait_async_and_dark():
    with Rig() as rig, rig.panel(**SMALL) as matrix:
        wanted = noise(matrix)
        asyncio.run(matrix.wait_async())
        assert not rig.is_dark()
        with matrix.dark():
            assert rig.is_dark()
        assert_shows(rig.shares(matrix), wanted, matrix._scan.duty / 4)


@every_chip
@pytest.mark.parametrize("blank", [GATE, None])
def test_a_soft_reset_stops_it_dark_and_the_next_run_works(chip, blank):
    with Rig(chip) as rig:
        for seed in (1, 2):
            matrix = rig.panel(blank=blank, **SMALL)
            wanted = noise(matrix, seed)
            assert_shows(rig.shares(matrix), wanted, matrix._scan.duty / 4)
            rig.timeline.spend(12_345)
            rig.soft_reset()
            assert rig.is_dark() and not rig.dma_runs


def interrupt():
    raise KeyboardInterrupt


@pytest.mark.parametrize("chip", ["esp32", "esp32s3"])
def test_ctrl_c_leaves_it_dark_and_stopped(chip):
    with Rig(chip) as rig:
        rig.panel(**SMALL).deinit()
        first = rig.operations
        with rig.panel(**SMALL) as matrix:
            steps = rig.operations - first
        for after in (3, 15, 25, steps // 2, steps - 30, steps - 15, steps - 2):
            rig.inject(after, interrupt)
            with pytest.raises(KeyboardInterrupt):
                rig.panel(**SMALL)
            assert rig.is_dark() and not rig.dma_runs
        rig.violations[:] = [it for it in rig.violations if it.meaning != "stray clock"]
        with pytest.raises(KeyboardInterrupt), rig.panel(**SMALL) as matrix:
            noise(matrix)
            assert rig.shares(matrix).any()
            rig.inject(0, interrupt)  # in deinit() itself
        assert rig.is_dark() and not rig.dma_runs


def test_the_self_test_lights_nothing_even_with_every_latch_full():
    with Rig() as rig:
        rig.display = rig.wire("TLC59283", sin=rig.sin, sclk=rig.sclk, lat=LAT, blank=GATE, **SMALL)
        rig.display.chips.latched = rig.display.chips.register = 0xFFFF
        with rig.panel(**SMALL):
            time.sleep(0.01)
        assert rig.total_light() == 0


def with_format(monkeypatch, change):
    start = Stream.start
    monkeypatch.setattr(
        Stream, "start", lambda self, first, form, *rest: start(self, first, change(form), *rest)
    )


def with_descriptors(monkeypatch, change):
    fetch = Stream._fetch
    monkeypatch.setattr(Stream, "_fetch", lambda self, at: (it := fetch(self, at)) and change(it))


def ends_after_a_lap(it):
    return it._replace(next=0) if it.next == it.address - 12 else it


def loses_bit_4(it):
    return it._replace(data=memoryview(bytes(byte & ~0x10 for byte in it.data)))


OTHER_SILICON = {
    "wrong order": (with_format, lambda it: it._replace(halves_swapped=not it.halves_swapped)),
    "never moved": (with_format, lambda it: it._replace(first_signal=it.first_signal + 8)),
    "took 28. us": (with_format, lambda it: it._replace(sample_ns=3 * it.sample_ns)),
    "did not loop": (with_descriptors, ends_after_a_lap),
    "not those in memory: bit 4": (with_descriptors, loses_bit_4),
    "read no descriptor": (with_descriptors, lambda it: it._replace(eof=False)),
    "does not tell which frame": (with_descriptors, lambda it: it._replace(eof=len(it.data) == 64)),
}


@pytest.mark.parametrize("reason", OTHER_SILICON)
def test_the_self_test_refuses_hardware_that_is_not_as_documented(reason, monkeypatch):
    patch, change = OTHER_SILICON[reason]
    patch(monkeypatch, change)
    with Rig() as rig:
        with pytest.raises(ValueError, match=f"I2S1 failed its self-test: .*{reason}"):
            rig.panel(**SMALL)
        assert rig.total_light() == 0 and not rig.dma_runs


def test_the_self_test_allows_for_a_bus_of_half_the_speed(monkeypatch):
    with_format(monkeypatch, lambda it: it._replace(sample_ns=2 * it.sample_ns))
    with Rig() as rig, rig.panel(**SMALL) as matrix:
        noise(matrix)
        rig.shares(matrix)
        assert rig.timeline._cycle_length == pytest.approx(1e9 / matrix._scan.cycle_hz)


@every_chip
def test_the_self_test_passes_where_python_is_slower_than_a_sample(chip, monkeypatch):
    monkeypatch.setattr("tlc59_tools.sim.board.mcu._CALL_CYCLES", 54_000)  # 225 us or more
    with Rig(chip) as rig, rig.panel(**SMALL) as matrix:
        wanted = noise(matrix)
        assert_shows(rig.shares(matrix), wanted, matrix._scan.duty / 4)


@pytest.mark.parametrize("after", [150, 700, 1500, 3000])
def test_an_interrupt_in_the_self_test_does_not_fail_it(after, monkeypatch):
    read, looks = Inputs.read, itertools.count()

    def interrupted(inputs, offset):
        if next(looks) == after:
            rig.timeline.spend(1.4e6)
        return read(inputs, offset)

    monkeypatch.setattr(Inputs, "read", interrupted)
    with Rig("esp32s3") as rig, rig.panel(**SMALL) as matrix:
        assert matrix.engine == "dma" and next(looks) > after


def refused(rig, reason, **arguments):
    """With no pin moved."""
    with pytest.raises(ValueError, match=reason):
        tlc59.Wiring(**{"height": 4, "sin": 3, "sclk": 2, "lat": LAT, "blank": GATE} | arguments).matrix(
            engine="dma"
        )
    assert all(rig.timeline.nets[pin].driven is None for pin in (3, 2, LAT, GATE))


def test_the_first_esp32_refuses_psram_and_names_what_works():
    with Rig() as rig:
        rig.mcu.soc.use_psram()
        refused(rig, "heap is in PSRAM, which this chip's DMA cannot read; leave out engine= ", **SMALL)


@every_chip
def test_a_second_panel_is_refused_and_the_first_goes_on(chip):
    with Rig(chip) as rig, rig.panel(**SMALL) as matrix:
        wanted = noise(matrix)
        with pytest.raises(ValueError, match=r"(I2S.|LCD_CAM) is in use"):
            tlc59.Matrix(tlc59.TLC59283, 16, 2, sin=16, sclk=17, lat=18, blank=19, address=[21], engine="dma")
        assert_shows(rig.shares(matrix), wanted, matrix._scan.duty / 4)


@pytest.mark.parametrize(
    ("chip", "reason", "arguments"),
    [
        ("esp32", "16 pins at most, not 17", {"height": 13, "rows": SPARE_PINS}),
        ("esp32", "baudrate of 200000 or more, not 100000", SMALL | {"baudrate": 100_000}),
        ("esp32", "only scans", {"height": 1}),
        ("esp32c3", "ESP32, ESP32-S2 or ESP32-S3", SMALL),
        ("rp2040", "ESP32, ESP32-S2 or ESP32-S3", SMALL),
        ("circuitpython", "needs MicroPython", SMALL),
    ],
)
def test_what_it_cannot_drive_is_refused(chip, reason, arguments):
    with Rig(chip) as rig:
        refused(rig, reason, **arguments)


def test_firmware_that_could_not_stop_it_at_a_soft_reset_is_refused(monkeypatch):
    with Rig() as rig:
        monkeypatch.setattr(sys.implementation, "version", (1, 24, 1, ""))
        refused(rig, "1.25 or later", **SMALL)
        monkeypatch.undo()


GDMA_OWNERS = [0x6003F0A8 + 0xC0 * channel for channel in range(5)]


def test_the_s3_leaves_other_gdma_channels_alone():
    with Rig("esp32s3") as rig:
        from machine import mem32

        mem32[0x600C001C], mem32[0x600C0024] = 0x40, 0x1BE
        for owner in GDMA_OWNERS:
            mem32[owner] = 0  # SPI2
        refused(rig, "all five GDMA channels", **SMALL)
        mem32[GDMA_OWNERS[2]] = 0x3F
        with rig.panel(**SMALL) as matrix:
            noise(matrix)
            assert rig.shares(matrix).any()
        assert [mem32[owner] for owner in GDMA_OWNERS] == [0, 0, 0x3F, 0, 0]


def test_a_dma_that_was_reset_under_it_is_reported_and_left_dark():
    with Rig("esp32s3") as rig, rig.panel(**SMALL) as matrix:
        from machine import mem32

        noise(matrix)
        rig.shares(matrix)
        resets = mem32[0x600C0024]
        mem32[0x600C0024] = resets | 0x40
        mem32[0x600C0024] = resets
        with pytest.raises(OSError, match="the scan stopped"):
            matrix.show()
        assert rig.is_dark()
