"""Runs `tlc59 convert`, and spells what it wrote with a letter for each pixel."""

import io
import re
from pathlib import Path

from PIL import Image

from tlc59_tools.cli import main

BLACK, WHITE, RED, GREEN, BLUE = (0, 0, 0), (255, 255, 255), (255, 0, 0), (0, 255, 0), (0, 0, 255)
LETTERS = {".": BLACK, "W": WHITE, "R": RED, "G": GREEN, "B": BLUE}


def convert(*words, size="4x1"):
    """The frames written, as Pillow reads them, each with its delay."""
    assert main(["convert", "-o", "out.pnm", *(["--size", size] if size else []), *words]) == 0
    data = Path("out.pnm").read_bytes()
    return [
        (Image.open(io.BytesIO(data[header.start() :])).convert("RGB"), int(header[1]))
        for header in re.finditer(rb"P[56]\n# tlc59-frame 1 delay_ms=(\d+)\n", data)
    ]


def colors(image):
    return [image.getpixel((x, y)) for y in range(image.height) for x in range(image.width)]


def spelled(frames):
    names = {color: letter for letter, color in LETTERS.items()}
    return ["".join(names.get(color, "?") for color in colors(image)) for image, _ in frames]


def strip(letters):
    return row_of("RGB", [LETTERS[letter] for letter in letters])


def row_of(mode, values):
    image = Image.new(mode, (len(values), 1))
    for x, value in enumerate(values):
        image.putpixel((x, 0), value)
    return image
