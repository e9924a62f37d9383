"""Panel has moved to layout/setup.py."""

from .layout.setup import Panel as Panel

SETUP_ONLY = True
