"""Remakes the pictures of gallery.md: python docs/gallery.py"""

from pathlib import Path

from tlc59_tools.cli import main

# Each example, the wiring that it is shown on, and when its picture is taken.
PICTURES = {
    "clock": ("pico_hub75", 1),
    "weather_sign": ("pico_hub75", 0.5),
    "scoreboard": ("pico_hub75", 0.5),
    "displayio_sign": ("featherwing_rp2040", 0.14),
    "dusk": ("pico_tlc59482", 0.5),
    "message_board": ("pico_p10", 0.5),
    "plasma": ("pico", 1),
    "rgb_panel": ("pico_hub75", 1),
    "asyncio_bounce": ("pico_hub75", 2.5),
    "seven_segment_clock": ("pico", 1),
    "network_panel": ("pico", 0.5),
    "front_panel": ("pico", 3.1),
    "tlc5928x_simpletest": ("pico", 0.55),
    "tlc59482_simpletest": ("pico", 0.5),
    "fade": ("pico", 0.9),
}

if __name__ == "__main__":
    folder = Path(__file__).with_suffix("")
    folder.mkdir(exist_ok=True)
    for example, (board, seconds) in PICTURES.items():
        main(
            ["sim", example, "--board", board, "--seconds", str(seconds), "--png", f"{folder}/{example}.png"]
        )
