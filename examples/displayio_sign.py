"""An icon, a label and a scrolling label, drawn by displayio. For CircuitPython and Blinka.

A board needs one library: circup install adafruit_display_text
"""

import displayio
import terminalio
import vectorio
from adafruit_display_text.label import Label
from wiring import hardware

from tlc59 import Display

with hardware.matrix() as matrix:
    display = Display(matrix)
    scene = displayio.Group()
    display.root_group = scene

    news = Label(terminalio.FONT, text="Sunny all day", color=0x40C0FF, x=2, y=display.height // 2)
    scene.append(news)
    if display.height >= 32:  # there is room above it
        news.y = display.height - 8
        yellow = displayio.Palette(1)
        yellow[0] = 0xFFC000
        scene.append(vectorio.Circle(pixel_shader=yellow, radius=6, x=10, y=9))
        scene.append(Label(terminalio.FONT, text="21.5 C", color=0xFFFFFF, x=24, y=9))

    while True:
        display.refresh(target_frames_per_second=20)
        news.x = news.x - 1 if news.x > -news.width else display.width
