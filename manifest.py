"""Freezes the drivers into MicroPython firmware. In a board's manifest: include("path/to/this/folder")"""

metadata(
    description="Drivers for the TLC59281/2/3/4 and TLC59482 LED drivers", version="0.1.0", license="MIT"
)
package("tlc59", base_path="drivers")
