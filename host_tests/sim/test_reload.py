"""Light worked out from a cycle's planes alone is the light that its edges give."""

import random

import numpy as np
import pytest

from tlc59 import ChainRows
from tlc59_tools.sim import Display
from tlc59_tools.sim.nets import Plane
from tlc59_tools.sim.timeline import Timeline

SLOTS = 8


class Scan:
    """Two planes on each of four rows. Each plane shines while the next is shifted."""

    def __init__(self, part="TLC59283", **wiring):
        self.timeline = Timeline()
        wiring = {"blank": 5, "address": [6, 7], "invert": ["sin"]} | wiring
        self.display = Display(self.timeline, part, sin=[0, 1], sclk=3, lat=4, **wiring)

    def planes(self, picture):
        bits, nets = random.Random(picture).getrandbits, self.timeline.nets
        return [
            Plane((nets[0], nets[1]), bits(32) if picture else 2**32 - 1, 16, 0, 20, 20) for _ in range(SLOTS)
        ]

    def set(self, gpio, level, then):
        self.timeline.nets[gpio].drive(level, self.timeline.now)
        self.timeline.spend(then)

    def play(self, picture):
        for slot, plane in enumerate(self.planes(picture)):
            self.timeline.nets[3].shift_plane(plane._replace(start=self.timeline.now))
            self.timeline.spend(1000 << slot % 2)
            self.set(5, 1, 50)  # too short for the outputs to settle, so there are ghosts to get right
            self.set(6, slot >> 1 & 1, 0)
            self.set(7, slot >> 2, 10)
            self.set(4, 1, 50)
            self.set(4, 0, 100)
            self.set(5, 0, 200)
        self.display.end_cycle()


@pytest.mark.parametrize("wiring", [{}, {"blank": None}, {"row_lag_us": 0.15}, {"part": "TLC59281"}])
def test_reloaded_pictures_give_the_light_of_played_ones(wiring):
    played, reloaded = Scan(**wiring), Scan(**wiring)
    for scan in (played, reloaded):
        for _ in range(3):
            scan.play(0)  # dark, so nothing can be learnt from its light
    for picture, cycles in [(1, 3), (2, 1), (0, 2), (3, 2)]:
        assert reloaded.display.can_reload()
        assert reloaded.display.reload(reloaded.planes(picture))
        for _ in range(cycles):
            played.play(picture)
            reloaded.display.repeat_cycle(0.25)
            reloaded.display.settle()
            reloaded.display.repeat_cycle(0.75)
            np.testing.assert_allclose(reloaded.display.exposure(), played.display.exposure(), rtol=1e-12)
    for scan in (played, reloaded):
        scan.play(4)
    np.testing.assert_allclose(reloaded.display.exposure(), played.display.exposure(), rtol=1e-12)


@pytest.mark.parametrize(
    "wiring", [{"address": (), "rows": ChainRows([0, 1])}, {"address": (), "rows": [6, 7]}]
)
def test_a_cycle_whose_rows_hang_on_the_data_or_overlap_is_not_reloaded(wiring):
    scan = Scan(**wiring)
    for _ in range(3):
        scan.play(0)
    assert not scan.display.can_reload()


def test_a_cycle_that_came_edge_by_edge_is_not_reloaded():
    scan = Scan()
    scan.display.nets["sclk"].listeners.append(lambda level, time: None)
    for _ in range(3):
        scan.play(1)
    assert not scan.display.can_reload()
