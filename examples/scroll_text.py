"""Scroll a line of text across the matrix."""

from wiring import hardware

TEXT = "Hello from tlc59!"

with hardware.matrix() as matrix:
    scale = max(1, matrix.height // 16)
    top = (matrix.height - 8 * scale) // 2
    while True:
        for x in range(matrix.width, -matrix.text_width(TEXT, scale=scale), -1):
            matrix.fill(0)
            matrix.text(TEXT, x, top, scale=scale)
            matrix.show()
            matrix.refresh(0.05)
