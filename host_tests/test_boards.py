"""The bundled wirings keep clear of pins that Espressif's datasheets and ESP-IDF's GPIO tables reserve."""

import runpy

import pytest

from host_tests.boards import Board
from tlc59_tools import resources
from tlc59_tools.sim import Simulator

# Strapping; flash and PSRAM; the console's UART or USB; input only.
RESERVED = {
    "esp32": {0, 2, 5, 12, 15, *range(6, 12), 16, 17, 1, 3, *range(34, 40)},
    "esp32s3": {0, 3, 45, 46, *range(26, 38), 19, 20, 43, 44},
    "esp32c3": {2, 8, 9, *range(11, 18), 18, 19, 20, 21},
    "rp2040": {23, 24, 25, 29},  # the Pico W's radio
}
# From their makers' sources: R1 G1 B1 R2 G2 B2; A to E; CLK, LAT and OE.
SOLD = {
    "interstate75": ((0, 1, 2, 3, 4, 5), (6, 7, 8, 9, 10), (11, 12, 13)),
    "featherwing_rp2040": ((8, 7, 9, 11, 10, 12), (25, 24, 29, 28), (13, 1, 0)),
    "waveshare_pico": ((2, 3, 4, 5, 8, 9), (10, 16, 18, 20, 22), (11, 12, 13)),
    "matrixportal_s3": ((42, 41, 40, 38, 39, 37), (45, 36, 48, 35, 21), (2, 47, 14)),
    "esp32_trinity": ((25, 26, 27, 14, 12, 13), (23, 19, 5, 17, 18), (16, 4, 15)),
    "waveshare_esp32_s3": ((4, 5, 6, 7, 15, 16), (18, 8, 3, 42, 9), (41, 40, 2)),
}
ENGINES = {"blinka": "spi", "esp32": "viper", "esp32s3": "viper", "esp32c3": "viper"}
LINES = "sin", "sclk", "lat", "blank", "gsclk", "sout", "rows", "address"


@pytest.mark.parametrize("path", sorted(resources.BOARDS.glob("*.py")), ids=lambda path: path.stem)
def test_a_board_uses_free_pins_and_gets_its_fastest_engine(path):
    target = resources.board_target(path)
    with Simulator(target):
        hardware = runpy.run_path(str(path))["hardware"]
        options = hardware.options
        assert hardware.matrix().engine == (options.get("engine") or ENGINES.get(target, "pio"))
    lines = [options[line] for line in LINES if line in options]
    pins = {pin for line in lines for pin in ([line] if isinstance(line, int) else line)}
    assert len(pins) > 4
    assert path.stem in SOLD or not pins & RESERVED.get(target, set())  # a maker chose those


@pytest.mark.parametrize("name", SOLD)
@pytest.mark.parametrize("size", [(32, 16), (64, 32), (64, 64), (128, 32)])
@pytest.mark.parametrize("chip", ["FM6126A", "TLC59283"])
def test_a_board_that_shops_sell_drives_any_plain_panel(name, size, chip):
    sin, address, (sclk, lat, blank) = SOLD[name]
    width, scan = size[0], size[1] // 2
    used = (scan - 1).bit_length()
    path = resources.find_board(name)
    with Board(resources.board_target(path) + "/any") as board:
        hardware = runpy.run_path(str(path))["hardware"]
        if used > len(address):
            with pytest.raises(ValueError, match="32 scan rows, but the wiring selects only 16"):
                hardware.matrix(width=width, height=2 * scan)
            return
        pins = {"sin": sin, "sclk": sclk, "lat": lat, "blank": blank, "address": address[:used]}
        board.display = board.wire(chip, chips=width // 16, **pins)
        raised = []
        for gpio in address[used:]:
            board.timeline.nets[gpio].listeners.append(lambda level, time: raised.append(level))
        with hardware.matrix(width=width, height=2 * scan) as matrix:
            assert board.total_light() == 0
            matrix.pixel(0, 0, 0xF800)
            matrix.pixel(5, scan - 1, 0x07E0)
            matrix.pixel(width - 1, 2 * scan - 1, 0x001F)
            matrix.show()
            # The first bit shifted is the leftmost pixel, and ends on a line's last channel.
            assert board.lit_pixels(matrix) == {
                (width - 1, 0),
                (2 * width - 6, scan - 1),
                (5 * width, scan - 1),
            }
            assert not any(raised) and all(board.timeline.nets[gpio].driven == 0 for gpio in address[used:])


@pytest.mark.parametrize("name", ["pico_hub75", "esp32_hub75"])
@pytest.mark.parametrize(("width", "chips"), [(32, 4), (128, 8)])
def test_a_wirings_chips_grow_with_its_picture(name, width, chips):
    path = resources.find_board(name)
    with Simulator(resources.board_target(path)):
        assert runpy.run_path(str(path))["hardware"].matrix(width=width).chips == chips


def test_a_wall_too_large_for_one_board_points_to_the_receiver():
    with Simulator("rp2040") as board:
        hardware = runpy.run_path(str(resources.find_board("interstate75")))["hardware"]
        with pytest.raises(ValueError, match=r"several boards.* Receiver"):
            hardware.matrix(width=320, height=64)
        assert board.operations == 0
        assert hardware.matrix(width=128, height=64, bits=8).refresh_rate >= 240
        assert hardware.matrix(width=256, height=64, bits=6).chips == 16
