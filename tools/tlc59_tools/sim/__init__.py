"""Fake pins, chip models and a panel on one virtual clock, for running board programs on a PC."""

from .nets import Violation
from .panel.display import Display
from .simulator import Simulator

__all__ = ["Display", "Simulator", "Violation"]
