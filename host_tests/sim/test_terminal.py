"""The picture in a terminal."""

import io

import pytest
from PIL import Image
from rich.console import Console
from rich.text import Text

from tlc59_tools.sim.views.terminal import fitted


def drawn(picture, color_system="truecolor"):
    console = Console(
        file=io.StringIO(), width=80, force_terminal=True, color_system=color_system, _environ={}
    )
    console.print(fitted(picture, console, 23))
    return [Text.from_ansi(line) for line in console.file.getvalue().splitlines()], console


def with_corners(width, height):
    picture = Image.new("RGB", (width, height))
    picture.putpixel((0, 0), (255, 0, 0))
    picture.putpixel((width - 1, height - 1), (0, 0, 255))
    return picture


@pytest.mark.parametrize(
    ("size", "cells"),
    [
        ((32, 16), (64, 16)),
        ((32, 32), (32, 16)),
        ((64, 32), (64, 16)),
        ((128, 16), (80, 5)),
        ((64, 64), (46, 23)),
    ],
)
def test_a_panel_fits_80_by_24_with_its_corners(size, cells):
    lines, console = drawn(with_corners(*size))
    assert ({line.cell_len for line in lines}, len(lines)) == ({cells[0]}, cells[1])
    first, last = lines[0].get_style_at_offset(console, 0), lines[-1].get_style_at_offset(console, -1)
    assert first.color.triplet.red > 130 > first.color.triplet.blue
    assert (last.bgcolor or last.color).triplet.blue > 130  # a quarter of full light is 136


def test_a_terminal_gets_only_the_colours_that_it_has():
    lines, console = drawn(with_corners(8, 8), "256")
    assert lines[0].get_style_at_offset(console, 0).color.number == 196


def test_with_no_colours_it_is_text_that_fits():
    lines, _ = drawn(with_corners(128, 16), None)
    assert {line.cell_len for line in lines} == {80}
    assert lines[0].plain[1] != " " != lines[-1].plain[-2]
