"""Show messages in turn: a short one stands still and fades, and a long one scrolls."""

from wiring import hardware

MESSAGES = ("OPEN", "Café crème, 2.50 €, until six", "21°C")
FONT = "5x7"

with hardware.matrix() as matrix:
    scale = max(1, min(matrix.width // 32, matrix.height // 16))

    def present(text: str, x: int, level: int, seconds: float) -> None:
        matrix.fill(0)
        matrix.text(text, x, (matrix.height - 7 * scale) // 2, matrix.color(level, level, level), FONT, scale)
        matrix.show()
        matrix.refresh(seconds)

    while True:
        for message in MESSAGES:
            width = matrix.text_width(message, FONT, scale)
            spare = matrix.width - width + scale  # the last column is blank
            if spare >= 0:
                present(message, spare // 2, 255, 1)
                for level in range(255, -1, -51):
                    present(message, spare // 2, level, 0.05)
            else:
                for x in range(matrix.width, -width, -1):
                    present(message, x, 255, 0.04)
