"""The board's time, with the date under it if there is room."""

import time

from wiring import hardware

with hardware.matrix() as matrix:

    def centre(text: str, y: int, color: int, font: str) -> None:
        matrix.text(text, (matrix.width - matrix.text_width(text, font) + 1) // 2, y, color, font)

    top = max(0, (matrix.height - 14) // 2)
    while True:
        _, month, day, hours, minutes, seconds = time.localtime()[:6]
        matrix.fill(0)
        centre("%02d:%02d" % (hours, minutes), top, matrix.color(255, 255, 255), "5x7")
        if matrix.height >= 14:
            centre("%d.%d." % (day, month), top + 9, matrix.color(255, 160, 0), "3x5")
        matrix.hline(0, matrix.height - 1, matrix.width * (seconds + 1) // 60, matrix.color(0, 128, 255))
        matrix.show()
        matrix.refresh(0.25)
