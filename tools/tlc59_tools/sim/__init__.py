"""Runs board programs on a PC, with everything on one virtual clock (`timeline`) and joined by `nets`.

board/   the fake microcontroller and runtimes, which move the nets
chips/   models of the chips on the nets
panel/   the LEDs on the chips, and their light
views/   that light and those edges, for people to look at

`program` runs the user's files, and `runner` lets a test stop and resume that. `reading` tells from the
drivers' objects what to wire.

A `Simulator` is one board, and a `Display` is one chain of chips on it with their LEDs. Tests use those two;
`tlc59 sim` uses them through session/.
"""

from .nets import Violation
from .panel.display import Display
from .simulator import Simulator

__all__ = ["Display", "Simulator", "Violation"]
