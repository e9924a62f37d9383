"""The bundled wirings keep clear of pins that Espressif's datasheets and ESP-IDF's GPIO tables reserve."""

import runpy

import pytest

from tlc59_tools import resources
from tlc59_tools.sim import Simulator

# Strapping; flash and PSRAM; the console's UART or USB; input only.
RESERVED = {
    "esp32": {0, 2, 5, 12, 15, *range(6, 12), 16, 17, 1, 3, *range(34, 40)},
    "esp32s3": {0, 3, 45, 46, *range(26, 38), 19, 20, 43, 44},
    "esp32c3": {2, 8, 9, *range(11, 18), 18, 19, 20, 21},
    "rp2040": {23, 24, 25, 29},  # the Pico W's radio
}
ENGINES = {"blinka": "spi", "esp32": "viper", "esp32s3": "viper", "esp32c3": "viper"}
LINES = "sin", "sclk", "lat", "blank", "sout", "rows", "address"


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
    assert not pins & RESERVED.get(target, set())
