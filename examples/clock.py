"""The board's time, as large as it fits, with the date under it if there is room."""

import time

from wiring import hardware

with hardware.matrix() as matrix:
    scale = max(1, min(matrix.width // 30, matrix.height // 16))

    def centre(text: str, y: int, color: int, font: str) -> None:
        left = (matrix.width - matrix.text_width(text, font, scale) + scale) // 2
        matrix.text(text, left, y, matrix.color(color), font, scale)

    top = max(0, (matrix.height - 14 * scale) // 2)
    while True:
        _, month, day, hours, minutes, seconds = time.localtime()[:6]
        matrix.fill(0)
        centre("%02d:%02d" % (hours, minutes), top, 0xFFFFFF, "5x7")
        if matrix.height >= 14:
            centre("%d.%d." % (day, month), top + 9 * scale, 0xFFA000, "3x5")
        matrix.hline(0, matrix.height - 1, matrix.width * (seconds + 1) // 60, matrix.color(0x0080FF))
        matrix.show()
        matrix.refresh(0.25)
