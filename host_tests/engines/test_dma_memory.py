"""engine="dma" where the heap is in PSRAM or is small, and after a restart of the CPUs alone."""

import numpy as np
import pytest

from host_tests.engines.test_dma import SMALL, SPARE_PINS, Rig, assert_shows, every_chip, noise
from host_tests.unix_port import run_micropython
from tlc59_tools.sim.board.mcu import Reset

with_psram = pytest.mark.parametrize("chip", ["esp32s2", "esp32s3"])


def assert_shows_noise_in_colour(rig, matrix):
    top = (1 << matrix.bits) - 1
    picture = np.random.default_rng(1).integers(0, top + 1, (32, 64, 3))
    matrix.show(np.round(picture * 255 / top).astype(np.uint8).tobytes())
    seen = rig.hub75_picture(matrix)
    assert 16 * seen.max() >= 0.7
    assert_shows(seen, picture / top, seen.max())


def test_an_s3_with_psram_shows_64x32_at_8_bits():
    with Rig("esp32s3") as rig:
        rig.mcu.soc.use_psram()
        with rig.hub75("esp32_s3_hub75").matrix(engine="dma", gamma=1) as matrix:
            assert matrix.bits == 8
            assert_shows_noise_in_colour(rig, matrix)


@with_psram
@pytest.mark.parametrize("ending", ["deinit", "soft reset"])
def test_with_psram_each_new_scan_takes_no_more_of_the_chips_ram(chip, ending):
    with Rig(chip) as rig:
        rig.mcu.soc.use_psram()
        free = set()
        for seed in range(4):
            matrix = rig.panel(32, 4, bits=6, **SMALL)
            wanted = noise(matrix, seed)
            shares = rig.shares(matrix)
            assert_shows(shares, wanted, shares.max())
            free.add(rig.mcu.soc.native_code.free)
            matrix.deinit() if ending == "deinit" else rig.soft_reset()
            assert rig.is_dark()
        assert len(free) == 1


def test_with_psram_the_samples_leave_wifi_its_share():
    with Rig("esp32s2") as rig:
        rig.mcu.soc.use_psram()
        with rig.panel(256, 16, bits=None, address=SPARE_PINS[:4]) as matrix:
            wanted = noise(matrix)
            shares = rig.shares(matrix)
            assert_shows(shares, wanted, shares.max())
        assert 56_000 < rig.mcu.soc.native_code.free < 100_000


def test_real_micropython_imports_the_padding():
    source = """
import sys
from tlc59.port import padding_setup
path = list(sys.path)
for size in (4, 200, 70_000):
    padding_setup._import(padding_setup._module_with(bytes(size)))
print(sys.path == path, [name for name in sys.modules if name.startswith("_tlc59")])
"""
    assert run_micropython(source).strip() == "True []"


def test_a_depth_that_nobody_asked_for_steps_down_until_it_fits():
    with Rig() as rig:
        hardware, memory = rig.hub75("esp32_hub75"), rig.mcu.memory
        memory.heap = memory.heap[:32_000]
        with hardware.matrix(engine="dma", gamma=1) as matrix:
            assert 4 < matrix.bits < 8
            assert_shows_noise_in_colour(rig, matrix)
        with pytest.raises(ValueError, match="64x32 does not fit in RAM"):
            hardware.matrix(engine="dma", bits=8)
        assert rig.is_dark()


def restart(rig):
    rig.mcu.restart()
    rig.soft_reset()


@every_chip
@pytest.mark.parametrize("moment", range(0, 60_000, 17_000))
def test_machine_reset_leaves_it_dark_and_the_next_run_works(chip, moment):
    with Rig(chip) as rig:
        for seed in (1, 2):
            matrix = rig.panel(**SMALL)
            wanted = noise(matrix, seed)
            assert_shows(rig.shares(matrix), wanted, matrix._scan.duty / 4)
            rig.timeline.spend(moment)
            import machine

            with pytest.raises(Reset):
                machine.reset()
            restart(rig)
            assert rig.is_dark() and not rig.dma_runs


@every_chip
def test_after_a_crash_the_next_run_takes_the_bus_back(chip):
    with Rig(chip) as rig:
        crashed = rig.panel(**SMALL)
        noise(crashed)
        rig.shares(crashed)
        with pytest.raises(Reset):
            rig.mcu.reset()
        restart(rig)
        with rig.panel(**SMALL) as matrix:
            rig.violations.clear()  # the crash cut a plane short
            wanted = noise(matrix, 2)
            assert_shows(rig.shares(matrix), wanted, matrix._scan.duty / 4)


# Each register's address, the bits that ESP32-HUB75-MatrixPanel-DMA sets in it, and those that it clears.
AS_ON_SILICON = {
    "esp32": [(0x3FF6D008, 0, 1 << 16 | 1 << 14 | 1 << 8), (0x3FF6D060, 1 << 11 | 1 << 9, 1 << 8)],
    "esp32s2": [(0x3F40F008, 1 << 26 | 1 << 24, 1 << 18 | 1 << 8), (0x3F40F060, 1 << 11 | 1 << 9, 1 << 8)],
    "esp32s3": [(0x60041014, 1 << 29 | 1 << 25, 1 << 30)],
}


@every_chip
def test_the_registers_are_those_that_have_run_on_silicon(chip):
    with Rig(chip) as rig, rig.panel(**SMALL):
        for address, ones, zeros in AS_ON_SILICON[chip]:
            assert rig.mcu.soc[address] & (ones | zeros) == ones
