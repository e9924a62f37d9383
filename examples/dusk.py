"""A slow fade through the darkest levels, which a TLC59482 has the depth to keep smooth.

Everything here is under 5% of full light. At 8 bits its 64 shades would fall on 12 levels.
"""

from wiring import hardware

from tlc59 import TLC59482

BRIGHTEST = 64  # of 255

with hardware.matrix(TLC59482, bits=14) as matrix:
    width, height = matrix.width, matrix.height
    sky = bytearray(3 * width * height)  # RGB888, as the canvas has only 32 levels of red and blue
    while True:
        for step in range(-BRIGHTEST, BRIGHTEST):
            for y in range(height):
                glow = abs(step) * (y + 1) // height  # red at the horizon, and blue above it
                sky[3 * width * y : 3 * width * (y + 1)] = bytes((glow, glow // 2, abs(step) - glow)) * width
            matrix.show(sky)
            matrix.refresh(0.1)
