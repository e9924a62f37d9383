"""The manual's program for owners of a TLC59482 tells the readings of its protocol apart."""

import re
from pathlib import Path

import numpy as np
import pytest

from tlc59_tools.sim import Simulator


@pytest.mark.parametrize("recurs", [False, True])
@pytest.mark.parametrize(("counter", "clocks"), [("wraps", (170, 160)), ("stops", (10, 170))])
def test_each_reading_gives_its_own_pulses(recurs, counter, clocks):
    page = (Path(__file__).parents[2] / "docs/replay.md").read_text("utf-8")
    (source,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    with Simulator() as sim:
        pins = {"sin": 3, "sclk": 2, "lat": 4, "gsclk": 5}
        display = sim.wire("TLC59482", **pins, lead_in_recurs=recurs, address_counter=counter)
        totals, edges = [], []
        display.nets["gsclk"].listeners.append(lambda level, time: edges.append(time))
        measured = source.replace("    for _ in range(1024):", "    measure()\n    for _ in range(1024):")
        exec(measured + "measure()", {"measure": lambda: totals.append(display.exposure()[0, [15, 0]])})
    bursts = np.diff(totals, axis=0) / (edges[2] - edges[0])
    later = np.array(clocks) * (1 if recurs else 2)
    assert bursts == pytest.approx(np.array([(10, 160), later, later]))
    assert sim.violations == []
