"""Layout.hub75, and the arguments of a plain Layout that it is made of."""

from types import SimpleNamespace

import pytest

from host_tests.hub75 import MAPS, position
from tlc59 import TLC59283, Layout
from tlc59.matrix.layout.panel_setup import Panel


def laid_out(size, layout, scan, lines=6, order="RGB"):
    return Panel(TLC59283, size, order, layout, SimpleNamespace(count=scan, channels=()), None, lines, None)


def leds(panel, width):
    """The data line, scan row and place in the shifting of each LED."""
    length = 16 * panel.chips
    return {
        (pixel % width, pixel // width, color): (channel // length, row, length - 1 - channel % length)
        for pixel, color, row, channel in panel.leds()
    }


@pytest.mark.parametrize("number", MAPS)
@pytest.mark.parametrize(("across", "down", "serpentine"), [(1, 1, True), (2, 2, True), (1, 3, False)])
def test_every_map_follows_its_formula_alone_and_in_a_wall_and_needs_no_table(
    number, across, down, serpentine
):
    size, scan = MAPS[number].size, MAPS[number].scan
    width, height = across * size[0], down * size[1]
    layout = Layout.hub75(size, number, serpentine)
    panel = laid_out((width, height), layout, scan)
    assert (layout._scan_for(width, height), panel.height) == (scan, scan)
    assert len(panel.wired) == 6 * 16 * panel.chips
    found = leds(panel, width)
    assert len(found) == 3 * width * height
    for y in range(height):
        for x in range(width):
            half, row, place = position(number, x, y, (width, height), serpentine)
            assert found[x, y, 1] == (3 * half + 1, row, place)


@pytest.mark.parametrize(
    ("number", "size", "upper", "lower"),
    [
        (1, (64, 32), lambda x: 64 + x, lambda x: x),
        (4, (32, 16), lambda x: 16 * (x // 8) + x % 8, lambda x: 16 * (x // 8) + 8 + x % 8),
        (22, (80, 40), lambda x: 16 * (x // 8) + 7 - x % 8, lambda x: 16 * (x // 8) + 8 + x % 8),
        (24, (40, 20), lambda x: 16 * (x // 8) + 7 - x % 8, lambda x: 16 * (x // 8) + 8 + x % 8),
        # The order of the bands changes from block to block.
        (5, (24, 8), lambda x: x + (x + 4) // 8 * 8, lambda x: x + x // 8 * 8 + 4),
    ],
)
def test_maps_worked_by_hand(number, size, upper, lower):
    width, scan = size[0], size[1] // 4
    found = leds(laid_out(size, Layout.hub75(multiplexing=number), scan), width)
    assert [found[x, 1, 0] for x in range(width)] == [(0, 1, upper(x)) for x in range(width)]
    assert [found[x, 3 * scan, 2] for x in range(width)] == [(5, 0, lower(x)) for x in range(width)]


@pytest.mark.parametrize("rotate", [90, 180, 270])
@pytest.mark.parametrize(("number", "across", "down"), [(0, 1, 1), (16, 2, 2), (23, 1, 3)])
def test_the_picture_is_turned_clockwise_on_the_panels(rotate, number, across, down):
    size = MAPS[number].size
    wall = across * size[0], down * size[1]
    width, height = wall if rotate == 180 else wall[::-1]
    layout = Layout.hub75(size if across * down > 1 else None, number, rotate=rotate)
    found = leds(laid_out((width, height), layout, MAPS[number].scan), width)
    for y in range(height):
        for x in range(width):
            right, below = width - 1 - x, height - 1 - y
            half, row, place = position(
                number, *{90: (below, x), 180: (right, below), 270: (y, right)}[rotate], wall
            )
            assert found[x, y, 0] == (3 * half, row, place)


def test_map_19_is_the_one_colour_p10():
    p10 = Layout(mirror_x=True, interleave=8)
    found = [list(laid_out((32, 16), it, 4, 1, None).leds()) for it in (p10, Layout.hub75(multiplexing=19))]
    assert found[0] == found[1]


def test_rows_to_spare_are_left_out():
    assert laid_out((64, 32), Layout.hub75(), 32).height == 16


def test_256x64_is_laid_out_from_one_row():
    panel = laid_out((256, 64), Layout.hub75((64, 64)), 32)
    assert (panel.chips, len(panel.wired), panel.stride) == (16, 6 * 256, 256)
    assert leds(panel, 256)[255, 63, 2] == (5, 31, 255)


def channels(size, layout, scan):
    """For each scan row, the pixel on each channel."""
    rows = [[] for _ in range(scan)]
    for pixel, _, row, _ in laid_out(size, layout, scan, 1, None).leds():
        rows[row].append(pixel)
    return rows


@pytest.mark.parametrize(
    ("size", "options", "expected"),
    [
        ((4, 2), {"interleave": 2, "reversed_bands": [1]}, [[0, 1, 5, 4, 2, 3, 7, 6]]),
        ((4, 2), {"interleave": 2, "alternate": True}, [[0, 1, 4, 5, 6, 7, 2, 3]]),
        ((2, 4), {"tile": (2, 2), "upside_down": [1]}, [[0, 1, 7, 6], [2, 3, 5, 4]]),
        ((2, 3), {"tile": (2, 3), "upside_down": [0]}, [[5, 4, 1, 0], [3, 2]]),
        ((4, 2), {"tile": (2, 2), "upside_down": [0], "rotate": 90}, [[1, 5, 6, 2], [0, 4, 7, 3]]),
    ],
)
def test_reversed_blocks_and_tiles_upside_down(size, options, expected):
    assert channels(size, Layout(**options), len(expected)) == expected


@pytest.mark.parametrize(
    ("layout", "error", "message"),
    [
        (lambda: Layout.hub75(multiplexing=7), ValueError, r"multiplexing=7 \(Kaler2Scan\)"),
        (lambda: Layout.hub75(multiplexing=15), ValueError, r"multiplexing=15 \(P10Coreman\)"),
        (lambda: Layout.hub75(multiplexing=25), ValueError, "0 to 24, not 25"),
        (lambda: Layout.hub75(rotate=45), ValueError, "0, 90, 180 or 270, not 45"),
        (lambda: Layout.hub75(multiplexing="Stripe"), TypeError, "0 to 24"),
        (lambda: Layout.hub75(64, 32), ValueError, r"panel must be a \(width, height\), not 64"),
        (lambda: Layout.hub75((40, 20)), ValueError, "64x32 is no whole number of 40x20 panels"),
        (lambda: Layout.hub75((4, 32), 4), ValueError, "a multiple of 8x4, not 4x32"),
        (lambda: Layout.hub75(), ValueError, "16 scan rows, but the wiring selects only 8"),
        (lambda: Layout(upside_down=True), TypeError, "a list of numbers"),
        (lambda: Layout(upside_down=[1]), ValueError, "needs tile="),
        (lambda: Layout(tile=(64, 16), upside_down=[2]), ValueError, "0 to 1, not 2"),
        (lambda: Layout(interleave=8, reversed_bands=[2]), ValueError, "0 to 1, not 2"),
    ],
)
def test_a_layout_that_cannot_work_is_refused(layout, error, message):
    with pytest.raises(error, match=message):
        laid_out((64, 32), layout(), 8)


def test_a_hub75_panel_needs_its_six_data_lines():
    with pytest.raises(ValueError, match="six pins"):
        laid_out((64, 32), Layout.hub75(), 16, lines=3)
