"""Two scores. A button from a pin to ground adds a point to each side, and a third starts again."""

from wiring import hardware

try:
    from machine import Pin

    def button(gpio: int) -> "Callable[[], bool]":
        pin = Pin(gpio, Pin.IN, Pin.PULL_UP)
        return lambda: not pin.value()

except ImportError:  # CircuitPython and Blinka
    import digitalio
    import microcontroller

    def button(gpio: int) -> "Callable[[], bool]":
        pins = microcontroller.pin  # type: ignore[attr-defined]  # each board has its own
        switch = digitalio.DigitalInOut(getattr(pins, "GPIO%d" % gpio, None) or getattr(pins, "D%d" % gpio))
        switch.switch_to_input(digitalio.Pull.UP)
        return lambda: not switch.value


TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

GPIOS = (26, 27, 28)  # home, away and reset: choose pins that your panel leaves free
SIDES = (("HOME", 0xFF4020), ("AWAY", 0x20A0FF))


def draw(scores: "list[int]") -> None:
    half = matrix.width // 2
    top = 9 if matrix.height >= 24 and half >= 24 else 0  # below the names
    scale = max(1, min((matrix.height - top) // 7, half // matrix.text_width("88", "5x7")))
    matrix.fill(0)
    for side, (name, color) in enumerate(SIDES):
        middle, score = side * half + half // 2, str(scores[side])
        if top:
            matrix.text(
                name, middle - (matrix.text_width(name, "5x7") - 1) // 2, 1, matrix.color(0xFFFFFF), "5x7"
            )
        left = middle - (matrix.text_width(score, "5x7", scale) - scale) // 2
        matrix.text(score, left, (matrix.height + top - 7 * scale) // 2, matrix.color(color), "5x7", scale)
    matrix.show()


with hardware.matrix() as matrix:
    buttons, held, scores = [button(gpio) for gpio in GPIOS], [False] * 3, [0, 0]
    draw(scores)
    while True:
        for index, is_down in enumerate(buttons):
            was_down, held[index] = held[index], is_down()
            if held[index] and not was_down:
                if index == 2:
                    scores = [0, 0]
                else:
                    scores[index] = (scores[index] + 1) % 100
                draw(scores)
        matrix.refresh(0.02)  # longer than a button bounces
