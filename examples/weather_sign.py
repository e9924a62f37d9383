"""A turning sun, a large temperature and a scrolling line, at 30 frames a second."""

from wiring import hardware

from tlc59 import Player

TEMPERATURE = "21°"
FORECAST = "Sunny all day, with a light wind from the west"
ICON = 16  # the size of the frames in sun.pnm
FRAME = 1 / 30

with hardware.matrix() as matrix:
    width, height = matrix.width, matrix.height
    has_line = height >= 24
    room = height - 9 if has_line else height  # above the line
    scale = max(1, min(room // 7, (width - ICON) // matrix.text_width(TEMPERATURE, "5x7")))
    wide = matrix.text_width(TEMPERATURE, "5x7", scale)
    gap = max(0, width - ICON - wide) // 3

    # These stay on the canvas, so each frame draws only what moves.
    matrix.text(
        TEMPERATURE,
        ICON + max(scale - 1, 2 * gap),
        (room - 7 * scale) // 2,
        matrix.color(0xFFFFFF),
        "5x7",
        scale,
    )
    sun = Player(matrix, "sun.pnm", at=(gap, (room - ICON) // 2))
    sky, length = matrix.color(0x40C0FF), matrix.text_width(FORECAST, "5x7")

    x, wait = width // 4, 0.0
    while True:
        while wait <= 0:
            wait += sun.step(show=False) or 0  # None at the end of the file, after which it starts again
        if has_line:
            matrix.fill_rect(0, room, width, height - room, 0)
            matrix.text(FORECAST, x, room + 1, sky, "5x7")
            x = x - 1 if x > -length else width
        matrix.show()
        matrix.refresh(FRAME - 0.006)  # less what a Pico takes to draw
        wait -= FRAME
