"""What `tlc59 sim` draws of a front panel."""

import numpy as np

from tlc59_tools import resources
from tlc59_tools.sim.session import Session

PANEL = """
from tlc59 import LED, TLC59283, BarGraph, Pixels, Segments
leds = TLC59283(sin=3, sclk=2, lat=4, blank=5, chips=2)
digit = Segments(leds, 1, channels=range(7, -1, -1))
ring = Pixels(leds, "GRB", channels=range(8, 14))
bar = BarGraph(leds, range(17, 13, -1))
lamps = LED(leds, 19), LED(leds, 18)
"""


def drawn(tmp_path, source):
    """Each lit dot, and its colour."""
    (tmp_path / "panel.py").write_text(source)
    session = Session("rp2040", 0.1)
    session.run(tmp_path / "panel.py", resources.find_board("pico"))
    dots = np.asarray(session.last)
    return {(x, y): tuple(dots[y, x] > 200) for y, x in np.argwhere(dots.any(axis=2)).tolist()}


def test_the_figures_stand_one_below_another_and_then_the_other_channels(tmp_path):
    program = (
        "digit.print('-'); ring[1] = 0x0000FF; bar.value = 0.5; lamps[1].on(); leds[22] = 1; leds.show()"
    )
    amber, blue = (True, False, False), (False, False, True)
    minus = {(x, 6): amber for x in range(1, 6)}
    others = {(1, 14): blue, (0, 16): amber, (1, 16): amber, (1, 18): amber, (2, 20): amber}
    assert drawn(tmp_path, PANEL + program) == minus | others


def test_a_figure_that_is_made_again_is_drawn_once(tmp_path):
    again = "for _ in range(3): Segments(leds, 1, channels=range(8)).print('-')"
    assert len(drawn(tmp_path, PANEL + again)) == 5
