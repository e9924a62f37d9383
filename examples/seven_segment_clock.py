"""Hours and minutes on four seven-segment digits: a row for each, and channels 0 to 7 for a to g and dp."""

import time

from wiring import hardware

SEGMENTS = (0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F)  # bit 0 is segment a
# A ready-made panel has no segments, so there each is drawn as a bar: x, y, width and height.
BARS = ((1, 0, 4, 1), (5, 1, 1, 5), (5, 7, 1, 5), (1, 12, 4, 1), (0, 7, 1, 5), (0, 1, 1, 5), (1, 6, 4, 1))
DOT = (7, 12, 1, 1)
on_a_panel = "layout" in hardware.options

with hardware.matrix(bits=1) if on_a_panel else hardware.matrix(width=8, height=4, bits=1) as matrix:
    left, top, white = (matrix.width - 32) // 2, (matrix.height - 13) // 2, matrix.color(255, 255, 255)
    while True:
        hours, minutes, seconds = time.localtime()[3:6]
        for row, digit in enumerate(divmod(hours, 10) + divmod(minutes, 10)):
            lit = SEGMENTS[digit] | (row == 1 and seconds % 2) << 7
            for segment, (x, y, width, height) in enumerate(BARS + (DOT,)):
                color = white * (lit >> segment & 1)
                if on_a_panel:
                    matrix.fill_rect(left + 8 * row + row // 2 + x, top + y, width, height, color)
                else:
                    matrix.pixel(segment, row, color)
        matrix.show()
        matrix.refresh(0.25)
