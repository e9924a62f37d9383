"""A moving rainbow. A panel of one colour shows it in grey."""

from wiring import hardware


def rainbow(hue: int) -> "tuple[int, int, int]":
    """Red at 0, green at 256, blue at 512, and red again at 768."""
    third, rise = divmod(hue % 768, 256)
    return ((255 - rise, rise, 0), (0, 255 - rise, rise), (rise, 0, 255 - rise))[third]


# A wiring that names neither colours nor a layout is taken to have its channels red, green, blue, red...
described = "order" in hardware.options or "layout" in hardware.options
with hardware.matrix() if described else hardware.matrix(width=hardware.width // 3, order="RGB") as matrix:
    while True:
        for start in range(0, 768, 16):
            for x in range(matrix.width):
                matrix.vline(x, 0, matrix.height, matrix.color(*rainbow(start + 768 * x // matrix.width)))
            matrix.show()
            matrix.refresh(0.08)
