"""A greyscale plasma, given to show() as a frame of bytes."""

import math

from wiring import hardware

WAVE = bytes(int(42.5 + 42.5 * math.sin(step * math.pi / 32)) for step in range(64))  # three add up to 255

with hardware.matrix() as matrix:
    pixels, width = bytearray(matrix.width * matrix.height), matrix.width
    while True:
        for phase in range(64):
            for y in range(matrix.height):
                down = WAVE[4 * y - phase & 63]
                for x in range(width):
                    pixels[y * width + x] = down + WAVE[3 * x + phase & 63] + WAVE[2 * (x + y + phase) & 63]
            matrix.show(pixels)
            matrix.refresh(0.05)
