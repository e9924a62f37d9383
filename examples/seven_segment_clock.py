"""Hours and minutes on four seven-segment digits.

Each digit is a row, and channels 0 to 7 are its segments a to g and its point.
"""

import time

from wiring import hardware

from tlc59 import Segments

with hardware.matrix(width=8, height=4, bits=1, order=None, layout=None) as matrix:
    digits = Segments(matrix, 4)
    while True:
        hours, minutes, seconds = time.localtime()[3:6]
        digits.print("%d%s%02d" % (hours, ":" if seconds % 2 else "", minutes))
        matrix.refresh(0.25)
