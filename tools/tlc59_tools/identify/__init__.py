"""Finds out how an unknown HUB75 panel is wired, by lighting patterns and asking what the user sees.

interview    the questions, in order
dialogue     asks them, and takes answers back
patterns     what the board lights for each
maps         where each scan map puts a channel
description  the wiring file
"""

from .description import Connector, Description
from .dialogue import Dialogue
from .interview import Outcome, interview
from .patterns import Lamp

__all__ = ["Connector", "Description", "Dialogue", "Lamp", "Outcome", "interview"]
