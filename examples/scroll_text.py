"""Scroll a line of text across the matrix."""

from wiring import hardware

TEXT = "Hello from tlc59!"

with hardware.matrix() as matrix:
    top = (matrix.height - 8) // 2
    while True:
        for x in range(matrix.width, -matrix.text_width(TEXT), -1):
            matrix.fill(0)
            matrix.text(TEXT, x, top)
            matrix.show()
            matrix.refresh(0.05)
